"""Where the samples of one rate fall between those of another."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.ratios import MAX_RATIO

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
    """Event k falls at the time k · spacing + lead, in periods of the other rate.

    The events are the outputs of the direct form, and the inputs of the transposed form. Time is kept in
    integers, so it never drifts, and counts from the start of the current period.
    """

    def __init__(self, spacing: Fraction, lead: float) -> None:
        self._spacing, self._period = _ticks(spacing)
        self._next = round(Fraction(lead) * self._period)

    @property
    def next_event(self) -> Fraction:
        return Fraction(self._next, self._period)

    def set_spacing(self, spacing: Fraction) -> None:
        """For the events after the next one, which keeps its time to within 1e-12 of a period."""
        time = self.next_event
        self._spacing, self._period = _ticks(spacing)
        self._next = min(round(time * self._period), (math.floor(time) + 1) * self._period - 1)

    def due(self, periods: float) -> int:
        """How many events fall within so many periods."""
        return max(0, -((self._next - round(Fraction(periods) * self._period)) // self._spacing))

    def events(self, count: int) -> tuple[Array, Array]:
        """For each of the next events: its period, and how far into that it falls."""
        periods, phases = np.divmod(self._next + self._spacing * np.arange(count), self._period)
        return periods, phases / self._period

    def pass_periods(self, periods: int) -> None:
        self._next += self.due(periods) * self._spacing - periods * self._period

    def pass_events(self, count: int) -> int:
        """Move on to the period of the event after these. Returns how many periods have ended."""
        periods, self._next = divmod(self._next + count * self._spacing, self._period)
        return periods


def _ticks(spacing: Fraction) -> tuple[int, int]:
    """The ticks between events and in a period: fine enough for any lead, and even, so that a half is exact."""
    refinement = 2 * max(1, MAX_RATIO_TERM // max(spacing.as_integer_ratio()))
    return spacing.numerator * refinement, spacing.denominator * refinement
