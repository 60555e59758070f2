"""The Sharp filter (FRM) structure, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import ChartSet
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.importing import ImportConvention
from vdfstudio.core.kernel import Kernel
from vdfstudio.core.metric import TERMS, BandResult, Metric
from vdfstudio.core.mirror import stored_half
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.remedies import missed_limit
from vdfstudio.core.structure import Structure
from vdfstudio.core.tolerances import ATTENUATION, RIPPLE, ripple_db
from vdfstudio.core.units import decibels
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.filter import SUBFILTERS, FrmFilter
from vdfstudio.structures.frm.review import review_frm
from vdfstudio.structures.frm.spec import FrmSpec
from vdfstudio.structures.frm.sweeps import FrmSweeps

MAX_QUICK_TAPS = 130
# Each linear ripple in decibels, as the other structures state it.
IN_DECIBELS: dict[str, tuple[Metric, Callable[[float], float]]] = {
    "passband_ripple": (RIPPLE, ripple_db),
    "stopband_ripple": (ATTENUATION, lambda gain: -decibels(gain)),
}


class FrmStructure(Structure[FrmSpec, FrmFilter]):
    name = "frm"
    title = "Sharp filter (FRM)"
    spec_type = FrmSpec
    filter_type = FrmFilter
    discrete_type = FrmDiscreteSpec
    known_metrics = (
        Metric("passband_ripple", "Passband deviation", "The largest deviation from 1, linear."),
        Metric("stopband_ripple", "Stopband gain", "The largest gain in the stopband, linear."),
        Metric("relative_ripple", "Ripple / limit", "In the worse band. Up to 1 meets the spec."),
        Metric("mean_sensitivity", "Sensitivity S₁²", "Mean squared response change per unit of rounding."),
        Metric("peak_sensitivity", "Sensitivity S₂", "The peak over frequency of the same measure."),
        Metric("component_sensitivity", "Sensitivity S₃", "The largest peak among the three subfilters."),
        Metric("multipliers", "Multipliers", "A mirrored pair of taps is one.", digits=".0f"),
        Metric(
            "direct_multipliers",
            "Direct multipliers",
            "Of the shortest direct-form filter that meets the spec, found by designing it.",
            digits=".0f",
        ),
        Metric("direct_delay", "Direct delay", "Of that direct-form filter, in samples.", digits="g"),
        Metric(
            "estimated_direct_multipliers",
            "Direct multipliers (est.)",
            "Of a direct-form filter that meets the spec, by Herrmann's estimate.",
            digits=".0f",
        ),
        Metric(
            "estimated_direct_delay",
            "Direct delay (est.)",
            "Of that direct-form filter, in samples.",
            digits=".0f",
        ),
        TERMS,
        *(
            Metric(f"{name}_bits", f"{label} bits", "The fraction bits of its words.", digits=".0f")
            for name, label in SUBFILTERS.items()
        ),
    )
    sweeps = FrmSweeps()

    def design(self, spec: FrmSpec, progress: Progress[Outcome[FrmFilter]]) -> Outcome[FrmFilter]:
        from vdfstudio.structures.frm.design.procedure import design_frm

        return design_frm(spec, progress)

    def quantize(
        self, spec: FrmSpec, ideal: FrmFilter, progress: Progress[Outcome[FrmFilter]]
    ) -> Outcome[FrmFilter]:
        from vdfstudio.structures.frm.quantize import quantize_frm

        return quantize_frm(spec, ideal, progress, self)

    def measure(self, spec: FrmSpec, filter: FrmFilter) -> dict[str, float]:
        from vdfstudio.structures.frm.metrics import measure_frm

        return measure_frm(spec, filter)

    def peak_error_db(self, spec: FrmSpec, filter: FrmFilter, metrics: Mapping[str, float]) -> float:
        return decibels(max(metrics["passband_ripple"], metrics["stopband_ripple"]))

    def objective(self, spec: FrmSpec) -> str:
        if spec.discrete is not None:
            return "terms" if spec.discrete.minimize == "terms" else "relative_ripple"
        return spec.criterion.replace("-", "_") if spec.criterion.endswith("sensitivity") else "relative_ripple"

    def review(self, spec: FrmSpec, filter: FrmFilter, metrics: Mapping[str, float]) -> tuple[str, ...]:
        return review_frm(filter, metrics)

    def band_results(
        self, spec: FrmSpec, metrics: Mapping[str, float], ideal_metrics: Mapping[str, float] | None = None
    ) -> tuple[BandResult, ...]:
        limits, ideal = spec.limits(), ideal_metrics or {}
        return tuple(
            BandResult(metric, in_db(metrics[key]), in_db(limits[key]), in_db(ideal[key]) if ideal else None)
            for key, (metric, in_db) in IN_DECIBELS.items()
            if key in metrics
        )

    def missed_limits(self, spec: FrmSpec, metrics: Mapping[str, float]) -> list[str]:
        limits = spec.limits()
        return [
            missed_limit(metric, in_db(metrics[key]), in_db(limits[key]))
            for key, (metric, in_db) in IN_DECIBELS.items()
            if metrics.get(key, 0.0) > limits[key]
        ]

    def spare_error(self, spec: FrmSpec, metrics: Mapping[str, float]) -> float | None:
        return 1 / max(metrics["relative_ripple"], 1e-10) - 1

    def is_quick(self, spec: FrmSpec) -> bool:
        lengths = spec.fixed_lengths
        return spec.factor is not None and all(lengths) and sum(lengths) <= MAX_QUICK_TAPS

    def delay(self, spec: FrmSpec, filter: FrmFilter, position: Any) -> Any:
        return filter.delay

    def stored(self, spec: FrmSpec, filter: FrmFilter) -> tuple[Array, ...]:
        return tuple(stored_half(row.values) for row in filter.rows)

    def charts(self) -> ChartSet[FrmSpec, FrmFilter]:
        from vdfstudio.structures.frm.charts import CHARTS

        return CHARTS

    def datapath(self, spec: FrmSpec, filter: FrmFilter) -> Datapath:
        from vdfstudio.structures.frm.circuit import frm_datapath

        return frm_datapath(spec, filter)

    def stream(self, filter: FrmFilter, channels: int) -> Kernel:
        from vdfstudio.structures.frm.stream import FrmKernel

        return FrmKernel(filter, channels)

    def importing(self) -> ImportConvention[FrmSpec, FrmFilter]:
        from vdfstudio.structures.frm.importing import FrmConvention

        return FrmConvention()
