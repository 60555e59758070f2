"""The metrics of any Farrow filter, over the continuous region."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from vdfstudio.core.metric import NONZERO, Metric
from vdfstudio.core.mirror import stored_half
from vdfstudio.core.tolerances import ATTENUATION, PHASE_DELAY, RELATIVE_ERROR, RIPPLE, as_stated
from vdfstudio.core.units import decibels
from vdfstudio.polynomial.polar import MAGNITUDE, PHASE
from vdfstudio.structures.farrow.band import BandSpec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.response.region import Strip, Unit, plain_strip, whole_strip
from vdfstudio.structures.farrow.response.series import Series, highest_peak
from vdfstudio.structures.farrow.response.symmetry import is_linear_phase
from vdfstudio.structures.farrow.spec import FarrowSpec


def measure_farrow(spec: FarrowSpec, filter: FarrowFilter) -> dict[str, float]:
    """With no bands there is only the gain, if it has a limit."""
    if not spec.band and spec.gain_limit is None:
        return {}
    if filter.segments != spec.segments:  # coefficients from elsewhere bring their own
        spec = spec.model_copy(update={"segments": filter.segments})
    pieces = [Series.of(spec, filter, segment) for segment in range(filter.segments)]
    whole = whole_strip(filter.taps, filter.subfilters)
    gain = {"peak_gain": highest_peak(pieces, [[whole]] * len(pieces))}
    if not spec.band:
        return gain
    bands = [_MeasuredBand(spec, band, filter, pieces) for band in spec.band]
    energy = sum(band.energy for band in bands) * (spec.tuning[1] - spec.tuning[0])
    stored = (stored_half(row) if spec.symmetry else row for row in filter.coefficients)
    return {
        "peak_error_db": decibels(max(band.peak for band in bands)),
        "squared_error_db": decibels(math.sqrt(energy)),
        **gain,
        **_band_metrics(spec, bands),
        NONZERO.key: sum(int(np.count_nonzero(row)) for row in stored),
    }


class _MeasuredBand:
    """The errors of one band. Each search for a peak is made only where no earlier one gives it."""

    def __init__(self, spec: FarrowSpec, band: BandSpec, filter: FarrowFilter, pieces: list[Series]) -> None:
        self._band, self._pieces = band, pieces
        self._strips = [
            plain_strip(spec, band, filter.taps, filter.subfilters, segment=segment)
            for segment in range(len(pieces))
        ]
        rows = filter.coefficients
        self._is_real = is_linear_phase(spec, filter.taps) and np.array_equal(rows, rows[:, ::-1])
        self.peak = self._highest(self._strips)
        parts = (piece.energy([strip]) for piece, strip in zip(pieces, self._strips, strict=True))
        self.energy = sum(parts) / len(pieces)

    def deviations(self, with_delay: bool) -> dict[Metric, float]:
        """The linear figure behind each metric that applies: the leak, or d and the delay error."""
        band = self._band
        if band.is_stopband:
            return {ATTENUATION: self._modulus(Unit(level=1.0), band.weight)}
        if not band.is_passband:
            return {}
        is_complex = band.ripple_db is not None and band.delay_tolerance is None
        scale = abs(band.gain) * band.weight if type(band.gain) is type(band.weight) is float else None
        modulus = self._modulus(Unit(ripple=1.0), scale) if is_complex or self._is_real else math.inf
        # A real response that keeps the sign of its ideal has no error but its magnitude's.
        keeps_phase = self._is_real and modulus < 1
        found = {RIPPLE: modulus if is_complex or keeps_phase else self._in(Unit(MAGNITUDE, ripple=1.0))}
        if with_delay:
            found[PHASE_DELAY] = 0.0 if keeps_phase else self._in(Unit(PHASE, delay=1.0))
        return found

    def _modulus(self, unit: Unit, scale: object) -> float:
        """The peak in a unit, which the weighted peak gives where the two differ by a constant `scale`."""
        return self.peak / scale if isinstance(scale, float) else self._in(unit)

    def _in(self, unit: Unit) -> float:
        return self._highest([strip.in_unit(unit) for strip in self._strips])

    def _highest(self, strips: Sequence[Strip]) -> float:
        return highest_peak(self._pieces, [[strip] for strip in strips])


def _band_metrics(spec: FarrowSpec, bands: Sequence[_MeasuredBand]) -> dict[str, float]:
    """Ripple, attenuation and delay error: of the worst band, and of each band that has a tolerance."""
    limits_delay = spec.has_delay_tolerance
    worst: dict[Metric, float] = {}
    by_band, shares = {}, []
    for number, (band, measured) in enumerate(zip(spec.band, bands, strict=True), 1):
        allowed = band.allowed_deviations()
        for metric, deviation in measured.deviations(PHASE_DELAY in allowed or not limits_delay).items():
            worst[metric] = max(worst.get(metric, 0.0), deviation)
            if metric in allowed:
                by_band[metric.of_band(number).key] = as_stated(metric, deviation)
                shares.append(deviation / allowed[metric])
    relative = {RELATIVE_ERROR.key: decibels(max(shares))} if shares else {}
    return (
        {metric.key: as_stated(metric, deviation) for metric, deviation in worst.items()} | relative | by_band
    )
