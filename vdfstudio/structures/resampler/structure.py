"""The resampler, as the rest of the program sees it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import ChartSet
from vdfstudio.core.control import Control
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.importing import ImportConvention
from vdfstudio.core.kernel import Kernel
from vdfstudio.core.metric import LOWER_BOUND, NONZERO, TERMS
from vdfstudio.core.mirror import stored_half
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.core.tolerances import ATTENUATION, RELATIVE_ERROR, RIPPLE, ripple_deviation
from vdfstudio.core.units import decibels
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.structures.resampler.design.size_limits import is_quick
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.response.metric_keys import DELAY, PER_INPUT, PER_OUTPUT
from vdfstudio.structures.resampler.response.tone import tone_control
from vdfstudio.structures.resampler.spec import ResamplerSpec
from vdfstudio.structures.resampler.sweeps import ResamplerSweeps


class ResamplerStructure(Structure[ResamplerSpec, ResamplerFilter]):
    name = "resampler"
    title = "Resampler"
    needs_tune = False
    delay_unit = "samples at the lower rate"
    spec_type = ResamplerSpec
    filter_type = ResamplerFilter
    discrete_type = PolynomialDiscreteSpec
    known_metrics = (
        RIPPLE,
        ATTENUATION,
        RELATIVE_ERROR,
        NONZERO,
        PER_INPUT,
        PER_OUTPUT,
        DELAY,
        TERMS,
        LOWER_BOUND,
    )
    sweeps = ResamplerSweeps()

    def design(
        self, spec: ResamplerSpec, progress: Progress[Outcome[ResamplerFilter]]
    ) -> Outcome[ResamplerFilter]:
        from vdfstudio.structures.resampler.design.procedure import design_resampler

        return design_resampler(spec, progress)

    def quantize(
        self, spec: ResamplerSpec, ideal: ResamplerFilter, progress: Progress[Outcome[ResamplerFilter]]
    ) -> Outcome[ResamplerFilter]:
        from vdfstudio.structures.resampler.quantize import quantize_resampler

        return quantize_resampler(spec, ideal, progress, self)

    def measure(self, spec: ResamplerSpec, filter: ResamplerFilter) -> dict[str, float]:
        from vdfstudio.structures.resampler.metrics import measure_resampler

        return measure_resampler(spec, filter)

    def peak_error_db(
        self, spec: ResamplerSpec, filter: ResamplerFilter, metrics: Mapping[str, float]
    ) -> float:
        return max(decibels(ripple_deviation(metrics[RIPPLE.key])), -metrics[ATTENUATION.key])

    def objective(self, spec: ResamplerSpec) -> str:
        return RELATIVE_ERROR.key

    def delay(self, spec: ResamplerSpec, filter: ResamplerFilter, position: Any) -> Any:
        return (filter.taps - 1) / 2 + spec.delta_at(position)

    def control(self, spec: ResamplerSpec, filter: ResamplerFilter) -> Control:
        return tone_control(spec)

    def stored(self, spec: ResamplerSpec, filter: ResamplerFilter) -> tuple[Array, ...]:
        return tuple(map(stored_half, filter.coefficients))

    def is_quick(self, spec: ResamplerSpec) -> bool:
        return is_quick(spec)

    def charts(self) -> ChartSet[ResamplerSpec, ResamplerFilter]:
        from vdfstudio.structures.resampler.charts import CHARTS

        return CHARTS

    def datapath(self, spec: ResamplerSpec, filter: ResamplerFilter) -> Datapath:
        from vdfstudio.structures.resampler.circuit import resampler_datapath

        return resampler_datapath(spec, filter)

    def stream(self, filter: ResamplerFilter, channels: int) -> Kernel:
        from vdfstudio.structures.resampler.stream import ResamplerKernel

        return ResamplerKernel(filter, channels)

    def importing(self) -> ImportConvention[ResamplerSpec, ResamplerFilter]:
        from vdfstudio.structures.resampler.importing import ResamplerConvention

        return ResamplerConvention()
