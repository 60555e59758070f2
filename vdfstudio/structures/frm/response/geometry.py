"""Where a factor puts the band edges of the subfilters (the two cases of Lim, 1986). 1 is Nyquist."""

from __future__ import annotations

import math
from dataclasses import dataclass

MAX_FACTOR = 256
# An edge that was meant to lie on a multiple of 1/factor may miss it by rounding.
EDGE_TOLERANCE = 1e-9
MIN_WIDTH = 1e-100  # keeps estimates finite

Edges = tuple[float, float]


@dataclass(frozen=True)
class Masking:
    """One factor for the transition band from `low` to `high`."""

    low: float
    high: float
    factor: int

    @property
    def _half_period(self) -> int:
        return math.floor((self.low + self.high) / 2 * self.factor)

    @property
    def works(self) -> bool:
        """Whether the band lies strictly between two neighbouring multiples of 1/factor."""
        below, above = self._half_period, self._half_period + 1
        clear_below = below == 0 or self.low * self.factor > below + EDGE_TOLERANCE
        clear_above = above == self.factor or self.high * self.factor < above - EDGE_TOLERANCE
        return clear_below and clear_above

    @property
    def case(self) -> str:
        """Whose image passes the frequencies just below the transition band."""
        return "complement" if self._half_period % 2 else "shaping"

    @property
    def mask_edges(self) -> tuple[Edges, Edges]:
        """The transition bands of the mask and of the complement mask. They may reach past 0 or 1."""
        below, above = self._half_period / self.factor, (self._half_period + 1) / self.factor
        passing, blocking = (self.low, 2 * above - self.high), (2 * below - self.low, self.high)
        return (passing, blocking) if self.case == "shaping" else (blocking, passing)

    @property
    def shaping_edges(self) -> Edges:
        """The transition band of the shaping filter before it is stretched."""
        centre = 2 * math.ceil(self._half_period / 2)
        first, second = sorted(abs(edge * self.factor - centre) for edge in (self.low, self.high))
        return first, second


def working_maskings(low: float, high: float) -> list[Masking]:
    """Every factor that works, from the least."""
    maskings = (Masking(low, high, factor) for factor in range(2, MAX_FACTOR + 1))
    return [masking for masking in maskings if masking.works]


def estimated_length(width: float, passband_ripple: float, stopband_ripple: float) -> float:
    """Taps of an equiripple filter with this transition width, by Herrmann, Rabiner and Chan (1973)."""
    loose, tight = (math.log10(r) for r in sorted((passband_ripple, stopband_ripple), reverse=True))
    product = (0.005309 * loose**2 + 0.07114 * loose - 0.4761) * tight - (
        0.00266 * loose**2 + 0.5941 * loose + 0.4278
    )
    correction = 11.01217 + 0.51244 * (loose - tight)
    cycles = max(width, MIN_WIDTH) / 2
    # The fit fails for ripples near a half. Bernstein's bound on the slope of a cosine series holds there.
    fall = 1 - passband_ripple - stopband_ripple
    least = 2 * max(fall, 0) / (math.pi * cycles * (2 - fall))
    return max(least, product / cycles - correction * cycles) + 1
