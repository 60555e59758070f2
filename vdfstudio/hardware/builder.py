"""Builds a netlist from arithmetic on real values, keeping the exact range of every integer.

Ranges come from interval arithmetic (Moore, 1966), with sums kept as linear forms so that like terms cancel:
a node s = Σₖ wₖ·xₖ lies from Σₖ min(wₖ·lowₖ, wₖ·highₖ) to Σₖ max(wₖ·lowₖ, wₖ·highₖ), and a product lies
between the least and the greatest product of its operands' ends. Value numbering merges equal operations.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from vdfstudio.core.errors import InputError
from vdfstudio.fixedpoint.formats import WordFormat, signed_width
from vdfstudio.hardware.netlist import OUT_DATA, Block, Netlist, Node, Op, Operand, pruned

MAX_WIDTH = 400  # Verilator multiplies signed words of up to 512 bits
MAX_SHIFT_REGISTER = 64  # samples in one node, so that its vector stays within every tool's limits
FLOAT_SLACK = 1e-9  # ranges that are found in floating point are widened by this much


class Wire(NamedTuple):
    """The real value sign · node · 2^exponent. Signs and shifts are free, so they live here."""

    node: int
    exponent: int = 0
    sign: int = 1

    def scaled(self, sign: int, shift: int = 0) -> Wire:
        return Wire(self.node, self.exponent + shift, self.sign * sign)


class NetlistBuilder:
    """Equal operations become one node. `None` stands for a value that is always zero."""

    def __init__(self, block: Block, remedy: str) -> None:
        self.remedy = remedy  # for a word that is too wide
        self.block = block  # given to the nodes made next
        self.nodes: list[Node] = []
        self.depths: list[int] = []  # operations between the ports and each node
        # Each node as a weighted sum of nodes that are not sums, so that x − x/4 is seen to shrink.
        self._sums: list[dict[int, int]] = []
        self._known: dict[object, int] = {}
        self._names: set[str] = set()

    def port(self, name: str, format: WordFormat, low: int, high: int) -> Wire:
        return Wire(self._new(name, Op.PORT, (), low, high, width=format.bits), -format.fraction_bits)

    def constant(self, value: int, exponent: int) -> Wire:
        return Wire(self._new("constant", Op.CONSTANT, (), value, value), exponent)

    def add(self, first: Wire | None, second: Wire | None, name: str) -> Wire | None:
        return self.sum(first, second, name) if first and second else first or second

    def sum(self, first: Wire, second: Wire, name: str) -> Wire:
        if first.sign < second.sign:
            first, second = second, first
        exponent, sign = min(first.exponent, second.exponent), first.sign * second.sign
        operands = tuple(Operand(wire.node, wire.exponent - exponent) for wire in (first, second))
        weights: dict[int, int] = {}
        for (node, shift), factor in zip(operands, (1, sign), strict=True):
            for source, weight in self._sums[node].items():
                weights[source] = weights.get(source, 0) + (factor * weight << shift)
        ends = [(weight * self.nodes[n].low, weight * self.nodes[n].high) for n, weight in weights.items()]
        op = Op.ADD if sign > 0 else Op.SUBTRACT
        index = self._new(name, op, operands, sum(map(min, ends)), sum(map(max, ends)))
        self._sums[index] = weights
        return Wire(index, exponent, first.sign)

    def multiply(self, first: Wire, second: Wire, name: str) -> Wire:
        a, b = self.nodes[first.node], self.nodes[second.node]
        corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        operands = Operand(first.node), Operand(second.node)
        index = self._new(name, Op.MULTIPLY, operands, min(corners), max(corners), max(a.width, b.width))
        return Wire(index, first.exponent + second.exponent, first.sign * second.sign)

    def align(self, wire: Wire, exponent: int, name: str, width: int = 1) -> Wire:
        """The wire with its low bits dropped, or zeros appended, and at least `width` bits wide."""
        node, shift = self.nodes[wire.node], wire.exponent - exponent
        if shift == 0 and node.width >= width:
            return wire
        low, high = (end << shift if shift > 0 else end >> -shift for end in (node.low, node.high))
        index = self._new(name, Op.SHIFT, (Operand(wire.node, shift),), low, high, width)
        return Wire(index, exponent, wire.sign)

    def positive(self, wire: Wire, name: str) -> Wire:
        """The same value with its sign in the node, which may cost a subtraction."""
        return wire if wire.sign > 0 else self.sum(self.constant(0, wire.exponent), wire, name)

    def clamp(self, wire: Wire, low: int, high: int, name: str) -> Wire:
        return wire._replace(node=self._new(name, Op.CLAMP, (Operand(wire.node),), low, high))

    def lookup(self, index: Wire, table: tuple[int, ...], exponent: int, name: str) -> Wire:
        """The entry that a signed index picks, counted from the middle."""
        if len(set(table)) == 1:
            return self.constant(table[0], exponent)
        return Wire(
            self._new(name, Op.LOOKUP, (Operand(index.node),), min(table), max(table), table=table), exponent
        )

    def delay(self, wire: Wire, samples: int, line: str, delay_so_far: int) -> Wire:
        while samples:
            step, source = min(samples, MAX_SHIFT_REGISTER), self.nodes[wire.node]
            samples, delay_so_far = samples - step, delay_so_far + step
            name, operands = f"{line}_z{delay_so_far}", (Operand(wire.node),)
            index = self._new(name, Op.DELAY, operands, source.low, source.high, source.width, step)
            wire = wire._replace(node=index)
        return wire

    def open_loop(self, name: str, low: int, high: int, exponent: int) -> Wire:
        """One sample of delay on a signal that `close_loop` names later."""
        return Wire(self._new(name, Op.DELAY, (), low, high, samples=1), exponent)

    def close_loop(self, delayed: Wire, source: Wire) -> None:
        self.nodes[delayed.node] = replace(self.nodes[delayed.node], operands=(Operand(source.node),))

    def range_of(self, wire: Wire | None) -> tuple[float, float]:
        if wire is None:
            return 0.0, 0.0
        node = self.nodes[wire.node]
        low, high = sorted(math.ldexp(wire.sign * end, wire.exponent) for end in (node.low, node.high))
        return low, high

    def narrow(self, wire: Wire | None, low: float, high: float) -> None:
        """Use a range that is known from elsewhere. Sums wrap, so their operands may stay wider."""
        if wire is None or (node := self.nodes[wire.node]).op not in (Op.ADD, Op.SUBTRACT, Op.SHIFT):
            return
        least, most = sorted(math.ldexp(wire.sign * end, -wire.exponent) for end in (low, high))
        slack = FLOAT_SLACK * max(-least, most)
        low, high = max(node.low, math.ceil(least - slack)), min(node.high, math.floor(most + slack))
        self.nodes[wire.node] = replace(node, low=low, high=high, width=signed_width(low, high))
        self._sums[wire.node] = {wire.node: 1}

    def finish(self, wire: Wire, format: WordFormat) -> Netlist:
        """The netlist whose output is this wire, which is positive and lies within the format."""
        output = Operand(wire.node, wire.exponent + format.fraction_bits)
        last = Node(OUT_DATA, Op.SHIFT, (output,), format.least, format.most, format.bits, self.block)
        return pruned((*self.nodes, last))

    def _new(
        self,
        name: str,
        op: Op,
        operands: tuple[Operand, ...],
        low: int,
        high: int,
        width: int = 1,
        samples: int = 0,
        table: tuple[int, ...] = (),
    ) -> int:
        width = max(width, signed_width(low, high))
        if width > MAX_WIDTH:
            raise InputError(f"the circuit needs words of over {MAX_WIDTH} bits; {self.remedy}", "discrete")
        identity = (op, operands or name, low, high, width, samples, table)
        if identity not in self._known:
            self._known[identity] = len(self.nodes)
            self._sums.append({len(self.nodes): 1})
            depth = max((self.depths[operand.node] for operand in operands), default=0)
            self.depths.append(depth + (op in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY)))
            node = Node(self._unique(name), op, operands, low, high, width, self.block, samples, table=table)
            self.nodes.append(node)
        return self._known[identity]

    def _unique(self, name: str) -> str:
        while name in self._names:
            name += "_next"
        self._names.add(name)
        return name
