"""A netlist's operations as values of a module. Every operand is cut or extended to the width of its result."""

from __future__ import annotations

from collections.abc import Mapping

from vdfstudio.hardware.netlist import Netlist, Node, Op
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import (
    LOW,
    Constant,
    Signal,
    Value,
    concatenate,
    mux,
    select,
    signed,
    unsigned,
)


class Arithmetic:
    """`values` has what stands for each node so far, by its name."""

    def __init__(self, module: Module, nodes: Netlist, known: Mapping[str, Value]) -> None:
        self.module, self.nodes = module, nodes
        self.values = dict(known)
        self._indexes: dict[Value, Signal] = {}

    def wired(self, node: Node) -> Value:
        """The node's value, with wires for it and for whatever it needs that is not yet known."""
        if node.op is Op.CONSTANT:
            return Constant(signed(node.width), node.low)
        if node.name not in self.values:
            self.values[node.name] = self.module.wire(node.name, self.expression(node))
        return self.values[node.name]

    def expression(self, node: Node) -> Value:
        """The node's value; for a delay, the value that enters it."""
        sources = [self.wired(self.nodes[operand.node]) for operand in node.operands]
        if node.op is Op.MULTIPLY:
            return (sources[0] * sources[1]).fit(node.width)
        if node.op is Op.LOOKUP:
            return self._looked_up(node, sources[0])
        if self._adds_copies(node):
            return self._sum_of_copies(node, sources)
        first, *others = self._fitted(node, sources, node.width)
        if node.op is Op.CLAMP:
            return self._clamped(node, sources[0], first)
        return first - others[0] if node.op is Op.SUBTRACT else first + others[0] if others else first

    def _fitted(self, node: Node, sources: list[Value], width: int) -> list[Value]:
        return [source.fit(width, shift) for source, (_, shift) in zip(sources, node.operands, strict=True)]

    def _looked_up(self, node: Node, index: Value) -> Value:
        if index not in self._indexes:
            self._indexes[index] = self.module.wire("segment_bits", index.fit(unsigned(index.width)))
        count = len(node.table)
        cases = {
            (n + count // 2) % count: Constant(signed(node.width), code) for n, code in enumerate(node.table)
        }
        choice = select(self._indexes[index], cases)
        return self.module.wire(f"{node.name}_rom", choice) if node.registered else choice

    def _clamped(self, node: Node, source: Value, value: Value) -> Value:
        operand = self.nodes[node.operands[0].node]
        if operand.low < node.low:
            value = mux(source.below(node.low), node.low, value)
        if operand.high > node.high:
            value = mux(Constant(source.shape, node.high).below(source), node.high, value)
        return value

    def _adds_copies(self, node: Node) -> bool:
        """Whether the node adds two shifts of one word, in enough bits to take in both their signs."""
        if node.op is not Op.ADD or not 1 < self._widest(node) <= node.width <= self._widest(node) + 1:
            return False
        first, second = (self._unshifted(operand.node) for operand in node.operands)
        return first is second

    def _sum_of_copies(self, node: Node, sources: list[Value]) -> Value:
        """The shared sign is wired through: one net on both inputs of an adder cell hangs nextpnr's router."""
        below_sign = self._widest(node) - 1
        first, second = self._fitted(node, sources, below_sign)
        if node.width > below_sign + 1:
            first, second = concatenate(LOW, first), concatenate(LOW, second)
        return concatenate(sources[0].bit(sources[0].width - 1), first + second, is_signed=True)

    def _widest(self, node: Node) -> int:
        return max(self.nodes[index].width + shift for index, shift in node.operands)

    def _unshifted(self, index: int) -> Node:
        node = self.nodes[index]
        return self._unshifted(node.operands[0].node) if node.op is Op.SHIFT else node
