"""The contract between a filter structure and the rest of the program."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Generic

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import ChartSet
from vdfstudio.core.control import Control, control_of
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.filter import FilterT
from vdfstudio.core.importing import ImportConvention
from vdfstudio.core.kernel import Kernel
from vdfstudio.core.metric import BandResult, Metric
from vdfstudio.core.offer import Offer
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.remedies import missed_limit
from vdfstudio.core.spec import SpecT
from vdfstudio.core.sweeps import SweepProfile
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.core.units import amplitude_of

MAX_MARGIN_DB = 200.0  # keeps the margin of an exact filter finite


class Structure(ABC, Generic[SpecT, FilterT]):
    """One kind of filter. Methods import their work when called, to keep start-up short."""

    name: ClassVar[str]
    title: ClassVar[str]
    tuning_symbol: ClassVar[str] = "δ"
    # False where a clock sets the tuning, so that a caller who names none gets the middle of the range.
    needs_tune: ClassVar[bool] = True
    delay_unit: ClassVar[str] = "samples"
    spec_type: type[SpecT]
    filter_type: type[FilterT]
    discrete_type: ClassVar[type[DiscreteSpec]] = DiscreteSpec
    known_metrics: ClassVar[tuple[Metric, ...]]
    sweeps: SweepProfile[SpecT, FilterT]

    @abstractmethod
    def design(self, spec: SpecT, progress: Progress[Outcome[FilterT]]) -> Outcome[FilterT]:
        """The full-precision filter. Raises `UnreachableError` where the limits cannot be met."""

    @abstractmethod
    def quantize(self, spec: SpecT, ideal: FilterT, progress: Progress[Outcome[FilterT]]) -> Outcome[FilterT]:
        """The discrete filter for `spec.discrete`. Each new best is reported as a partial `Outcome`."""

    @abstractmethod
    def measure(self, spec: SpecT, filter: FilterT) -> dict[str, float]:
        """The metrics of any filter, over the continuous region. All are finite."""

    @abstractmethod
    def peak_error_db(self, spec: SpecT, filter: FilterT, metrics: Mapping[str, float]) -> float:
        """The largest |H − ideal| in the bands, unweighted, by which unlike designs compare."""

    @abstractmethod
    def objective(self, spec: SpecT) -> str:
        """The key of the metric that the spec minimises."""

    @abstractmethod
    def delay(self, spec: SpecT, filter: FilterT, position: Any) -> Any:
        """The total delay in samples that the filter aims at."""

    @abstractmethod
    def stored(self, spec: SpecT, filter: FilterT) -> tuple[Array, ...]:
        """For each row, the part that costs hardware: the first half where it is mirrored."""

    def control(self, spec: SpecT, filter: FilterT) -> Control | None:
        """What the slider reads, such as the cutoff in Hz; None where there is nothing to move."""
        if not filter.is_tunable:
            return None
        return control_of(spec, lambda position: self.delay(spec, filter, position), self.tuning_symbol)

    def review(self, spec: SpecT, filter: FilterT, metrics: Mapping[str, float]) -> tuple[str, ...]:
        """Warnings that follow from the filter itself, and so hold after an edit or an import too."""
        return ()

    def offer(self, spec: SpecT, filter: FilterT, metrics: Mapping[str, float]) -> Offer | None:
        """A change to the spec that would make this filter much cheaper, judged by estimates and so at once."""
        return None

    def limits(self, spec: SpecT) -> dict[str, float]:
        """The spec's limits by metric, with those that they imply."""
        return {**spec.limits(), **self.sweeps.implied_limits}

    def band_results(
        self, spec: SpecT, metrics: Mapping[str, float], ideal_metrics: Mapping[str, float] | None = None
    ) -> tuple[BandResult, ...]:
        """Each tolerance that was measured, beside its limit."""
        return tuple(
            BandResult(self.metric(key), metrics[key], limit, (ideal_metrics or {}).get(key))
            for key, limit in spec.tolerances().items()
            if key in metrics
        )

    def missed_limits(self, spec: SpecT, metrics: Mapping[str, float]) -> list[str]:
        """A clause for each measured limit that is missed. Tolerances are named band by band."""
        limits = spec.limits()
        by_band = [
            missed_limit(result.metric, result.value, result.limit)
            for result in self.band_results(spec, metrics)
            if RELATIVE_ERROR.key in limits and not result.holds
        ]
        return by_band + [
            missed_limit(self.metric(key), metrics[key], limit)
            for key, limit in limits.items()
            if metrics.get(key, limit) > limit and not (by_band and key == RELATIVE_ERROR.key)
        ]

    def spare_error(self, spec: SpecT, metrics: Mapping[str, float]) -> float | None:
        """The share by which the minimised error may grow within its limit; None where it has no limit."""
        key = self.objective(spec)
        if (limit := self.limits(spec).get(key)) is None or key not in metrics:
            return None
        if self.metric(key).unit == "dB":
            return amplitude_of(min(limit - metrics[key], MAX_MARGIN_DB)) - 1
        return limit / max(metrics[key], limit * amplitude_of(-MAX_MARGIN_DB)) - 1

    def is_quick(self, spec: SpecT) -> bool:
        """Whether `design` takes about a second at most, so that it can follow each edit."""
        return False

    @abstractmethod
    def charts(self) -> ChartSet[SpecT, FilterT]:
        """The pages of plots, and the charts that only this structure has."""

    @abstractmethod
    def datapath(self, spec: SpecT, filter: FilterT) -> Datapath:
        """The filter as stages of tapped delay lines, from which its circuit is built."""

    @abstractmethod
    def stream(self, filter: FilterT, channels: int) -> Kernel:
        """A kernel that filters blocks of samples."""

    def importing(self) -> ImportConvention[SpecT, FilterT] | None:
        """How a bare table of numbers stands for a filter; None where only our own exports are read."""
        return None

    def metric(self, key: str) -> Metric:
        """How the metric or detail of this key is shown."""
        if of_band := re.fullmatch(r"band\[(\d+)]\.(\w+)", key):
            return self.metric(of_band[2]).of_band(int(of_band[1]))
        return next(metric for metric in self.known_metrics if metric.key == key)
