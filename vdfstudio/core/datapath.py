"""What a filter structure tells the hardware generator: a chain of stages, free of word lengths."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.outcome import AdderSteps

INPUT = "x"


@dataclass(frozen=True, eq=False)
class DelayLine:
    """A tapped delay line. Tap n is `source` delayed by first_delay + n · spacing samples.

    Row l of `coefficients` multiplies the l-th power of the variable. With segments, each segment has
    such rows, one segment after another.
    """

    source: str
    coefficients: Array
    spacing: int = 1
    first_delay: int = 0

    @property
    def delays(self) -> range:
        taps = self.coefficients.shape[1]
        return range(self.first_delay, self.first_delay + taps * self.spacing, self.spacing)

    @property
    def used_taps(self) -> list[tuple[int, Array]]:
        """The delay and the column of coefficients of each tap that is not all zero."""
        return [tap for tap in zip(self.delays, self.coefficients.T, strict=True) if tap[1].any()]


@dataclass(frozen=True, eq=False)
class Stage:
    """gain · Σₗ uˡ Σ coefficients[l] · taps, over all its delay lines.

    A line's source is an input or an earlier stage. Only the last stage may be tuned or feed itself.
    With K `segments`, u from −1 to 1 picks segment s = min(⌊K(u+1)/2⌋, K−1), which takes v = K(u+1) − 2s − 1.
    """

    name: str
    label: str
    delay_lines: tuple[DelayLine, ...]
    gain: float = 1.0
    exact: bool = False  # keep every bit of the result
    segments: int = 1
    adder_graph: AdderSteps = ()  # builds the matrix's columns, where a search has found one

    @property
    def rows(self) -> int:
        """Of one segment."""
        return len(self.delay_lines[0].coefficients) // self.segments

    def segment(self, index: int) -> Stage:
        """One segment alone, as a stage in that segment's own variable."""
        rows = slice(index * self.rows, (index + 1) * self.rows)
        lines = tuple(replace(line, coefficients=line.coefficients[rows]) for line in self.delay_lines)
        return replace(self, delay_lines=lines, segments=1)

    def locate(self, variable: float) -> tuple[int, float]:
        """The segment that the variable picks, and that segment's own variable."""
        if self.segments == 1:
            return 0, variable
        index = min(max(int(self.segments * (variable + 1) / 2), 0), self.segments - 1)
        return index, self.segments * (variable + 1) - 2 * index - 1

    @property
    def matrix(self) -> Array:
        """The coefficients of all the delay lines, side by side."""
        return np.hstack([line.coefficients for line in self.delay_lines])

    @property
    def is_recursive(self) -> bool:
        return any(line.source == self.name and line.coefficients.any() for line in self.delay_lines)


@dataclass(frozen=True)
class DelaySweep:
    """The variable moves the delay in a straight line, from `longest` samples to one sample less."""

    longest: float
    variable_at_longest: float
    variable_at_shortest: float


@dataclass(frozen=True)
class CircuitAdvice:
    """What the user of one structure can change where its circuit cannot be built."""

    wide_words: str = "quantize to fewer bits"
    long_ringing: str = "move its poles away from the unit circle"
    ringing_key: str | None = None  # the key of the spec that `long_ringing` speaks of


@dataclass(frozen=True, eq=False)
class Datapath:
    """The last stage is the output. A fractional delay that can resample has a `sweep`.

    `folded_stages` is the same filter in a form that suits shared multipliers, where there is a better one.
    `inputs` are taken together, each from −1 to 1. A datapath that `holds` has one stage and no feedback, and
    its delay lines keep a sample only where they are told to. A resampler's has its `conversion`, f_out / f_in.
    `detuned_metrics` measures the errors that the filter has when its variable is off by up to some amount.
    """

    stages: tuple[Stage, ...]
    variable_range: tuple[float, float] | None = None
    variable: str = "u"
    sweep: DelaySweep | None = None
    advice: CircuitAdvice = CircuitAdvice()
    folded_stages: tuple[Stage, ...] = ()
    inputs: tuple[str, ...] = (INPUT,)
    holds: bool = False
    conversion: float | None = None
    detuned_metrics: Callable[[float], Mapping[str, float]] | None = None

    @property
    def output(self) -> Stage:
        return self.stages[-1]

    def with_adder_graphs(self, graphs: Mapping[str, AdderSteps]) -> Datapath:
        """With the graph of each stage that is named."""
        stages = tuple(replace(stage, adder_graph=graphs.get(stage.name, ())) for stage in self.stages)
        return replace(self, stages=stages)

    def segment(self, index: int) -> Datapath:
        """The datapath with one segment of its output stage alone."""
        return replace(self, stages=(*self.stages[:-1], self.output.segment(index)))

    @property
    def delay_lines(self) -> list[DelayLine]:
        return [line for stage in self.stages for line in stage.delay_lines]

    @property
    def memory(self) -> int:
        """Samples after which every delay line is full."""
        return sum(max(line.delays[-1] for line in stage.delay_lines) for stage in self.stages)
