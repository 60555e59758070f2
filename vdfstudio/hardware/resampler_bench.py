"""What the test bench of a core with a rate's port needs to know of it."""

from __future__ import annotations

from dataclasses import dataclass

from vdfstudio.hardware.interfaces.axi_stream import whole_bytes

PATIENCE_FACTOR = 4  # the bench's longest stall is half its patience, and must fill every queue
SHORT_STALL = 8  # clocks, at least as long as the bench's other pauses


@dataclass(frozen=True)
class ResamplerBench:
    """`sources` have no suffix. The core answers, or takes the next input, within `longest_wait` clocks."""

    module: str
    sources: tuple[str, ...]
    rate_port: str
    input_bits: int
    output_bits: int
    longest_wait: int
    channels: int = 1
    is_axi: bool = False

    @property
    def input_width(self) -> int:
        return whole_bytes(self.input_bits) if self.is_axi else self.input_bits

    @property
    def output_width(self) -> int:
        return whole_bytes(self.output_bits) if self.is_axi else self.output_bits

    @property
    def patience(self) -> int:
        return PATIENCE_FACTOR * (self.longest_wait + SHORT_STALL)
