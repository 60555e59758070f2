"""What a structure tells the trade-off sweeps about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic

from vdfstudio.core.filter import FilterT
from vdfstudio.core.metric import Metric
from vdfstudio.core.spec import SpecT

Changes = dict[str, Any]  # keys of a spec; None removes one


@dataclass(frozen=True)
class Dimension:
    """One side of a filter's size. Values are offered `step` apart, so that the parity stays."""

    label: str
    wording: str
    most: int
    step: int = 1


@dataclass(frozen=True)
class PeakTrade:
    """How to get from least squares to minimax: `limit_key` bounds the metric `peak` under `criterion`.

    Without a `limit_key` the spec's tolerances bound it, and are eased together.
    """

    peak: str
    squared: str
    limit_key: str | None
    criterion: str
    has_free_delay: bool = False  # so that there can be a curve for each of several delays
    # Where least squares does not minimise the metric `squared`: what it does, and its value for a filter.
    weighted: tuple[Metric, Callable[[Any, Any], float]] | None = None


@dataclass(frozen=True)
class DelayTask:
    """A delay over the band from 0 to `bandwidth`, in the spec's unit, that moves by `span` samples."""

    bandwidth: float
    span: float
    sample_rate: float | None


@dataclass(frozen=True)
class DelayFamily:
    """One curve in the comparison of structures.

    Attributes:
        wording: Names a size, such as "{} taps".
        keys: The spec's keys for a task, a size and a polynomial degree.
        degrees: The degrees to try at each size, given some FIR lengths and the lowest useful degree.
    """

    name: str
    wording: str
    keys: Callable[[DelayTask, int, int], Changes]
    degrees: Callable[[Sequence[int], int], dict[int, range]]


class SweepProfile(ABC, Generic[SpecT, FilterT]):
    """In a sweep of sizes, `length` runs along the plot, with a curve for each `depth`."""

    length: ClassVar[Dimension]
    depth: ClassVar[Dimension]
    # The criterion that minimises each metric on which a limit can be drawn; None where there is no choice.
    criteria: ClassVar[Mapping[str, str | None]]
    baselines: ClassVar[tuple[str, ...]] = ()  # criteria that are swept as they are
    implied_limits: ClassVar[Mapping[str, float]] = {}
    can_prune: ClassVar[bool] = False
    rules_tied_to_bits: ClassVar[tuple[str, ...]] = ()
    delay_families: ClassVar[tuple[DelayFamily, ...]] = ()

    @abstractmethod
    def size(self, filter: FilterT) -> tuple[int, int]:
        """The length and the depth."""

    @abstractmethod
    def resized(self, spec: SpecT, filter: FilterT, length: int, depth: int) -> Changes:
        """What makes the spec ask for this size, with every coefficient free."""

    def sized_by_limits(self, spec: SpecT, filter: FilterT, metrics: Mapping[str, float]) -> Changes:
        """Where it `can_prune`: what leaves the size to be chosen by the spec's limits."""
        return {}

    def peak_trade(self, spec: SpecT) -> PeakTrade | None:
        """None where there is no criterion between least squares and minimax."""
        return None

    def delayed(self, spec: SpecT, filter: FilterT, delay: float) -> Changes:
        """What moves the total delay at mid-range to `delay` samples, where it is free."""
        return {}

    def band_figures(self, metrics: Mapping[str, float]) -> dict[Metric, float]:
        """Ripple and attenuation in the terms by which designs compare, where its own metrics are others."""
        return {}

    def peak_error_limit_db(self, spec: SpecT) -> float | None:
        """The spec's limit on the scale of `Structure.peak_error_db`, where it has one."""
        return None
