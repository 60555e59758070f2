"""What a structure provides to filter signals.

Kernels take real blocks of one row for each instant and one column for each channel, keep their state
between blocks, and give the same bits however a signal is cut into blocks.
"""

from __future__ import annotations

from typing import Protocol, runtime_checkable

from vdfstudio.core.arrays import Array


class Kernel(Protocol):
    def process(self, samples: Array, variable: Array) -> Array:
        """The next block of output. `variable` has two dimensions and broadcasts against `samples`."""


@runtime_checkable
class RateChange(Protocol):
    """The spec of a filter that converts between rates, in Hz. Its filter is a centred Farrow matrix."""

    @property
    def input_rate(self) -> float: ...

    @property
    def output_rate(self) -> float: ...

    @property
    def passband_edge(self) -> float: ...


@runtime_checkable
class Interpolator(Kernel, Protocol):
    """A kernel without feedback, whose variable may therefore jump, and take several values at one instant."""

    def interpolate(self, samples: Array, instants: Array, variable: Array) -> Array:
        """Take in a block, and give the output at each of `instants` (its rows) for that one's variable."""
