"""What the tuning sets, in the user's own terms: a cutoff, a centre or a delay."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.spec import Spec

# Unevenly spaced, so that no law of a spec is straight at these by chance.
PROBE_POSITIONS = (0.0, 0.13, 0.41, 0.77, 1.0)


@dataclass(frozen=True)
class Control:
    """A quantity that runs in a straight line from `first`, at position 0, to `last`, at position 1.

    `unit` is "Hz", "×Nyquist", "samples", or empty for δ itself.
    """

    name: str
    unit: str
    first: float
    last: float
    is_tuning: bool = True  # false where the slider moves only a test signal

    def value_at(self, position: float) -> float:
        return self.first + (self.last - self.first) * position

    def position_of(self, value: float) -> float:
        return (value - self.first) / (self.last - self.first)


def control_of(spec: Spec, delay_at: Callable[[float], float], symbol: str) -> Control | None:
    """The first of centre, cutoff and delay that moves in a straight line, else δ; None with no range."""
    if spec.tuning_range is None:
        return None
    delays = [float(delay_at(position)) for position in PROBE_POSITIONS]
    for name, unit, values in (*_frequencies(spec), ("Delay", "samples", delays)):
        control, travel = Control(name, unit, values[0], values[-1]), abs(values[-1] - values[0])
        bend = np.abs(np.subtract(values, [control.value_at(position) for position in PROBE_POSITIONS])).max()
        if travel > 1e-9 * abs(values[0]) and bend < 1e-9 * travel:
            return control
    return Control(symbol, "", *spec.tuning_range)


def _frequencies(spec: Spec) -> Iterator[tuple[str, str, list[float]]]:
    unit = "Hz" if spec.sample_rate else "×Nyquist"
    tracks = sorted(zip(*map(spec.bands_at, PROBE_POSITIONS), strict=True), key=lambda track: track[0].low)

    def scaled(fraction: float) -> float:
        return float(f"{fraction * spec.nyquist:.12g}")

    for track in tracks[1:-1]:
        yield "Centre", unit, [scaled((band.low + band.high) / 2) for band in track]
    for track in tracks:
        if track[0].gain:
            yield "Cutoff", unit, [scaled(band.high) for band in track]
            yield "Cutoff", unit, [scaled(band.low) for band in track]
