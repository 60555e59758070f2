"""The Farrow FIR structure, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import ChartSet
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.importing import ImportConvention
from vdfstudio.core.kernel import Kernel
from vdfstudio.core.metric import LOWER_BOUND, NONZERO, TERMS, Metric
from vdfstudio.core.mirror import stored_half
from vdfstudio.core.offer import Offer
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.core.tolerances import ATTENUATION, PHASE_DELAY, RELATIVE_ERROR, RIPPLE
from vdfstudio.core.units import amplitude_of
from vdfstudio.structures.farrow.charts import CHARTS
from vdfstudio.structures.farrow.design.segment_offer import segment_offer
from vdfstudio.structures.farrow.design.size_limits import is_quick
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.review import review_farrow
from vdfstudio.structures.farrow.spec import FarrowSpec
from vdfstudio.structures.farrow.sweeps import FarrowSweeps


class FarrowStructure(Structure[FarrowSpec, FarrowFilter]):
    name = "farrow"
    title = "Farrow FIR"
    spec_type = FarrowSpec
    filter_type = FarrowFilter
    discrete_type = FarrowDiscreteSpec
    known_metrics = (
        RIPPLE,
        ATTENUATION,
        PHASE_DELAY,
        RELATIVE_ERROR,
        Metric("peak_error_db", "Peak error", "The largest weighted error over all ω and δ.", "dB", ".2f"),
        Metric("squared_error_db", "Squared error", "∫∫ error² dω dδ over the bands.", "dB", ".2f"),
        Metric("peak_gain", "Peak gain", "The largest |H| at any ω and δ, between bands too."),
        NONZERO,
        TERMS,
        LOWER_BOUND,
        Metric("nodes", "Nodes", "Nodes visited by branch and bound.", digits=".0f"),
    )
    sweeps = FarrowSweeps()

    def design(self, spec: FarrowSpec, progress: Progress[Outcome[FarrowFilter]]) -> Outcome[FarrowFilter]:
        from vdfstudio.structures.farrow.design.procedure import design_farrow

        return design_farrow(spec, progress)

    def quantize(
        self, spec: FarrowSpec, ideal: FarrowFilter, progress: Progress[Outcome[FarrowFilter]]
    ) -> Outcome[FarrowFilter]:
        from vdfstudio.structures.farrow.quantize import quantize_farrow

        return quantize_farrow(spec, ideal, progress, self)

    def measure(self, spec: FarrowSpec, filter: FarrowFilter) -> dict[str, float]:
        from vdfstudio.structures.farrow.metrics import measure_farrow

        return measure_farrow(spec, filter)

    def peak_error_db(self, spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> float:
        if any(band.weight != 1 for band in spec.band):
            metrics = self.measure(spec.replace(band=[band.replace(weight=1) for band in spec.band]), filter)
        return metrics["peak_error_db"]

    def objective(self, spec: FarrowSpec) -> str:
        if spec.criterion not in ("minimax", "lagrange"):
            return "squared_error_db"
        return RELATIVE_ERROR.key if spec.has_tolerances else "peak_error_db"

    def delay(self, spec: FarrowSpec, filter: FarrowFilter, position: Any) -> Any:
        return spec.delay_at(position, filter.taps)

    def stored(self, spec: FarrowSpec, filter: FarrowFilter) -> tuple[Array, ...]:
        return tuple(stored_half(row) if spec.symmetry else row for row in filter.coefficients)

    def review(self, spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> tuple[str, ...]:
        return review_farrow(spec, filter, metrics)

    def offer(self, spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> Offer | None:
        if "peak_error_db" not in metrics:
            return None
        peak = spec.peak_limit if spec.has_error_limit else amplitude_of(min(metrics["peak_error_db"], 0))
        return segment_offer(spec, filter, peak)

    def is_quick(self, spec: FarrowSpec) -> bool:
        return is_quick(spec)

    def charts(self) -> ChartSet[FarrowSpec, FarrowFilter]:
        return CHARTS

    def datapath(self, spec: FarrowSpec, filter: FarrowFilter) -> Datapath:
        from vdfstudio.structures.farrow.circuit import farrow_datapath

        return farrow_datapath(spec, filter)

    def stream(self, filter: FarrowFilter, channels: int) -> Kernel:
        from vdfstudio.structures.farrow.stream import FarrowKernel

        return FarrowKernel(filter, channels)

    def importing(self) -> ImportConvention[FarrowSpec, FarrowFilter]:
        from vdfstudio.structures.farrow.importing import FarrowConvention

        return FarrowConvention()
