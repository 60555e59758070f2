"""One Farrow filter to be quantized: its problem for the search, and its results as outcomes."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.units import decibels
from vdfstudio.fixedpoint.gains import GainRule
from vdfstudio.quantization.problem import PeakError, PeakLimit, Problem, Quadratic
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.structures.farrow.discrete_spec import FarrowDiscreteSpec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.quantize import errors
from vdfstudio.structures.farrow.quantize.mirroring import Mirroring
from vdfstudio.structures.farrow.response.region import Strip, band_strips, whole_strip
from vdfstudio.structures.farrow.response.series import Series
from vdfstudio.structures.farrow.spec import FarrowSpec

MAX_SEARCHED = 3072  # stored coefficients: the search holds a few square matrices of this size
# The search keeps this share of the peak error inside a limit, so that the true peaks keep it too.
LIMIT_MARGIN = 1e-3
EXACTNESS_KEYS = ("exact_impulse", "exact_dc_gain")
NEGLIGIBLE_ROW = 1e-9  # of the largest coefficient: such a row was zero already


class FarrowProblem:
    """What every method shares. Costly parts are built when first used.

    The methods see the filter's errors only through `problem`, so another linear error needs only its own
    `_error` and `_limits`.
    """

    def __init__(self, spec: FarrowSpec, ideal: FarrowFilter, progress: Progress[object]) -> None:
        assert spec.discrete is not None
        self.spec, self.ideal, self._progress = spec, ideal, progress
        self.mirroring = Mirroring.of(spec, ideal)
        self.stored = self.mirroring.stored(ideal)
        self.gain = GainRule(spec.discrete.gain_terms)
        self.minimizes_cost = spec.discrete.minimize != "error"
        # Lagrange interpolation minimises no error over the bands, so it has none to keep low.
        self.follows_ideal = not spec.band or spec.criterion == "lagrange"
        # The only limit on the error is on its peak, so that decides how few terms or bits will do.
        self.minimizes_peak = not self.follows_ideal and (spec.criterion == "minimax" or self.minimizes_cost)
        # The first of the problem's limits is then the one on the peak error.
        self.limits_peak = spec.criterion == "peak-constrained" and bool(spec.band) and not self.minimizes_peak

    @cached_property
    def problem(self) -> Problem:
        if len(self.stored) > MAX_SEARCHED:
            raise InputError(
                f"can take {MAX_SEARCHED} stored coefficients and this filter has {len(self.stored)}; "
                'use "round" or "greedy"',
                "discrete.method",
            )
        equalities = errors.equalities(self.spec, self.mirroring)
        return Problem(self.stored, self._error(), self.gain, self._limits(), equalities)

    @cached_property
    def _bands(self) -> list[Strip]:
        return band_strips(self.spec, self.mirroring.taps, self.mirroring.subfilters, self.mirroring.upper_half)

    def _peak_error(self, strips: list[Strip]) -> PeakError:
        return errors.peak_error(self.spec, self.mirroring, strips, self._progress)

    def _error(self) -> Quadratic | PeakError:
        if self.follows_ideal:
            return errors.distance_from_ideal(self.spec, self.mirroring)
        if self.minimizes_peak:
            return self._peak_error(self._bands)
        return errors.squared_error(
            self.spec, self.mirroring, self.mirroring.filter(self.stored), self._progress
        )

    def _limits(self) -> tuple[PeakLimit, ...]:
        spec, limits = self.spec, []
        if self.limits_peak:
            limits.append(
                PeakLimit(self._peak_error(self._bands), spec.peak_limit, LIMIT_MARGIN * spec.peak_limit)
            )
        if spec.gain_limit is not None:
            everywhere = whole_strip(self.mirroring.taps, self.mirroring.subfilters, self.mirroring.upper_half)
            error = Series.of(spec, self.ideal).peak(self._bands) if spec.band else 0.0
            error /= max((np.max(band.weight) for band in spec.band), default=1.0)
            margin = LIMIT_MARGIN * float(np.clip(error, 1e-8 * spec.gain_limit, spec.gain_limit))
            limits.append(PeakLimit(self._peak_error([everywhere]), spec.gain_limit, margin))
        return tuple(limits)

    def outcome(self, values: Array, gain: float, rules: FarrowDiscreteSpec) -> Outcome[FarrowFilter]:
        filter = self.mirroring.filter(values, gain if values.any() else 1.0)
        warnings = (*self._zero_rows(filter, rules), *self._lost_exactness(gain * values, rules))
        notes: tuple[str, ...] = ()
        if self.follows_ideal and rules.method not in ("round", "greedy"):
            notes = (
                "The coefficients keep the response closest to the full-precision one, at all frequencies.",
            )
        return Outcome(filter, warnings, notes)

    def reporting(
        self, progress: Progress[Outcome[FarrowFilter]], rules: FarrowDiscreteSpec, first: Outcome[FarrowFilter]
    ) -> Progress[Candidate]:
        """Reports `first`, and returns a view that turns each reported candidate into an outcome."""
        progress.update(0, "Preparing", partial=first)
        is_objective = not self.follows_ideal and self.minimizes_peak == (self.spec.criterion == "minimax")

        def translate(event: ProgressEvent[Candidate]) -> ProgressEvent[Outcome[FarrowFilter]]:
            if (best := event.partial) is None:
                return ProgressEvent(event.fraction, event.message)
            level = decibels(math.sqrt(best.error)) if is_objective else None
            return ProgressEvent(
                event.fraction, event.message, level, self.outcome(best.values, best.gain, rules)
            )

        return progress.mapped(translate)

    def broken_options(self, coefficients: Array) -> list[str]:
        """The exactness keys that are on and that these stored coefficients do not keep."""
        return [key for key, rows in self._exactness.items() if rows and not rows.hold(coefficients)]

    @cached_property
    def _exactness(self) -> dict[str, errors.Equalities | None]:
        alone = dict.fromkeys(EXACTNESS_KEYS, False)
        return {
            key: errors.equalities(self.spec.replace(**alone | {key: True}), self.mirroring)
            for key in EXACTNESS_KEYS
            if getattr(self.spec, key)
        }

    def _lost_exactness(self, coefficients: Array, rules: FarrowDiscreteSpec) -> list[str]:
        remedy = 'Only method = "search" aims to keep it.'
        if rules.method == "search":
            remedy = "Allow more terms or bits, or choose a range and gains that binary fractions meet exactly."
        return [
            f"{key} could not be kept with these coefficients. {remedy}"
            for key in self.broken_options(coefficients)
        ]

    def _zero_rows(self, filter: FarrowFilter, rules: FarrowDiscreteSpec) -> list[str]:
        sizes = np.abs(self.ideal.coefficients).max(axis=1)
        was_used = sizes > NEGLIGIBLE_ROW * sizes.max()
        lost = [
            row.label for row, used in zip(filter.rows, was_used, strict=True) if used and not row.values.any()
        ]
        if not lost or self.minimizes_cost:
            return []
        remedy = "Raise bits" if rules.total_terms is None else "Raise total_terms or bits"
        if not filter.coefficients.any():
            return [f"Every coefficient became zero, so the filter gives no output. {remedy}."]
        subject = f"Subfilter {lost[0]}" if len(lost) == 1 else f"Subfilters {', '.join(lost)}"
        other = ', or use variable = "centred"' if self.spec.variable == "raw" else ""
        return [f"{subject} became zero. {remedy}{other}."]
