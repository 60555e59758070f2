"""C99 without dependencies: the datapath in floating point, and the netlist bit for bit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vdfstudio.core.datapath import Datapath, DelayLine, Stage
from vdfstudio.core.ratios import ratio_range
from vdfstudio.hardware.backends.headers import port_lines
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.netlist import Netlist, Node, Op, Operand

LARGEST_SHORT = 32_767
NATIVE_BITS = 63  # one spare, so that no sum of int64_t overflows on the way
LIMB_BITS = 32

_OPERATORS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*"}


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
        is_used = pieces.any(axis=0)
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


def bit_true_c_files(core: Core, about: Sequence[str]) -> dict[str, str]:
    nodes = core.netlist
    widest = max(
        max([node.width, *(nodes[source].width + shift for source, shift in node.operands)]) for node in nodes
    )
    writer = _CExpressions(nodes, limbs=0 if widest <= NATIVE_BITS else widest // LIMB_BITS + 1)
    signals = [node for node in nodes if node.op not in (Op.PORT, Op.CONSTANT)]
    values = {
        "core": core,
        "module": f"{core.module}_fixed",
        "header": [*about, "", *port_lines(core)],
        "limbs": writer.limbs,
        "statements": [(node, writer.value(node)) for node in signals],
        "delays": [(node, writer.operand(node.operands[0])) for node in signals if node.op is Op.DELAY],
    }
    return {f"{core.module}_fixed.{suffix}": render(f"fixed.{suffix}", **values) for suffix in ("c", "h")}


class _CExpressions:
    """Expressions on int64_t or, with `limbs`, on a struct of that many 32-bit words."""

    def __init__(self, nodes: Netlist, limbs: int) -> None:
        self.nodes, self.limbs = nodes, limbs

    def value(self, node: Node) -> str:
        if node.op is Op.DELAY:
            return f"state->{node.name}" + f"[state->{node.name}_at]" * (node.samples > 1)
        first, *others = map(self.operand, node.operands)
        if node.op is Op.CLAMP:
            return f"clamped({first}, {self._literal(node.low)}, {self._literal(node.high)})"
        if not others:
            return first
        if self.limbs:
            return f"{node.op.name.lower()}({first}, {others[0]})"
        return f"{first} {_OPERATORS[node.op]} {others[0]}"

    def operand(self, operand: Operand) -> str:
        source = self.nodes[operand.node]
        text = self._literal(source.low) if source.op is Op.CONSTANT else source.name
        if source.op is Op.PORT and self.limbs:
            text = f"widened({text})"
        return f"shifted({text}, {max(operand.shift, 1 - source.width)})" if operand.shift else text

    def _literal(self, value: int) -> str:
        if not self.limbs:
            return f"INT64_C({value})"
        limbs = (f"0x{(value >> LIMB_BITS * n) % (1 << LIMB_BITS):x}u" for n in range(self.limbs))
        return f"(word){{{{{', '.join(limbs)}}}}}"
