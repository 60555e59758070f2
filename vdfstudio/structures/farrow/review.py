"""Warnings that follow from a Farrow filter's metrics."""

from __future__ import annotations

from collections.abc import Mapping

from vdfstudio.core.laws import law_range
from vdfstudio.core.units import amplitude_of
from vdfstudio.structures.farrow.spec import FarrowSpec

OVERSHOOT = 1.25  # about 2 dB over anything in the bands: more than a transition band should ring


def review_farrow(spec: FarrowSpec, metrics: Mapping[str, float]) -> tuple[str, ...]:
    if "peak_gain" not in metrics or "peak_error_db" not in metrics or not spec.band:
        return ()
    gain, error = metrics["peak_gain"], amplitude_of(min(metrics["peak_error_db"], 600))
    if spec.gain_limit is not None and gain <= spec.gain_limit:
        return ()  # the user chose it
    wanted = [max(map(abs, law_range(band.gain))) for band in spec.band]
    in_bands = max(
        ideal + error / law_range(band.weight)[0] for ideal, band in zip(wanted, spec.band, strict=True)
    )
    if gain <= OVERSHOOT * in_bands or not max(wanted):
        return ()
    return (
        f"The gain reaches {gain:.3g} outside the bands, against {max(wanted):.3g} in the passband, so signals "
        "there are amplified. Set gain_limit, or narrow the gaps between the bands.",
    )
