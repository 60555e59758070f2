"""The circuit as a list of operations on integers. The model, the code and the counts all come from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

IN_DATA, TUNE, OUT_DATA = "in_data", "tune", "out_data"


class Op(Enum):
    PORT = auto()
    CONSTANT = auto()  # `low`
    SHIFT = auto()
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    CLAMP = auto()  # to `low`..`high`
    LOOKUP = auto()  # the entry of `table` for a signed operand, whose 0 picks the middle one
    DELAY = auto()  # by `samples`; the one operation whose operand may come later in the list


class Part(Enum):
    """The steps of a stage, in order."""

    LINES = "delay line"
    SEGMENT = "choice of segment"
    MATRIX = "constant matrix"
    HORNER = "Horner's rule"
    GAIN = "gain"
    STATE = "saturated state"
    OUTPUT = "output rounding"


class Block(NamedTuple):
    """One box of the block diagram: a part of the datapath's stage of this name."""

    stage_name: str
    part: Part


class Operand(NamedTuple):
    """⌊node · 2^shift⌋."""

    node: int
    shift: int = 0


@dataclass(frozen=True)
class Node:
    """One signal, which always lies from `low` to `high`. `stage` is its place in the pipeline."""

    name: str
    op: Op
    operands: tuple[Operand, ...]
    low: int
    high: int
    width: int
    block: Block
    samples: int = 0
    stage: int = 0
    registered: bool = False
    table: tuple[int, ...] = ()

    @property
    def register_bits(self) -> int:
        return self.width * (self.samples + self.registered)


Netlist = tuple[Node, ...]  # in the order of evaluation; the last node is the output


class Counts(NamedTuple):
    adders: int
    multipliers: int
    register_bits: int


def count(nodes: Iterable[Node]) -> Counts:
    listed = list(nodes)
    return Counts(
        sum(node.op in (Op.ADD, Op.SUBTRACT) for node in listed),
        sum(node.op is Op.MULTIPLY for node in listed),
        sum(node.register_bits for node in listed),
    )


def ancestors(nodes: Netlist, index: int) -> set[int]:
    """The node, and every node that it depends on."""
    found, waiting = {index}, [index]
    while waiting:
        new = {operand.node for operand in nodes[waiting.pop()].operands} - found
        found |= new
        waiting += new
    return found


def pruned(nodes: Netlist) -> Netlist:
    """The ports, and the nodes that the output depends on."""
    ports = {index for index, node in enumerate(nodes) if node.op is Op.PORT}
    places = {old: new for new, old in enumerate(sorted(ports | ancestors(nodes, len(nodes) - 1)))}
    return tuple(
        replace(nodes[old], operands=tuple(Operand(places[node], shift) for node, shift in nodes[old].operands))
        for old in places
    )
