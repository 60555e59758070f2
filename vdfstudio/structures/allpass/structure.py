"""The All-pass delay structure, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import ChartSet
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.importing import ImportConvention
from vdfstudio.core.kernel import Kernel
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.metric_keys import METRICS
from vdfstudio.structures.allpass.spec import PAPER_CRITERIA, AllpassSpec
from vdfstudio.structures.allpass.sweeps import AllpassSweeps, chord_db

# The sizes that take about a second. With more poles than the gap up to Nyquist needs, the spare ones
# run into the radius limit, and rounds are more and slower.
QUICK_COEFFICIENTS, QUICK_WITH_SPARE_POLES, NEEDED_POLES = 220, 100, 6
QUICK_SOLVED_COEFFICIENTS, PENALTY_TRIALS = 4000, 8


class AllpassStructure(Structure[AllpassSpec, AllpassFilter]):
    name = "allpass"
    title = "All-pass delay"
    spec_type = AllpassSpec
    filter_type = AllpassFilter
    tuning_symbol = "p"
    known_metrics = tuple(METRICS.values())
    sweeps = AllpassSweeps()

    def design(self, spec: AllpassSpec, progress: Progress[Outcome[AllpassFilter]]) -> Outcome[AllpassFilter]:
        from vdfstudio.structures.allpass.design.procedure import design_allpass

        return design_allpass(spec, progress)

    def quantize(
        self, spec: AllpassSpec, ideal: AllpassFilter, progress: Progress[Outcome[AllpassFilter]]
    ) -> Outcome[AllpassFilter]:
        from vdfstudio.structures.allpass.quantize import quantize_allpass

        return quantize_allpass(spec, ideal, progress, self)

    def measure(self, spec: AllpassSpec, filter: AllpassFilter) -> dict[str, float]:
        from vdfstudio.structures.allpass.metrics import measure_allpass

        return measure_allpass(spec, filter)

    def peak_error_db(self, spec: AllpassSpec, filter: AllpassFilter, metrics: Mapping[str, float]) -> float:
        return chord_db(metrics["peak_phase_error"])

    def objective(self, spec: AllpassSpec) -> str:
        return spec.objective

    def delay(self, spec: AllpassSpec, filter: AllpassFilter, position: Any) -> Any:
        return filter.order + spec.delta_at(position)

    def stored(self, spec: AllpassSpec, filter: AllpassFilter) -> tuple[Array, ...]:
        return tuple(filter.coefficients)

    def review(self, spec: AllpassSpec, filter: AllpassFilter, metrics: Mapping[str, float]) -> tuple[str, ...]:
        from vdfstudio.structures.allpass.review import instability

        problem = instability(spec, filter)
        return () if problem is None else (f"Unstable: {problem}. It cannot be exported as hardware.",)

    def is_quick(self, spec: AllpassSpec) -> bool:
        if spec.order is None or spec.degree is None:
            return False
        size = spec.order * spec.degree
        if spec.criterion in PAPER_CRITERIA:
            solves = spec.iterations if spec.criterion == "reweighted" else 1
            searches = spec.phase_penalty is None and (spec.phase_peak_limit or spec.phase_rms_limit_percent)
            return size * solves * (PENALTY_TRIALS if searches else 1) <= QUICK_SOLVED_COEFFICIENTS
        has_spare_poles = spec.order * (1 - spec.bandwidth / spec.nyquist) > NEEDED_POLES
        return size <= (QUICK_WITH_SPARE_POLES if has_spare_poles else QUICK_COEFFICIENTS)

    def charts(self) -> ChartSet[AllpassSpec, AllpassFilter]:
        from vdfstudio.structures.allpass.charts import CHARTS

        return CHARTS

    def datapath(self, spec: AllpassSpec, filter: AllpassFilter) -> Datapath:
        from vdfstudio.structures.allpass.circuit import allpass_datapath

        return allpass_datapath(spec, filter)

    def stream(self, filter: AllpassFilter, channels: int) -> Kernel:
        from vdfstudio.structures.allpass.stream import AllpassKernel

        return AllpassKernel(filter, channels)

    def importing(self) -> ImportConvention[AllpassSpec, AllpassFilter]:
        from vdfstudio.structures.allpass.importing import AllpassConvention

        return AllpassConvention()
