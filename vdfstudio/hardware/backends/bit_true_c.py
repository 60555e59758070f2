"""The netlist as C99 without dependencies, bit for bit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from vdfstudio.hardware.backends.headers import port_lines
from vdfstudio.hardware.backends.rendering import render
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.engine import block_title
from vdfstudio.hardware.netlist import IN_DATA, Netlist, Node, Op, Operand

NATIVE_BITS = 63  # one spare, so that no sum of int64_t overflows on the way
LIMB_BITS = 32

_OPERATORS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*"}


def bit_true_c_files(core: Core, about: Sequence[str], lists_ports: bool = True) -> dict[str, str]:
    nodes = core.netlist
    widest = max(
        max([node.width, *(nodes[source].width + shift for source, shift in node.operands)]) for node in nodes
    )
    writer = _CExpressions(nodes, limbs=0 if widest <= NATIVE_BITS else widest // LIMB_BITS + 1)
    signals = [node for node in nodes if node.op not in (Op.PORT, Op.CONSTANT)]
    ports = {"in_code" if n.name == IN_DATA else f"{n.name}_code": n for n in nodes if n.op is Op.PORT}
    parameters = [f"int{32 if node.width <= 32 else 64}_t {name}" for name, node in ports.items()]
    values = {
        "core": core,
        "module": f"{core.module}_fixed",
        "header": [*about, "", *port_lines(core)] if lists_ports else about,
        "title": partial(block_title, core.datapath),
        "limbs": writer.limbs,
        "ports": ports,
        "parameters": ", ".join(parameters + ["int move"] * core.datapath.holds),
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
        if node.op is Op.LOOKUP:
            entry = (
                f"{node.name}_table[{f'narrowed({first})' if self.limbs else first} + {len(node.table) // 2}]"
            )
            return f"widened({entry})" if self.limbs else entry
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
