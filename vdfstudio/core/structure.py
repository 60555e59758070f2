"""The contract between a filter structure and the rest of the program."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.filter import Filter
from vdfstudio.core.metric import TERMS as TERMS
from vdfstudio.core.metric import Metric as Metric
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.spec import Spec

SpecT = TypeVar("SpecT", bound=Spec)
FilterT = TypeVar("FilterT", bound=Filter)

WIDEST_MARGIN_DB = 200.0  # keeps the margin of an exact filter finite


@dataclass(frozen=True)
class Page:
    """A tab of plots: the keys of its charts, row by row."""

    title: str
    rows: tuple[tuple[str, ...], ...]


class Structure(ABC, Generic[SpecT, FilterT]):
    """One kind of filter. Methods import their work when called, to keep start-up short."""

    name: ClassVar[str]
    title: ClassVar[str]
    tuning_symbol: ClassVar[str] = "δ"
    spec_type: type[SpecT]
    filter_type: type[FilterT]
    discrete_type: ClassVar[type[DiscreteSpec]] = DiscreteSpec
    known_metrics: ClassVar[tuple[Metric, ...]]
    pages: ClassVar[tuple[Page, ...]]

    @abstractmethod
    def design(self, spec: SpecT, progress: Progress) -> Outcome:
        """The full-precision filter. Raises `UnreachableError` where the limits cannot be met."""

    @abstractmethod
    def quantize(self, spec: SpecT, ideal: FilterT, progress: Progress) -> Outcome:
        """The discrete filter for `spec.discrete`. Each new best is reported as a partial `Outcome`."""

    @abstractmethod
    def measure(self, spec: SpecT, filter: FilterT) -> dict[str, float]:
        """The metrics of any filter, over the continuous region. All are finite."""

    @abstractmethod
    def objective(self, spec: SpecT) -> str:
        """The key of the metric that the spec minimises."""

    @abstractmethod
    def delay(self, spec: SpecT, filter: FilterT, position: Any) -> Any:
        """The total delay in samples that the filter aims at."""

    @abstractmethod
    def stored(self, spec: SpecT, filter: FilterT) -> tuple[Array, ...]:
        """For each row, the part that costs hardware: the first half where it is mirrored."""

    def review(self, spec: SpecT, filter: FilterT, metrics: Mapping[str, float]) -> tuple[str, ...]:
        """Warnings that follow from the filter itself, and so hold after an edit or an import too."""
        return ()

    def spare_error(self, spec: SpecT, metrics: Mapping[str, float]) -> float | None:
        """The share by which the minimised error may grow within its limit; None where it has no limit."""
        key = self.objective(spec)
        if (limit := spec.limits().get(key)) is None or key not in metrics:
            return None
        if self.metric(key).unit == "dB":
            return 10 ** (min(limit - metrics[key], WIDEST_MARGIN_DB) / 20) - 1
        return limit / max(metrics[key], limit * 10 ** (-WIDEST_MARGIN_DB / 20)) - 1

    def is_quick(self, spec: SpecT) -> bool:
        """Whether `design` takes about a second at most, so that it can follow each edit."""
        return False

    def charts(self) -> Mapping[str, Callable[..., Any]]:
        """Builders of this structure's own charts, by key. Each takes a `charts.subject.Subject`."""
        return {}

    @abstractmethod
    def datapath(self, spec: SpecT, filter: FilterT) -> Any:
        """The discrete filter's datapath, as `vdfstudio.hardware` takes it."""

    @abstractmethod
    def stream(self, filter: FilterT, channels: int) -> Any:
        """A kernel that filters blocks of samples, as `vdfstudio.signals` takes it."""

    def metric(self, key: str) -> Metric:
        return next(figure for figure in self.known_metrics if figure.key == key)
