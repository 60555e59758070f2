"""C99 without dependencies: the datapath in floating point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vdfstudio.core.datapath import Datapath, DelayLine, Stage
from vdfstudio.core.ratios import ratio_range
from vdfstudio.hardware.backends.rendering import render

LARGEST_SHORT = 32_767


class PackedTaps(NamedTuple):
    """A delay line's non-zero coefficients as compressed sparse rows, with `weights` for each segment."""

    name: str
    source: str
    starts: list[int]
    delays: list[int]
    weights: list[list[float]]

    @classmethod
    def of(cls, stage: Stage, line: DelayLine) -> PackedTaps:
        pieces = line.coefficients.reshape(stage.segments, stage.rows, -1)
        is_used = np.count_nonzero(pieces, axis=0) > 0
        is_used[0, 0] |= not is_used.any()  # C has no empty arrays
        delays = np.array(line.delays)[np.nonzero(is_used)[1]].tolist()
        starts = [0, *np.cumsum(is_used.sum(axis=1)).tolist()]
        return cls(f"{stage.name}_from_{line.source}", line.source, starts, delays, pieces[:, is_used].tolist())


def floating_c_files(datapath: Datapath, module: str, about: Sequence[str]) -> dict[str, str]:
    lengths: dict[str, int] = {}  # of the history of each signal that feeds a stage
    for line in datapath.delay_lines:
        lengths[line.source] = max(line.delays[-1] + 1, lengths.get(line.source, 0))
    tables = {
        stage.name: [PackedTaps.of(stage, line) for line in stage.delay_lines] for stage in datapath.stages
    }
    values = {"datapath": datapath, "lengths": lengths, "tables": tables}
    return _files("floating", module, about, max(lengths.values()), values)


def floating_converter_files(
    datapath: Datapath, rates: tuple[float, float], module: str, about: Sequence[str]
) -> dict[str, str]:
    """A resampler between these input and output rates, in the form that suits them."""
    stage, is_transposed = datapath.output, rates[1] < rates[0]
    values = {
        "stage": stage,
        "taps": PackedTaps.of(stage, stage.delay_lines[0]),
        "length": datapath.memory + 1,
        "rates": [float(rate) for rate in rates],
        "is_transposed": is_transposed,
        "ratios": [float(ratio) for ratio in ratio_range(is_transposed)],
    }
    return _files("converter", module, about, datapath.memory, values)


def _files(
    template: str, module: str, about: Sequence[str], longest_delay: int, values: Mapping[str, object]
) -> dict[str, str]:
    delay_type = "short" if longest_delay <= LARGEST_SHORT else "long"
    return {
        f"{module}.{suffix}": render(
            f"{template}.{suffix}", module=module, header=about, delay_type=delay_type, **values
        )
        for suffix in ("c", "h")
    }
