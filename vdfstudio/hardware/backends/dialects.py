"""How Verilog and VHDL write one node. Every operand is cut or extended to the width of its result."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from itertools import groupby

from vdfstudio.hardware.netlist import Netlist, Node, Op, Operand

VHDL_INTEGER_LIMIT = 2**31


class Dialect(ABC):
    """Writes the expressions of one netlist, and notes which bits they read."""

    suffix: str
    zero_bit: str

    def __init__(self, nodes: Netlist) -> None:
        self.nodes = nodes
        self._read: dict[str, set[int]] = defaultdict(set)

    def expression(self, node: Node) -> str:
        """The node's value; for a delay, the value that enters it."""
        if node.op is Op.MULTIPLY:
            first, second = (self.nodes[operand.node] for operand in node.operands)
            return self.product(self._whole(first), self._whole(second), first.width + second.width, node.width)
        if self._adds_copies(node):
            return self._sum_of_copies(node)
        operands = [self._fitted(operand, node.width) for operand in node.operands]
        if node.op is Op.CLAMP:
            return self._clamped(node, operands[0])
        return (" - " if node.op is Op.SUBTRACT else " + ").join(operands)

    def unread_bits(self) -> list[str]:
        """The bits that no expression so far has read, as slices."""
        slices = []
        for node in self.nodes[:-1]:
            if node.op is not Op.CONSTANT:
                for is_read, run in groupby(range(node.width), self._read[node.name].__contains__):
                    bits = list(run)
                    slices += [] if is_read else [self._slice(node, bits[-1], bits[0])]
        return slices

    @abstractmethod
    def literal(self, value: int, width: int) -> str: ...

    @abstractmethod
    def bit_range(self, top: int, bottom: int) -> str: ...

    @abstractmethod
    def padded(self, bits: str, sign_bit: str, extension: int, zeros: int, width: int) -> str:
        """`bits`, sign-extended on the left and with zeros on the right."""

    @abstractmethod
    def prefixed(self, bit: str, bits: str) -> str: ...

    @abstractmethod
    def product(self, first: str, second: str, full_width: int, width: int) -> str: ...

    @abstractmethod
    def choice(self, condition: str, chosen: str, otherwise: str) -> str: ...

    def _adds_copies(self, node: Node) -> bool:
        """Whether the node adds two shifts of one word, in enough bits to take in both their signs."""
        if node.op is not Op.ADD or not 1 < self._widest(node) <= node.width <= self._widest(node) + 1:
            return False
        first, second = (self._unshifted(operand.node) for operand in node.operands)
        return first is second

    def _sum_of_copies(self, node: Node) -> str:
        """The shared sign is wired through: one net on both inputs of an adder cell hangs nextpnr's router."""
        source, below_sign = self.nodes[node.operands[0].node], self._widest(node) - 1
        operands = [self._fitted(operand, below_sign) for operand in node.operands]
        if node.width > below_sign + 1:
            operands = [self.prefixed(self.zero_bit, operand) for operand in operands]
        self._read[source.name].add(top := source.width - 1)
        return self.prefixed(source.name + self.bit_range(top, top), " + ".join(operands))

    def _widest(self, node: Node) -> int:
        return max(self.nodes[index].width + shift for index, shift in node.operands)

    def _unshifted(self, index: int) -> Node:
        node = self.nodes[index]
        return self._unshifted(node.operands[0].node) if node.op is Op.SHIFT else node

    def _whole(self, source: Node) -> str:
        if source.op is Op.CONSTANT:
            return self.literal(source.low, source.width)
        self._read[source.name].update(range(source.width))
        return source.name

    def _slice(self, source: Node, top: int, bottom: int) -> str:
        return source.name + ("" if top - bottom + 1 == source.width else self.bit_range(top, bottom))

    def _fitted(self, operand: Operand, width: int) -> str:
        source, zeros = self.nodes[operand.node], max(operand.shift, 0)
        bottom = min(max(-operand.shift, 0), source.width - 1)
        taken = min(source.width - bottom, width - zeros)
        if source.op is Op.CONSTANT or taken <= 0:
            value, half = source.low << zeros >> bottom, 1 << (width - 1)
            return self.literal((value + half) % (2 * half) - half, width)
        top = bottom + taken - 1
        self._read[source.name].update(range(bottom, top + 1))
        bits, extension = self._slice(source, top, bottom), width - zeros - taken
        if extension == zeros == 0:
            return bits
        return self.padded(bits, source.name + self.bit_range(top, top), extension, zeros, width)

    def _clamped(self, node: Node, text: str) -> str:
        source = self.nodes[node.operands[0].node]
        for relation, limit, can_pass in (
            ("<", node.low, source.low < node.low),
            (">", node.high, source.high > node.high),
        ):
            if can_pass:
                condition = f"{self._whole(source)} {relation} {self.literal(limit, source.width)}"
                text = self.choice(condition, self.literal(limit, node.width), text)
        return text


class Verilog(Dialect):
    suffix, zero_bit = "v", "1'b0"

    def literal(self, value: int, width: int) -> str:
        return f"{'-' * (value < 0)}{width}'sd{abs(value)}"

    def bit_range(self, top: int, bottom: int) -> str:
        return f"[{top}]" if top == bottom else f"[{top}:{bottom}]"

    def padded(self, bits: str, sign_bit: str, extension: int, zeros: int, width: int) -> str:
        signs = sign_bit if extension == 1 else f"{{{extension}{{{sign_bit}}}}}"
        parts = [signs] * (extension > 0) + [bits] + [f"{zeros}'d0"] * (zeros > 0)
        return f"{{{', '.join(parts)}}}"

    def prefixed(self, bit: str, bits: str) -> str:
        return f"{{{bit}, {bits}}}"

    def product(self, first: str, second: str, full_width: int, width: int) -> str:
        return f"{first} * {second}"

    def choice(self, condition: str, chosen: str, otherwise: str) -> str:
        return f"{condition} ? {chosen} : {otherwise}"


class Vhdl(Dialect):
    suffix, zero_bit = "vhd", "'0'"

    def literal(self, value: int, width: int) -> str:
        if abs(value) < VHDL_INTEGER_LIMIT:
            return f"to_signed({value}, {width})"
        return f'signed\'({width}x"{value % (1 << width):X}")'

    def bit_range(self, top: int, bottom: int) -> str:
        return f"({top} downto {bottom})"

    def padded(self, bits: str, sign_bit: str, extension: int, zeros: int, width: int) -> str:
        resized = f"resize({bits}, {width})"
        return f"shift_left({resized}, {zeros})" if zeros else resized

    def prefixed(self, bit: str, bits: str) -> str:
        return f"signed'({bit} & ({bits}))"

    def product(self, first: str, second: str, full_width: int, width: int) -> str:
        return f"{first} * {second}" if width == full_width else f"resize({first} * {second}, {width})"

    def choice(self, condition: str, chosen: str, otherwise: str) -> str:
        return f"{chosen} when {condition} else {otherwise}"


DIALECTS: dict[str, type[Verilog] | type[Vhdl]] = {"verilog": Verilog, "vhdl": Vhdl}
