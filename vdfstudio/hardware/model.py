"""The bit-true model: the netlist as a Python function on integers of any size.

Nothing wraps here, so a word that is too narrow in the RTL shows as a mismatch. The netlist is compiled,
which is about ten times as fast as walking it for each sample. The source holds numbers only, never names.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from vdfstudio.hardware.netlist import TUNE, Netlist, Node, Op, Operand

_FORMS = {Op.SHIFT: "{0}", Op.ADD: "{0} + {1}", Op.SUBTRACT: "{0} - {1}", Op.MULTIPLY: "{0} * {1}"}


def outputs(nodes: Netlist, steps: Iterable[tuple[int, ...]]) -> Iterator[int]:
    """The output code for each step from a reset on: each input, tune, and whether the delays then move."""
    namespace: dict[str, Any] = {"deque": deque}
    exec(_source(nodes), namespace)
    return namespace["run"](steps)


def _source(nodes: Netlist) -> str:
    delays = [(index, node) for index, node in enumerate(nodes) if node.op is Op.DELAY]
    inputs = [f"n{index}" for index, node in enumerate(nodes) if node.op is Op.PORT and node.name != TUNE]
    return "\n".join(
        [
            "def run(steps):",
            *(f"  line{index} = deque([0] * {node.samples}, {node.samples})" for index, node in delays),
            f"  for {', '.join(inputs)}, tune, move in steps:",
            *(f"    n{index} = {_expression(index, node)}" for index, node in enumerate(nodes)),
            f"    yield n{len(nodes) - 1}",
            "    if not move: continue",
            *(f"    line{index}.append({_operand(node.operands[0])})" for index, node in delays),
        ]
    )


def _expression(index: int, node: Node) -> str:
    operands = [_operand(operand) for operand in node.operands]
    match node.op:
        case Op.PORT:
            return "tune" if node.name == TUNE else f"n{index}"
        case Op.LOOKUP:
            return f"{node.table}[{operands[0]} + {len(node.table) // 2}]"
        case Op.CONSTANT:
            return str(node.low)
        case Op.DELAY:
            return f"line{index}[0]"
        case Op.CLAMP:
            return f"min(max({operands[0]}, {node.low}), {node.high})"
    return _FORMS[node.op].format(*operands)


def _operand(operand: Operand) -> str:
    node, shift = operand
    return f"n{node}" if shift == 0 else f"(n{node} << {shift})" if shift > 0 else f"(n{node} >> {-shift})"
