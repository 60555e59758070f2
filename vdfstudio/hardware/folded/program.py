"""The ROM that tells one multiply-accumulator what to do at each step."""

from __future__ import annotations

from collections.abc import Sequence

from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import Constant, Shape, Signal, Value


class Program:
    """Fields side by side in one word, so that they share a block RAM. The first has the lowest bits."""

    def __init__(self, module: Module, name: str) -> None:
        self.module, self.name = module, name
        self._fields: dict[Signal, Sequence[int]] = {}

    def field(self, name: str, shape: Shape, numbers: Sequence[int]) -> Value:
        """Each step's number, one clock after that step. One that never changes takes no bits."""
        if len(set(numbers)) == 1:
            return Constant(shape, int(numbers[0]))
        signal = self.module.signal(f"{self.name}_{name}", shape)
        self._fields[signal] = numbers
        return signal

    @property
    def is_empty(self) -> bool:
        return not self._fields

    def close(self, step: Signal, notes: Sequence[str]) -> None:
        """The ROM has a word for every value of `step`, which may count on when the work is done."""
        words, offsets, width = [0] * len(notes), [], 0
        for signal, numbers in self._fields.items():
            words = [word | n % (1 << signal.width) << width for word, n in zip(words, numbers, strict=True)]
            offsets.append(width)
            width += signal.width
        idle = (1 << step.width) - len(words)
        shape = Shape("vector", width)
        rom = self.module.rom(f"{self.name}_program", shape, words + [0] * idle, [*notes, *["done"] * idle])
        instruction = self.module.read(f"{self.name}_instruction", rom, step)
        for signal, offset in zip(self._fields, offsets, strict=True):
            self.module.drive(signal, instruction.fit(signal.shape, -offset))
