"""The ways in which a Farrow matrix c of N taps changes the rate by a ratio r, for one real signal.

The direct form (Farrow, 1988) runs the matrix at the input rate, and evaluates a polynomial for each output.
The transposed form sums x·uˡ over each output period, and runs the matrix on those sums at the output rate:

    Sₗ[j] = r · Σ x[k]·u[k]ˡ over the inputs of period j,    y[m] = Σₗ Σₙ c[l][n]·Sₗ[m − n],

where k·r − N/2 + 1 = j + (u[k] + 1)/2. Both give y[m] = min(r, 1) · Σₖ x[k]·κ(t), with t the time from input k
to output m in periods of the lower rate, and κ(n − (N−1)/2 − u/2) = Σₗ uˡ·c[l][n]. While r is a simple
fraction, t takes few values, and κ sampled at those is a polyphase filter of about 1/L the cost.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from typing import Self

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import DelaySweep
from vdfstudio.core.kernel import Interpolator
from vdfstudio.signals.clock import Clock
from vdfstudio.signals.fir_bank import horner
from vdfstudio.signals.polyphase import PolyphaseFir, weight_count

MAX_POLYPHASE_WEIGHTS = 1 << 19  # 4 MB, which stays in the processor's cache


class Converter(ABC):
    """Takes and gives blocks with a row for each instant and a column for each channel."""

    @abstractmethod
    def process(self, samples: Array) -> Array:
        """The outputs that these inputs complete."""

    @abstractmethod
    def with_ratio(self, ratio: Fraction) -> Converter:
        """The converter that goes on from here at another ratio. It may be this one."""

    @property
    @abstractmethod
    def owed(self) -> int:
        """How many outputs fall before the next input, and still wait for later ones."""

    def silent_twin(self) -> Self:
        """A converter at the same instant, whose input so far was zero."""
        twin = copy(self)
        twin._forget()
        return twin

    @abstractmethod
    def _forget(self) -> None:
        """Take new state, shared with no other converter, that holds silence."""


class DirectForm(Converter):
    def __init__(
        self, make_kernel: Callable[[], Interpolator], sweep: DelaySweep, ratio: Fraction, start: int = 0
    ) -> None:
        self._make_kernel, self._sweep = make_kernel, sweep
        self._clock = Clock(1 / ratio, sweep.longest)
        self._clock.pass_periods(start)
        self._forget()

    def process(self, samples: Array) -> Array:
        instants, fractions = self._clock.events(self._clock.due(len(samples)))
        self._clock.pass_periods(len(samples))
        first, last = self._sweep.variable_at_longest, self._sweep.variable_at_shortest
        return self._kernel.interpolate(samples, instants, (first + (last - first) * fractions)[:, None])

    def with_ratio(self, ratio: Fraction) -> Self:
        self._clock.set_spacing(1 / ratio)
        return self

    @property
    def owed(self) -> int:
        return self._clock.due(self._sweep.longest)

    def _forget(self) -> None:
        self._kernel, self._clock = self._make_kernel(), copy(self._clock)


class TransposedForm(Converter):
    def __init__(self, coefficients: Array, channels: int, ratio: Fraction, start: int = 0) -> None:
        self._coefficients, self._channels = coefficients, channels
        self._ratio = self._last_ratio = float(ratio)
        self._lead = 1 - Fraction(coefficients.shape[1], 2)
        self._period = math.floor(self._lead)  # the output period that the next input falls in
        self._clock = Clock(ratio, float(self._lead - self._period))
        self._period += self._clock.pass_events(start)
        self._forget()

    def process(self, samples: Array) -> Array:
        periods, fractions = self._clock.events(len(samples))
        closed, first = self._clock.pass_events(len(samples)), self._period
        self._period += closed
        # An input stands for half the interval on each side, which keeps the gain where the ratio changes.
        weighted = samples * self._ratio
        if len(samples):
            weighted[0] = samples[0] * ((self._ratio + self._last_ratio) / 2)
            self._last_ratio = self._ratio
        sums = self._sums(weighted, np.r_[0, periods], 2 * fractions[:, None] - 1, closed + 1)
        self._open_sums = sums[-1]
        return self._matrix.process(sums[:-1].reshape(-1, self._channels))[max(-first, 0) :]

    def _sums(self, weighted: Array, periods: Array, variable: Array, count: int) -> Array:
        """Periods × powers × channels. `bincount` adds in order, so the bits do not depend on the blocks."""
        bins = (periods[:, None] * self._channels + np.arange(self._channels)).ravel()
        terms, sums = np.empty((len(periods), self._channels)), np.empty((count, *self._open_sums.shape))
        terms[1:] = weighted
        for power, carried in enumerate(self._open_sums):
            terms[0] = carried
            sums[:, power] = np.bincount(bins, terms.ravel(), count * self._channels).reshape(count, -1)
            terms[1:] *= variable
        return sums

    def with_ratio(self, ratio: Fraction) -> Self:
        self._clock.set_spacing(ratio)
        self._ratio = float(ratio)
        return self

    @property
    def owed(self) -> int:
        return math.ceil(self._period + self._clock.next_event - self._lead) - max(self._period, 0)

    def _forget(self) -> None:
        """With the sums interleaved, the matrix is one FIR filter that keeps one output for each period."""
        powers, taps = len(self._coefficients), self._coefficients[::-1].T.ravel()
        self._matrix = PolyphaseFir(taps, 1, powers, powers - 1, self._channels)
        self._open_sums, self._clock = np.zeros((powers, self._channels)), copy(self._clock)


class FixedRatio(Converter):
    """The polyphase filter of one ratio. `make_general(start)` is the form that takes over at a change."""

    def __init__(
        self, coefficients: Array, channels: int, ratio: Fraction, make_general: Callable[[int], Converter]
    ) -> None:
        self._channels, self._ratio, self._make_general = channels, ratio, make_general
        phases, length = max(ratio.as_integer_ratio()), coefficients.shape[1]
        # Where two pieces of the kernel meet, it takes the side that the general form does.
        self._first = (length * phases - (ratio < 1)) // 2
        variable = 1 - (2 * (np.arange(phases) - self._first) + length * phases) / phases
        kernel = horner(coefficients[:, :, None], variable, np.empty((length, phases)))
        self._taps = min(float(ratio), 1) * kernel.ravel()
        self._memory = math.ceil((length + 1) / min(ratio, 1))
        self._start(0)

    @staticmethod
    def suits(taps: int, ratio: Fraction) -> bool:
        up, down = ratio.as_integer_ratio()
        return weight_count(taps * max(up, down), up, down) <= MAX_POLYPHASE_WEIGHTS

    def process(self, samples: Array) -> Array:
        self._recent: Array = np.concatenate([self._recent, samples[-self._memory :]])[-self._memory :]
        return self._filter.process(samples)

    def with_ratio(self, ratio: Fraction) -> Converter:
        general = self._make_general(self._filter.inputs - len(self._recent))
        general.process(self._recent)
        return general.with_ratio(ratio)

    @property
    def owed(self) -> int:
        return math.ceil(self._filter.inputs * self._ratio) - self._filter.outputs

    def _forget(self) -> None:
        self._start(self._filter.inputs)

    def _start(self, inputs: int) -> None:
        up, down = self._ratio.as_integer_ratio()
        self._filter: PolyphaseFir = PolyphaseFir(self._taps, up, down, self._first, self._channels, inputs)
        self._recent = np.zeros((0, self._channels))
