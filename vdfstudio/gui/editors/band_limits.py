"""Restates a band table between weights and tolerances in decibels, so that the filter stays the same."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vdfstudio.core.spec import KeyPath
from vdfstudio.core.tolerances import ripple_db, ripple_deviation
from vdfstudio.core.units import amplitude_of, decibels

TOLERANCE_KEYS = ("ripple_db", "delay_tolerance", "attenuation_db")
USUAL_TOLERANCES = {"ripple_db": 0.1, "attenuation_db": 60.0}
USUAL_ERROR_DB = -60.0
MAX_DEVIATION = 0.5  # of the gain: a ripple of 9.5 dB

BandKeys = Mapping[str, Any]


def has_tolerances(bands: Sequence[BandKeys]) -> bool:
    return any(name in band for band in bands for name in TOLERANCE_KEYS)


def is_stopband(band: BandKeys) -> bool:
    return _largest(band.get("gain"), 1.0) == 0


def usual_tolerance(band: BandKeys) -> dict[str, float]:
    name = "attenuation_db" if is_stopband(band) else "ripple_db"
    return {name: USUAL_TOLERANCES[name]}


def gain_changes(path: KeyPath, band: BandKeys, gain: Any) -> dict[KeyPath, Any]:
    """A band that turns from passing to stopping, or back, trades its tolerance for the other kind."""
    changed = {**band, "gain": gain}
    if not has_tolerances([band]) or is_stopband(changed) == is_stopband(band):
        return {path: gain}
    tolerances = dict.fromkeys(TOLERANCE_KEYS) | usual_tolerance(changed)
    return {path: gain} | {(*path[:-1], name): value for name, value in tolerances.items()}


def as_tolerances(table: Mapping[str, Any], error_db: float | None) -> dict[KeyPath, Any]:
    """Each band gets the error that the peak limit allows it; without a limit, that of `error_db`."""
    levels = (table.get("peak_limit_db"), error_db, USUAL_ERROR_DB)
    error = amplitude_of(next(min(level, 0.0) for level in levels if isinstance(level, int | float)))
    bands = []
    for band in table["band"]:
        allowed = error / (_largest(band.get("weight"), 1.0) or 1.0)
        if is_stopband(band):
            tolerance = {"attenuation_db": round(-decibels(min(allowed, MAX_DEVIATION)), 2)}
        else:
            deviation = min(allowed / _largest(band.get("gain"), 1.0), MAX_DEVIATION)
            tolerance = {"ripple_db": float(f"{ripple_db(deviation):.4g}")}
        bands.append({**band, "weight": 1.0, **tolerance})
    return {("band",): bands, ("peak_limit_db",): None}


def as_weights(table: Mapping[str, Any]) -> dict[KeyPath, Any]:
    """The tightest band gets a weight of 1 and sets the peak limit. A delay tolerance has no weight."""
    allowed = [_allowed_error(band) for band in table["band"]]
    bands = [
        {name: value for name, value in band.items() if name not in TOLERANCE_KEYS}
        | {"weight": float(f"{min(allowed) / error:.4g}")}
        for band, error in zip(table["band"], allowed, strict=True)
    ]
    return {("band",): bands, ("peak_limit_db",): round(decibels(min(allowed)), 2)}


def _allowed_error(band: BandKeys) -> float:
    ((name, usual),) = usual_tolerance(band).items()
    level = min(_largest(band.get(name), usual) or usual, 300.0)
    return (
        amplitude_of(-level) if is_stopband(band) else ripple_deviation(level) * _largest(band.get("gain"), 1.0)
    )


def _largest(law: Any, default: float) -> float:
    """The largest magnitude of a law as typed; the default for one that is missing or still text."""
    return default if law is None or isinstance(law, str) else float(np.abs(law).max())
