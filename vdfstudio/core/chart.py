"""The kinds of plot, as plain data that the window and the report both draw."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal

from vdfstudio.core.arrays import Array
from vdfstudio.core.filter import FilterT
from vdfstudio.core.spec import SpecT

# line, dots, stems and crosses show the filter and take its colour. envelope is its extent over all δ.
# guide is a target or an aid, and limit a bound from the spec.
Style = Literal["line", "dots", "stems", "crosses", "locus", "envelope", "guide", "limit"]


@dataclass(frozen=True)
class Curve:
    """NaN in `y` is a gap. Labelled curves are in the legend; `tone` tells a filter's curves apart."""

    x: Array
    y: Array
    style: Style = "line"
    label: str = ""
    tone: int = 0


def _no_curves(position: float) -> tuple[Curve, ...]:
    return ()


@dataclass(frozen=True)
class Axis:
    """The range holds for every δ, so that axes keep still. Frequency data are fractions of Nyquist."""

    label: str
    low: float
    high: float
    is_frequency: bool = False


def frequency_axis(low: float = 0.0, high: float = 1.0) -> Axis:
    return Axis("Frequency", low, high, is_frequency=True)


@dataclass(frozen=True)
class Chart:
    """`moving` gives the same number and styles of curves at every position, and must be quick."""

    title: str
    x: Axis
    y: Axis
    fixed: tuple[Curve, ...] = ()
    moving: Callable[[float], tuple[Curve, ...]] = _no_curves
    shows_bands: bool = False
    equal_scales: bool = False


@dataclass(frozen=True)
class Heatmap:
    """`values[row, column]` on a uniform grid from end to end of y (δ) and x. NaN is left blank."""

    title: str
    x: Axis
    y: Axis
    values: Array
    scale: Axis


@dataclass(frozen=True)
class DataTable:
    """Results that read better as a table than as a plot: a `header`, and `rows` of as many cells of text."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""


Panel = Chart | Heatmap | DataTable


@dataclass(frozen=True)
class Page:
    """A tab of plots: the keys of its charts, row by row."""

    title: str
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class ChartSet(Generic[SpecT, FilterT]):
    """A structure's pages, and by key the builders of the charts that only it has."""

    pages: tuple[Page, ...]
    builders: Mapping[str, Callable[[SpecT, FilterT], Panel]]
