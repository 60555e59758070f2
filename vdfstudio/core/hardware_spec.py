"""The keys of `[hardware]`."""

from __future__ import annotations

from typing import Literal

from vdfstudio.core.table import Table, key

MAX_CHANNELS = 256
MAX_CLOCKS_PER_SAMPLE = 1_000_000


class HardwareSpec(Table):
    """The ports and the style of the exported core."""

    clock_rate: float | None = key(
        None,
        "Clock",
        "The core's clock. With the sample rate and the channels it gives the clocks per sample, where those "
        "are left out. A faster clock shares each multiplier further.",
        unit="Hz",
        blank="not given",
        gt=0,
        le=1e15,
    )
    channels: int = key(
        1,
        "Channels",
        "Independent signals that take turns at the one port, each with its own tune. I and Q are two. "
        "More channels lengthen the delay lines.",
        ge=1,
        le=MAX_CHANNELS,
    )
    clocks_per_sample: int = key(
        1,
        "Clocks per sample",
        "Inputs are at least this many clocks apart, whatever their channel. Above 1 the core is folded, "
        "and more clocks need fewer multipliers.",
        ge=1,
        le=MAX_CLOCKS_PER_SAMPLE,
    )
    interface: Literal["valid", "axi-stream"] = key(
        "valid",
        "Interface",
        "Valid marks each sample with a strobe and never waits. With AXI4-Stream either side may stall.",
    )
    input_bits: int = key(
        16, "Input", "Width of in_data. More bits widen every adder.", unit="bits", ge=2, le=32
    )
    tune_bits: int = key(
        12,
        "Tune",
        "Width of tune. More bits give finer steps and larger multipliers.",
        unit="bits",
        ge=3,
        le=32,
    )
    output_bits: int = key(
        18, "Output", "Width of out_data. More bits lower the rounding noise.", unit="bits", ge=4, le=48
    )
    pipeline: Literal["none", "balanced", "full", "dsp"] = key(
        "balanced",
        "Pipeline",
        "None registers only the output; balanced, every third adder; full, every adder outside a feedback "
        "loop; dsp, as full, with a second register after each multiplier, so that a DSP block can use all its "
        "own. More registers raise the clock rate and the latency.",
        advanced=True,
    )
    constants: Literal["shift-add", "multiply"] = key(
        "shift-add",
        "Constants",
        "Shift-add builds the coefficients from shared adders. Multiply writes them with *, for DSP blocks. "
        "A folded core, or one with segments, always multiplies.",
        advanced=True,
    )

    @property
    def is_folded(self) -> bool:
        """Whether multipliers are shared between clocks."""
        return self.clocks_per_sample > 1
