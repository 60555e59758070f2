"""Features of a spec that hold the peak error up, however large the filter is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from vdfstudio.core.laws import law_at
from vdfstudio.structures.farrow.spec import EDGE_TOLERANCE, FarrowSpec

POSITIONS = np.linspace(0, 1, 121)  # holds the points of most laws, where edges are typed to meet
ROUNDING = 1e-9  # what sin(π·delay) may come to at a whole delay


class Obstacle(NamedTuple):
    """A peak error that no filter can beat, and its cause with the remedy."""

    error: float
    cause: str


def worst_obstacle(spec: FarrowSpec) -> Obstacle:
    found = (*_touching_bands(spec), *_delay_at_nyquist(spec), *_low_gain_limit(spec))
    return max((obstacle for obstacle in found if obstacle.error > ROUNDING), default=Obstacle(0.0, ""))


def _touching_bands(spec: FarrowSpec) -> Iterator[Obstacle]:
    """Where two bands share an edge, one response has to serve both."""
    for (below, lower), (above, upper) in permutations(enumerate(spec.band, 1), 2):
        gap = law_at(upper.low, POSITIONS) - law_at(lower.high, POSITIONS)
        step = np.abs(law_at(upper.gain, POSITIONS) - law_at(lower.gain, POSITIONS))
        error = step / (1 / law_at(upper.weight, POSITIONS) + 1 / law_at(lower.weight, POSITIONS))
        yield Obstacle(
            float(error.max(where=np.abs(gap) <= EDGE_TOLERANCE * spec.nyquist, initial=0)),
            f"bands {below} and {above} touch, so leave a transition band between them",
        )


def _delay_at_nyquist(spec: FarrowSpec) -> Iterator[Obstacle]:
    """Real taps have a real response at Nyquist, and the ideal is real there only at whole delays."""
    for number, band in enumerate(spec.band, 1):
        reaches = law_at(band.high, POSITIONS) >= (1 - EDGE_TOLERANCE) * spec.nyquist
        size = reaches * np.abs(law_at(band.weight, POSITIONS) * law_at(band.gain, POSITIONS))
        lengths = [spec.taps] if spec.taps else [1, 2]
        yield Obstacle(
            min(float(np.abs(size * np.sin(np.pi * spec.delay_at(POSITIONS, taps))).max()) for taps in lengths),
            f"a fractional delay cannot reach Nyquist, so lower band[{number}].high or make the delay whole",
        )


def _low_gain_limit(spec: FarrowSpec) -> Iterator[Obstacle]:
    for number, band in enumerate(spec.band if spec.gain_limit else (), 1):
        shortfall = np.abs(law_at(band.gain, POSITIONS)) - spec.gain_limit
        yield Obstacle(
            float((law_at(band.weight, POSITIONS) * shortfall).max()),
            f"gain_limit is under the gain of band {number}, so raise it",
        )
