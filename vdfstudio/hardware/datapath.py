"""What a filter structure tells the hardware generator: a chain of sections, free of word lengths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.hardware.netlist import Block

INPUT = "x"


@dataclass(frozen=True, eq=False)
class DelayLine:
    """A tapped delay line. Tap n is `source` delayed by first_delay + n · spacing samples.

    Row l of `coefficients` multiplies the l-th power of the variable.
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
    """gain · Σₗ uˡ Σ coefficients[l] · taps, over all its feeds.

    A feed's source is `INPUT` or an earlier section. Only the last section may be tuned or feed itself.
    """

    name: str
    label: str
    feeds: tuple[DelayLine, ...]
    gain: float = 1.0
    exact: bool = False  # keep every bit of the result

    @property
    def rows(self) -> int:
        return len(self.feeds[0].coefficients)

    @property
    def matrix(self) -> Array:
        """The coefficients of all the feeds, side by side."""
        return np.hstack([feed.coefficients for feed in self.feeds])

    @property
    def is_recursive(self) -> bool:
        return any(feed.source == self.name and feed.coefficients.any() for feed in self.feeds)


@dataclass(frozen=True)
class DelaySweep:
    """The variable moves the delay in a straight line, from `longest` samples to one sample less."""

    longest: float
    variable_at_longest: float
    variable_at_shortest: float


@dataclass(frozen=True, eq=False)
class Datapath:
    """The last section is the output. A fractional delay that can resample has a `sweep`."""

    sections: tuple[Stage, ...]
    variable_range: tuple[float, float] | None = None
    variable: str = "u"
    sweep: DelaySweep | None = None

    @property
    def output(self) -> Stage:
        return self.sections[-1]

    def title(self, block: Block) -> str:
        label = next(section.label for section in self.sections if section.name == block.section)
        return f"{label}: {block.part.value}"

    @property
    def memory(self) -> int:
        """Samples after which every delay line is full."""
        return sum(max(feed.delays[-1] for feed in section.feeds) for section in self.sections)
