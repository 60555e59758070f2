"""Warnings that follow from a Farrow filter's metrics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from vdfstudio.core.laws import law_range
from vdfstudio.core.tolerances import RELATIVE_ERROR
from vdfstudio.core.units import amplitude_of
from vdfstudio.structures.farrow.design.obstacles import nyquist_obstacle
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import FarrowSpec

OVERSHOOT = 1.25  # about 2 dB over anything in the bands: more than a transition band should ring
DOMINANT = 0.5  # of the peak error: a forced error this large is what holds the filter back
MAX_LEVEL_DB = 600.0  # keeps the amplitude of an absurd imported filter finite


def review_farrow(spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> tuple[str, ...]:
    if "peak_gain" not in metrics or "peak_error_db" not in metrics or not spec.band:
        return ()
    return (*_zero_at_nyquist(spec, filter, metrics), *_gain_between_bands(spec, metrics))


def _zero_at_nyquist(spec: FarrowSpec, filter: FarrowFilter, metrics: Mapping[str, float]) -> Iterator[str]:
    """A limit that allows for it shows that the user knows."""
    forced = nyquist_obstacle(spec, filter.taps)
    peak = amplitude_of(min(metrics.get(RELATIVE_ERROR.key, metrics["peak_error_db"]), MAX_LEVEL_DB))
    if forced.error > (spec.peak_limit if spec.has_error_limit else DOMINANT * peak):
        yield f"{forced.cause[0].upper()}{forced.cause[1:]}."


def _gain_between_bands(spec: FarrowSpec, metrics: Mapping[str, float]) -> Iterator[str]:
    gain, error = metrics["peak_gain"], amplitude_of(min(metrics["peak_error_db"], MAX_LEVEL_DB))
    if spec.gain_limit is not None and gain <= spec.gain_limit:
        return  # the user chose it
    wanted = [max(map(abs, law_range(band.gain))) for band in spec.band]
    in_bands = max(
        ideal + error / law_range(band.weight)[0] for ideal, band in zip(wanted, spec.band, strict=True)
    )
    if gain > OVERSHOOT * in_bands and max(wanted):
        yield (
            f"The gain reaches {gain:.3g} outside the bands, against {max(wanted):.3g} in the passband, so "
            "signals there are amplified. Set gain_limit, or narrow the gaps between the bands."
        )
