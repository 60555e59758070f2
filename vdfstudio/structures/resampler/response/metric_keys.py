"""The metrics that only a resampler has."""

from __future__ import annotations

from vdfstudio.core.metric import Metric

_COUNT = (
    "each stored coefficient at the lower rate, and one for each power of u at the higher; "
    "a mirrored pair is one, and the gain is left out."
)
PER_INPUT = Metric(
    "multiplications_per_input",
    "Products per input",
    f"Multiplications for an input sample: {_COUNT}",
    "",
    ".1f",
)
PER_OUTPUT = Metric(
    "multiplications_per_output",
    "Products per output",
    f"Multiplications for an output sample: {_COUNT}",
    "",
    ".1f",
)
DELAY = Metric(
    "delay_ms",
    "Delay",
    "Half the kernel, by which a live output lags its input. A converted file is not delayed.",
    "ms",
)
