"""The kinds of plot, as plain data that the window and the report both draw."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal

from vdfstudio.core.arrays import Array
from vdfstudio.core.filter import FilterT
from vdfstudio.core.spec import SpecT

# line, dots, stems, crosses and rings show the filter and take its colour. envelope is its extent over
# all δ. guide is a target or an aid, and limit a bound from the spec.
Style = Literal["line", "dots", "stems", "crosses", "rings", "locus", "envelope", "guide", "limit"]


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
    """The range holds for every δ, so that axes keep still.

    Frequency data are fractions of Nyquist. A gain is in dB, and may be shown linear.
    On a logarithmic axis the data and the range stay as they are.
    """

    label: str
    low: float
    high: float
    is_frequency: bool = False
    is_gain: bool = False
    is_log: bool = False


def frequency_axis(low: float = 0.0, high: float = 1.0) -> Axis:
    return Axis("Frequency", low, high, is_frequency=True)


@dataclass(frozen=True)
class Chart:
    """`moving` gives the same number and styles of curves at every position, within a frame unless `is_slow`.

    A chart that `is_flat` by the filter's construction is left out of the report.
    """

    title: str
    x: Axis
    y: Axis
    fixed: tuple[Curve, ...] = ()
    moving: Callable[[float], tuple[Curve, ...]] = _no_curves
    shows_bands: bool = False
    equal_scales: bool = False
    is_slow: bool = False
    is_flat: bool = False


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
    """The pages that suit a spec and its filter, and by key the builders of this structure's own charts."""

    pages: Callable[[SpecT, FilterT], tuple[Page, ...]]
    builders: Mapping[str, Callable[[SpecT, FilterT], Panel]]
