"""Features of a spec that hold the peak error up, however large the filter is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.laws import law_at
from vdfstudio.structures.farrow.band import BandSpec
from vdfstudio.structures.farrow.spec import EDGE_TOLERANCE, FarrowSpec

POSITIONS = np.linspace(0, 1, 121)  # holds the points of most laws, where edges are typed to meet
ROUNDING = 1e-9  # what sin(π·delay) may come to at a whole delay


class Obstacle(NamedTuple):
    """A weighted peak error that no filter can beat, and its cause with the remedy."""

    error: float
    cause: str


def worst_obstacle(spec: FarrowSpec) -> Obstacle:
    lengths = [spec.taps] if spec.taps else [1, 2]
    at_nyquist = min(nyquist_obstacle(spec, taps) for taps in lengths)
    return max(at_nyquist, *_touching_bands(spec), *_low_gain_limit(spec), Obstacle(0.0, ""))


def _unit(band: BandSpec) -> Array:
    """The error in |H| that counts as 1, at each of the positions."""
    gain = law_at(band.gain, POSITIONS)
    allowed = band.allowed_error(gain)
    return 1 / law_at(band.weight, POSITIONS) if allowed is None else allowed + 0 * gain


def _touching_bands(spec: FarrowSpec) -> Iterator[Obstacle]:
    """Where two bands share an edge, one response has to serve both."""
    for (below, lower), (above, upper) in permutations(enumerate(spec.band, 1), 2):
        gap = law_at(upper.low, POSITIONS) - law_at(lower.high, POSITIONS)
        step = np.abs(law_at(upper.gain, POSITIONS) - law_at(lower.gain, POSITIONS))
        touches = (np.abs(gap) <= EDGE_TOLERANCE * spec.nyquist) & (step > ROUNDING)
        yield Obstacle(
            float((step / (_unit(upper) + _unit(lower))).max(where=touches, initial=0)),
            f"bands {below} and {above} touch, so leave a transition band between them",
        )


def nyquist_obstacle(spec: FarrowSpec, taps: int) -> Obstacle:
    """Real taps have a real response at Nyquist, and the ideal is real there only at whole delays."""
    delay = spec.delay_at(POSITIONS, taps)
    fraction = np.abs(delay - np.rint(delay))
    worst = Obstacle(0.0, "")
    for number, band in enumerate(spec.band, 1):
        reaches = (law_at(band.high, POSITIONS) >= (1 - EDGE_TOLERANCE) * spec.nyquist) & (fraction > ROUNDING)
        if band.delay_tolerance:
            forced = fraction / band.delay_tolerance
        else:
            forced = np.abs(law_at(band.gain, POSITIONS)) * np.sin(np.pi * fraction) / _unit(band)
        worst = max(
            worst, Obstacle(float(forced.max(where=reaches, initial=0)), _cause(spec, number, fraction))
        )
    return worst


def _cause(spec: FarrowSpec, number: int, fraction: Array) -> str:
    lower = f"lower band[{number}].high"
    if fraction.min() < 0.5 - ROUNDING:
        return (
            "a fractional delay cannot reach Nyquist, where real taps give only whole delays and half a sample "
            f"forces a zero, so {lower} (0.9 of Nyquist is usual) or make the delay whole"
        )
    if spec.delay is None and not np.any(spec.delay_offset or 0.0):
        return f"an even number of symmetric taps forces a zero at Nyquist, so make taps odd, or {lower}"
    return f"a delay halfway between samples forces a zero at Nyquist, so make the delay whole, or {lower}"


def _low_gain_limit(spec: FarrowSpec) -> Iterator[Obstacle]:
    for number, band in enumerate(spec.band if spec.gain_limit else (), 1):
        shortfall = np.abs(law_at(band.gain, POSITIONS)) - spec.gain_limit
        yield Obstacle(
            float((shortfall / _unit(band)).max(where=shortfall > ROUNDING, initial=0)),
            f"gain_limit is under the gain of band {number}, so raise it",
        )
