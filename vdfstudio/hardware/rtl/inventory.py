"""What a module is made of, as written and before synthesis trims it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from vdfstudio.hardware.rtl.module import Module, Word
from vdfstudio.hardware.rtl.values import Constant, Mux, Operation, Product, Selection, Signal, Value


class Multiplier(NamedTuple):
    """The operands' widths, the wider first."""

    wide: int
    narrow: int


class MemoryUse(NamedTuple):
    """A RAM has one write port. A ROM has none. Only a memory with a clocked read can be a block RAM."""

    name: str
    depth: int
    width: int
    write_ports: int
    read_ports: int
    has_clocked_read: bool


class CaseTable(NamedTuple):
    """Constants that a case statement picks: a small ROM in logic."""

    entries: int
    width: int


@dataclass(frozen=True)
class Inventory:
    """Bits are summed over the whole module.

    Attributes:
        adders: Additions and subtractions, those of counters included.
        register_bits: With the registers at memories' outputs, and without the memories.
        multiplexer_bits: As two-way multiplexers, so that a choice among n words of w bits has (n − 1) · w.
        mask_bits: Choices between a word and a constant, which take only a gate.
    """

    multipliers: tuple[Multiplier, ...]
    memories: tuple[MemoryUse, ...]
    tables: tuple[CaseTable, ...]
    adders: int
    adder_bits: int
    comparator_bits: int
    register_bits: int
    multiplexer_bits: int
    mask_bits: int

    @property
    def ram_bits(self) -> int:
        return sum(memory.depth * memory.width for memory in self.memories if memory.write_ports)

    @property
    def rom_bits(self) -> int:
        in_memories = sum(memory.depth * memory.width for memory in self.memories if not memory.write_ports)
        return in_memories + sum(table.entries * table.width for table in self.tables)


def inventory(module: Module) -> Inventory:
    parts = [part for value in module.values() for part in value.walk()]
    clocked = [item for section in module.sections for group in section.registers.values() for item in group]
    sums = [part for part in parts if isinstance(part, Operation) and part.symbol in ("+", "-")]
    comparisons = [part for part in parts if isinstance(part, Operation) and part.symbol in ("==", "<")]
    choices = [part for part in parts if isinstance(part, Mux | Selection)]
    reads = [part.memory for part in parts if isinstance(part, Word)]
    clocked_reads = {value.memory for _, value in clocked if isinstance(value, Word)}
    return Inventory(
        multipliers=tuple(_multiplier(part) for part in parts if isinstance(part, Product)),
        memories=tuple(
            MemoryUse(m.name, m.depth, m.shape.width, int(not m.words), reads.count(m), m in clocked_reads)
            for section in module.sections
            for m in section.memories
        ),
        tables=tuple(
            CaseTable(sum(len(numbers) for numbers, _ in part.cases) + 1, part.width)
            for part in choices
            if isinstance(part, Selection) and not _signal_inputs(part)
        ),
        adders=len(sums),
        adder_bits=sum(part.width for part in sums),
        comparator_bits=sum(part.first.width for part in comparisons),
        register_bits=sum(target.width for target, _ in clocked if isinstance(target, Signal)),
        multiplexer_bits=sum(part.width * max(_signal_inputs(part) - 1, 0) for part in choices),
        mask_bits=sum(part.width for part in choices if 0 < _signal_inputs(part) < len(part.operands) - 1),
    )


def _multiplier(product: Product) -> Multiplier:
    narrow, wide = sorted(operand.width for operand in product.operands)
    return Multiplier(wide, narrow)


def _signal_inputs(choice: Value) -> int:
    return sum(not isinstance(option, Constant) for option in choice.operands[1:])
