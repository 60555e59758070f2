"""Where the output samples of a resampler fall between the input samples."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError

MAX_RATIO = 1024
# Recovers 160/147 from 48000 / 44100, holds any other ratio to 1e-12, and keeps the phases inside 64 bits.
MAX_RATIO_TERM = 1 << 40
RATIO_TOLERANCE = 1e-15
SMALL_DENOMINATOR = 1 << 20


def exact_ratio(ratio: float | Fraction) -> Fraction:
    """Output samples for each input sample, as a fraction whose terms are at most `MAX_RATIO_TERM`."""
    try:
        is_usable = 1 / MAX_RATIO <= ratio <= MAX_RATIO
    except (TypeError, ValueError):
        raise InputError("must be a number, such as 48000 / 44100", "ratio") from None
    if not is_usable:
        raise InputError(
            f"the ratio of the rates is {float(ratio):g}; keep it from 1/{MAX_RATIO} to {MAX_RATIO}", "ratio"
        )
    given = Fraction(float(ratio))
    simple = given.limit_denominator(SMALL_DENOMINATOR)
    if math.isclose(simple, given, rel_tol=RATIO_TOLERANCE):
        return simple
    return given.limit_denominator(MAX_RATIO_TERM // math.ceil(given))


class Clock:
    """Output k falls at input time k / ratio + lead. Time is kept in integers, so it never drifts."""

    def __init__(self, ratio: Fraction, lead: float) -> None:
        # A multiple of the ratio's terms gives ticks fine enough to hold the lead.
        refinement = max(1, MAX_RATIO_TERM // max(ratio.numerator, ratio.denominator))
        self._input_period, self._output_period = ratio.numerator * refinement, ratio.denominator * refinement
        self._next = round(lead * self._input_period)

    def advance(self, inputs: int) -> tuple[Array, Array]:
        """For each output due in the next `inputs` samples: the sample before it, and how far past that."""
        ticks = inputs * self._input_period
        due = max(0, -((self._next - ticks) // self._output_period))
        instants, phases = np.divmod(self._next + self._output_period * np.arange(due), self._input_period)
        self._next += due * self._output_period - ticks
        return instants, phases / self._input_period
