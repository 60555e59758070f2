"""The size of a module on a Lattice ECP5, from its description alone.

Multipliers and memories are mapped by the rules that yosys follows. LUTs are a weighted sum of the bits of
adders, multiplexers and the like, with weights fitted to yosys's counts.
The benchmark of the cores measures how far off they are.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from vdfstudio.hardware.area import Area
from vdfstudio.hardware.rtl.inventory import Inventory, MemoryUse, inventory
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import BitSlice, Constant, Operation, Product, Signal, Value

DSP_BITS = 18
BLOCK_RAM_SHAPES = ((16384, 1), (8192, 2), (4096, 4), (2048, 9), (1024, 18), (512, 36))  # depth and width
LUT_RAM_DEPTH, LUT_RAM_WIDTH, LUT_RAM_LUTS = 16, 4, 6
# yosys's costs, by which it chooses among a block RAM, LUT RAMs and plain logic.
BLOCK_RAM_COST, LUT_RAM_COST, ROM_BIT_COST = 128, 4, 1 / 16


class Logic(NamedTuple):
    """The bits of each kind of logic; or the LUTs that one such bit takes."""

    adders: float
    chained_adders: float  # whose sum goes straight into another, and which yosys rebuilds as a carry-save tree
    comparators: float
    multiplexers: float
    masks: float
    rom_words: float  # a bit of every sixteen words
    ram_banks: float  # a bit of every LUT RAM past the first, among which a read must choose


LUTS_PER_BIT = Logic(1.03, 0.55, 0.35, 0.85, 1.2, 0.9, 1.1)


def estimated_area(module: Module) -> Area:
    parts, products = inventory(module), _products(module)
    in_blocks = [memory for memory in parts.memories if _is_block_ram(memory)]
    logic = sum(bits * luts for bits, luts in zip(_logic(module, parts, products), LUTS_PER_BIT, strict=True))
    lut_rams = sum(_lut_rams(memory) for memory in parts.memories if memory not in in_blocks)
    # A block RAM holds its own output register.
    flip_flops = parts.register_bits - sum(memory.width * memory.read_ports for memory in in_blocks)
    return Area(
        round(logic) + LUT_RAM_LUTS * lut_rams,
        flip_flops,
        sum(map(_dsp_blocks, products)),
        sum(map(_block_rams, in_blocks)),
    )


def _logic(module: Module, parts: Inventory, products: set[Product]) -> Logic:
    in_logic = [memory for memory in parts.memories if not _is_block_ram(memory)]
    roms = [(memory.depth, memory.width) for memory in in_logic if not memory.write_ports]
    roms += [(table.entries, table.width) for table in parts.tables]
    partial_sums = sum(
        (_pieces(product.first) * _pieces(product.second) - 1) * max(product.width - DSP_BITS, 0)
        for product in products
    )
    return Logic(
        parts.adder_bits + partial_sums,
        _chained_adder_bits(module),
        parts.comparator_bits,
        parts.multiplexer_bits,
        parts.mask_bits,
        sum(math.ceil(depth / LUT_RAM_DEPTH) * width for depth, width in roms),
        sum(
            (_banks(memory) - 1) * memory.width * memory.read_ports for memory in in_logic if memory.write_ports
        ),
    )


def _products(module: Module) -> set[Product]:
    """Equal products are built once."""
    return {part for value in module.values() for part in value.walk() if isinstance(part, Product)}


def _pieces(operand: Value) -> int:
    return math.ceil(operand.width / DSP_BITS)


def _dsp_blocks(product: Product) -> int:
    """A piece of one bit is left to logic, and a power of two is a shift."""
    if any(
        isinstance(part, Constant) and part.number >= 0 and part.number.bit_count() <= 1
        for part in product.operands
    ):
        return 0
    return math.prod(_pieces(operand) - (operand.width % DSP_BITS == 1) for operand in product.operands)


def _chained_adder_bits(module: Module) -> int:
    """Of the sums on wires that only another sum reads."""
    parts = [part for value in module.values() for part in value.walk()]
    readers = Counter(map(_source, parts))
    summed = {_source(operand) for part in parts if _is_sum(part) for operand in part.operands}
    wires = (wire for section in module.sections for wire in section.wires)
    return sum(
        value.width for target, value in wires if _is_sum(value) and readers[target] == 1 and target in summed
    )


def _source(value: Value) -> Value | None:
    return value.source if isinstance(value, BitSlice) else value if isinstance(value, Signal) else None


def _is_sum(value: Value) -> bool:
    return isinstance(value, Operation) and value.symbol in ("+", "-")


def _block_rams(memory: MemoryUse) -> int:
    blocks = min(
        math.ceil(memory.depth / depth) * math.ceil(memory.width / width) for depth, width in BLOCK_RAM_SHAPES
    )
    return blocks * memory.read_ports


def _banks(memory: MemoryUse) -> int:
    return math.ceil(memory.depth / LUT_RAM_DEPTH)


def _lut_rams(memory: MemoryUse) -> int:
    return _banks(memory) * math.ceil(memory.width / LUT_RAM_WIDTH) * memory.read_ports * memory.write_ports


def _is_block_ram(memory: MemoryUse) -> bool:
    otherwise = (
        LUT_RAM_COST * _lut_rams(memory) if memory.write_ports else ROM_BIT_COST * memory.depth * memory.width
    )
    return memory.has_clocked_read and BLOCK_RAM_COST * _block_rams(memory) <= otherwise
