"""A resampling kernel on the quantizer of polynomial filters. Its errors are in units of their tolerances."""

from __future__ import annotations

from dataclasses import replace

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.polynomial.quantize.problem import PolynomialProblem
from vdfstudio.polynomial.quantize.quantizer import PolynomialQuantizer
from vdfstudio.polynomial.quantize.sampling import sampled_error
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.problem import Problem
from vdfstudio.structures.resampler.filter import ResamplerFilter, mirror_signs
from vdfstudio.structures.resampler.response.leak import KernelSeries
from vdfstudio.structures.resampler.response.model import LeakModel
from vdfstudio.structures.resampler.spec import ResamplerSpec


def quantize_resampler(
    spec: ResamplerSpec,
    ideal: ResamplerFilter,
    progress: Progress[Outcome[ResamplerFilter]],
    structure: Structure[ResamplerSpec, ResamplerFilter],
) -> Outcome[ResamplerFilter]:
    assert spec.discrete is not None
    # The model is that of an even kernel. The even part of any other has no larger errors.
    rows = ideal.coefficients
    even = ideal.with_rows((rows + mirror_signs(ideal.subfilters)[:, None] * rows[:, ::-1]) / 2)
    if not (even.gain and even.coefficients.any()):
        return Outcome(replace(ideal, coefficients=0 * rows + 0.0, gain=1.0))
    quantizer = PolynomialQuantizer(ResamplerProblem(spec, even, progress.muted()), spec.discrete)
    return Driver(structure, spec, spec.discrete, quantizer, progress).run()


class ResamplerProblem(PolynomialProblem[ResamplerFilter]):
    def __init__(self, spec: ResamplerSpec, ideal: ResamplerFilter, progress: Progress[object]) -> None:
        assert spec.discrete is not None
        mirroring = Mirroring.of(ideal, mirror_signs(ideal.subfilters), spec.prune)
        super().__init__(
            ideal, mirroring, GainRule(spec.discrete.gain_terms), spec.discrete.minimize != "error"
        )
        self._model, self._progress = LeakModel(spec, ideal.taps, ideal.subfilters), progress

    def _problem(self) -> Problem:
        model = self._model
        error = sampled_error(
            self.mirroring,
            model.grid,
            model.error_rows,
            lambda coefficients: model.maxima(KernelSeries.of(self.filter(coefficients))),
            False,
            self._progress,
        )
        return Problem(self.stored, error, self.gain)
