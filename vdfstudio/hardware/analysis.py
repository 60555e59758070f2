"""Worst cases of a datapath in exact arithmetic: how large each signal gets, and how far an error carries.

This is L1 scaling (Jackson, 1970). With h the impulse response to a signal and the input from a to b,

    Σₙ min(a·h[n], b·h[n])  ≤  signal  ≤  Σₙ max(a·h[n], b·h[n]),

and an error of at most e at one stage moves a later one by at most e · Σₙ |g[n]|, where g is the response
between them. Both are taken on Chebyshev points of the variable. A polynomial of degree d exceeds its peak
on K + 1 such points by at most the factor 1 / cos(πd / 2K) (Ehlich and Zeller, 1964).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import INPUT, CircuitAdvice, Datapath, DelayLine, Stage
from vdfstudio.core.errors import InputError

Interval = tuple[float, float]

GRID_INTERVALS = 128
INTERVALS_PER_DEGREE = 16  # at least, in a segment; they bound its peak to 0.5 %
MAX_RINGING = 1 << 20  # samples
NEGLIGIBLE_TAIL = 1e-13  # of the largest sample: about the noise of the FFT that finds it
# A recursive filter's gains are not polynomials in the variable, so the grid proves nothing between points.
RECURSIVE_MARGIN = 1.02


def variable_grid(ends: Interval | None, intervals: int = GRID_INTERVALS) -> Array:
    """Chebyshev points, which bound a polynomial over the whole range."""
    if ends is None:
        return np.zeros(1)
    return ends[0] + (ends[1] - ends[0]) * (1 - np.cos(np.linspace(0, np.pi, intervals + 1))) / 2


def grid_margin(degree: int, intervals: int = GRID_INTERVALS) -> float:
    """A polynomial's peak is at most this many times its peak on the grid (Ehlich and Zeller's bound)."""
    return 1 / math.cos(math.pi * degree / (2 * intervals))


def grid_intervals(stage: Stage) -> int:
    """For one segment of the stage."""
    return min(GRID_INTERVALS, max(GRID_INTERVALS // stage.segments, INTERVALS_PER_DEGREE * (stage.rows - 1)))


def extremes(weights: Array, low: Array | float, high: Array | float, margin: float = 1.0) -> Interval:
    """The range of any row of `weights` times a vector of values that each lie from `low` to `high`."""
    ends = weights * low, weights * high
    least, most = float(np.minimum(*ends).sum(axis=-1).min()), float(np.maximum(*ends).sum(axis=-1).max())
    slack = (margin - 1) * max(-least, most)
    return least - slack, most + slack


def impulse_responses(datapath: Datapath, variable: float, source: str = INPUT) -> dict[str, Array]:
    """Each stage's response to an impulse added at `source`, with the variable held still."""
    responses = {name: np.array([float(source == name)]) for name in datapath.inputs}
    segment, variable = datapath.output.locate(variable)
    for stage in datapath.segment(segment).stages:
        response, denominator = np.array([float(source == stage.name)]), np.ones(1)
        for line in stage.delay_lines:
            if line.source == stage.name:
                denominator = _sum(denominator, -_filtered(np.ones(1), line, stage, variable))
            else:
                response = _sum(response, _filtered(responses[line.source], line, stage, variable))
        responses[stage.name] = (
            _divided(response, denominator, datapath.advice) if stage.is_recursive else response
        )
    return responses


@dataclass(frozen=True)
class WorstCases:
    """`ranges[s]` holds stage s for any input; an error e at stage s moves t by at most e · gains[s, t]."""

    ranges: dict[str, Interval]
    gains: dict[tuple[str, str], float]


def worst_cases(datapath: Datapath, input_range: Interval, variable_ends: Interval | None) -> WorstCases:
    intervals = grid_intervals(datapath.output)
    margins = {
        stage.name: RECURSIVE_MARGIN if stage.is_recursive else grid_margin(stage.rows - 1, intervals)
        for stage in datapath.stages
    }
    ranges = dict.fromkeys(margins, (0.0, 0.0))
    gains = {(source, name): 0.0 for source in margins for name in margins}
    pieces = map(datapath.segment, range(datapath.output.segments))
    for piece, variable in product(pieces, variable_grid(variable_ends, intervals)):
        responses = {source: impulse_responses(piece, variable, source) for source in (*piece.inputs, *margins)}
        for name, margin in margins.items():
            weights = np.concatenate([responses[source][name] for source in piece.inputs])
            low, high = extremes(weights, *input_range, margin)
            ranges[name] = min(low, ranges[name][0]), max(high, ranges[name][1])
            for source in margins:
                gain = margin * float(np.abs(responses[source][name]).sum())
                gains[source, name] = max(gain, gains[source, name])
    return WorstCases(ranges, gains)


def _sum(first: Array, second: Array) -> Array:
    """Unlike `polyadd`, it keeps trailing zeros, so that a length does not depend on the variable."""
    total = np.zeros(max(len(first), len(second)))
    total[: len(first)] = first
    total[: len(second)] += second
    return total


def _filtered(signal: Array, line: DelayLine, stage: Stage, variable: float) -> Array:
    taps = stage.gain * polynomial.polyval(variable, line.coefficients)
    stretched = np.zeros(line.delays[-1] + 1)
    stretched[line.first_delay :: line.spacing] = taps
    return np.convolve(signal, stretched)


def _divided(numerator: Array, denominator: Array, advice: CircuitAdvice) -> Array:
    """The impulse response of a stable ratio, on an FFT long enough for it to die away."""
    length = 1 << (8 * len(denominator)).bit_length()
    while length <= MAX_RINGING:
        spectrum = np.fft.rfft(denominator, length)
        response = np.fft.irfft(np.fft.rfft(numerator, length) / spectrum)
        noise = NEGLIGIBLE_TAIL * np.abs(denominator).sum() / np.abs(spectrum).min()
        if np.abs(response[length // 2 :]).max() <= noise * np.abs(response).max():
            return response
        length *= 2
    problem = f"the filter rings for over {MAX_RINGING} samples, so its words cannot be sized"
    raise InputError(f"{problem}; {advice.long_ringing}", advice.ringing_key)
