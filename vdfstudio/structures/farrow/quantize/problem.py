"""One segment of a Farrow filter, or the whole of one without segments, as a problem for the quantizer."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec
from vdfstudio.polynomial.quantize.mirroring import Mirroring
from vdfstudio.polynomial.quantize.problem import PolynomialProblem
from vdfstudio.polynomial.quantize.sampling import sampled_error
from vdfstudio.quantization.problem import Equalities, PeakError, PeakLimit, Problem, Quadratic
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.quantize import errors
from vdfstudio.structures.farrow.response import region
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.response.symmetry import is_alternating, is_linear_phase, row_signs
from vdfstudio.structures.farrow.spec import FarrowSpec

# The search keeps this share of the peak error inside a limit, so that the true peaks keep it too.
LIMIT_MARGIN = 1e-3
EXACTNESS_KEYS = ("exact_impulse", "exact_dc_gain")
PEAK_SHARE = 0.8  # of the highest peak: lower ones are not refined


def mirroring_of(spec: FarrowSpec, ideal: FarrowFilter) -> Mirroring:
    expected = row_signs(spec, ideal.taps, ideal.subfilters) if spec.symmetry else None
    return Mirroring.of(ideal, expected, spec.prune)


class FarrowProblem(PolynomialProblem[FarrowFilter]):
    def __init__(
        self,
        spec: FarrowSpec,
        ideal: FarrowFilter,
        mirroring: Mirroring,
        progress: Progress[object],
        segment: int,
        gain: GainRule,
    ) -> None:
        assert spec.discrete is not None
        piece = FarrowFilter(ideal.pieces[segment], ideal.gain)
        super().__init__(piece, mirroring, gain, spec.discrete.minimize != "error")
        self.spec, self._segment, self._progress, self.peak_limit = spec, segment, progress, spec.peak_limit
        # Lagrange interpolation minimises no error over the bands, so it has none to keep low.
        self.follows_ideal = not spec.band or spec.criterion == "lagrange"
        # The only limit on the error is on its peak, so that decides how few terms or bits will do.
        self.minimizes_peak = not self.follows_ideal and (spec.criterion == "minimax" or self.minimizes_cost)
        self.is_objective = not self.follows_ideal and self.minimizes_peak == (spec.criterion == "minimax")
        self.limits_peak = spec.criterion == "peak-constrained" and bool(spec.band) and not self.minimizes_peak
        self._size = ideal.taps, ideal.subfilters
        expected = row_signs(spec, *self._size)
        as_expected = bool(expected.all() and np.array_equal(mirroring.row_signs, expected))
        # Whether every error is real, and whether the upper half of the tuning range mirrors the lower.
        self._is_real = as_expected and is_linear_phase(spec, ideal.taps)
        self._upper_half = as_expected and not self._is_real and is_alternating(spec, ideal.taps)

    def _problem(self) -> Problem:
        equalities = errors.equalities(self.spec, self.mirroring, self._segment)
        return Problem(self.stored, self._error(), self.gain, self._limits(), equalities)

    @cached_property
    def _bands(self) -> list[region.Strip]:
        return region.band_strips(self.spec, *self._size, self._upper_half, self._segment)

    def _peak_error(self, strips: list[region.Strip]) -> PeakError:
        around = self.mirroring.matrix(self.stored)
        return sampled_error(
            self.mirroring,
            lambda density: region.RegionPoints.join(strip.grid(density) for strip in strips),
            lambda points: region.error_rows(self.spec, *self._size, points, around),
            lambda coefficients: Series.of(self.spec, self.filter(coefficients)).peaks(strips, PEAK_SHARE),
            self._is_real,
            self._progress,
        )

    def _error(self) -> Quadratic | PeakError:
        if self.follows_ideal:
            return errors.distance_from_ideal(self.spec, self.mirroring)
        if self.minimizes_peak:
            return self._peak_error(self._bands)
        strips = region.energy_strips(self.spec, *self._size, segment=self._segment)
        return errors.squared_error(self.spec, self.mirroring, self.filter(self.stored), strips, self._progress)

    def _limits(self) -> tuple[PeakLimit, ...]:
        spec, limits = self.spec, []
        if self.limits_peak:
            limits.append(
                PeakLimit(self._peak_error(self._bands), spec.peak_limit, LIMIT_MARGIN * spec.peak_limit)
            )
        if spec.gain_limit is not None:
            everywhere = region.whole_strip(*self._size, self._upper_half)
            margin = LIMIT_MARGIN * float(
                np.clip(self._ideal_deviation(), 1e-8 * spec.gain_limit, spec.gain_limit)
            )
            limits.append(PeakLimit(self._peak_error([everywhere]), spec.gain_limit, margin))
        return tuple(limits)

    def _ideal_deviation(self) -> float:
        """The full-precision filter's error in its tightest band, without the weight or the tolerance."""
        spec = self.spec
        if not spec.band:
            return 0.0
        error = Series.of(spec, self.ideal).peak(self._bands)
        if spec.has_tolerances:
            return error * min(band.deviation or 1.0 for band in spec.bands_at(0.5))
        return error / float(max(np.max(band.weight) for band in spec.band))

    def outcome(self, values: Array, gain: float, rules: PolynomialDiscreteSpec) -> Outcome[FarrowFilter]:
        outcome = super().outcome(values, gain, rules)
        notes: tuple[str, ...] = ()
        if self.follows_ideal and rules.method not in ("round", "greedy"):
            notes = (
                "The coefficients keep the response closest to the full-precision one, at all frequencies.",
            )
        return replace(
            outcome, warnings=(*outcome.warnings, *self._lost_exactness(gain * values, rules)), notes=notes
        )

    def _finer_steps(self, rules: PolynomialDiscreteSpec) -> str:
        return super()._finer_steps(rules) + (
            ', or use variable = "centred"' if self.spec.variable == "raw" else ""
        )

    @cached_property
    def _exactness(self) -> dict[str, Equalities | None]:
        alone = dict.fromkeys(EXACTNESS_KEYS, False)
        return {
            key: errors.equalities(self.spec.replace(**alone | {key: True}), self.mirroring, self._segment)
            for key in EXACTNESS_KEYS
            if getattr(self.spec, key)
        }

    def _lost_exactness(self, coefficients: Array, rules: PolynomialDiscreteSpec) -> list[str]:
        remedy = 'Only method = "search" aims to keep it.'
        if rules.method == "search":
            remedy = "Allow more terms or bits, or choose a range and gains that binary fractions meet exactly."
        return [
            f"{key} could not be kept with these coefficients. {remedy}"
            for key, equalities in self._exactness.items()
            if equalities is not None and not equalities.hold(coefficients)
        ]
