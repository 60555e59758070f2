"""Delays by whole samples, for channels that take turns: registers where short, and a RAM where long."""

from __future__ import annotations

from vdfstudio.hardware.rtl.module import Module, successor
from vdfstudio.hardware.rtl.values import BIT, HIGH, Signal, Value, concatenate, index_shape, mux, unsigned

MIN_RAM_WORDS = 8  # a shorter delay takes less room in flip-flops than a RAM with its mask


class DelayLines:
    """Delays that all move on `strobe`, and read as zero after a reset.

    A sample that comes while `keep` is low is not stored: its channel's past stays as it was.
    """

    def __init__(self, module: Module, strobe: Value, channels: int, keep: Value, uses_ram: bool) -> None:
        self.module, self.channels, self.uses_ram = module, channels, uses_ram
        self.strobe, self.keep = (strobe & keep, HIGH) if channels == 1 else (strobe, keep)
        self._pointers: dict[int, tuple[Signal, Signal, Signal]] = {}

    def connect(self, target: Signal, source: Value, samples: int) -> None:
        """Makes `target` what `source` was some samples of the same channel ago."""
        if self.keep == HIGH:
            self._delay(target, source, samples * self.channels)
            return
        for remaining in reversed(range(samples)):
            tap = self.module.signal(f"{target.name}_less{remaining}", target.shape) if remaining else target
            self._delay(tap, self.module.wire(f"{tap.name}_kept", mux(self.keep, source, tap)), self.channels)
            source = tap

    def _delay(self, target: Signal, source: Value, words: int) -> None:
        module, width = self.module, target.width
        if words == 1:
            module.clock(target, source, self.strobe, reset=True)
        elif words < MIN_RAM_WORDS or not self.uses_ram:
            line = module.signal(f"{target.name}_line", unsigned(words * width))
            module.clock(line, concatenate(line.fit(line.width - width), source), self.strobe, True)
            module.drive(target, line.fit(target.shape, width - line.width))
        else:
            newest, oldest, is_full = self._pointer(words)
            memory = module.ram(f"{target.name}_ram", target.shape, words)
            module.write(memory, newest, source, self.strobe)
            module.drive(
                target, mux(is_full, module.read(f"{target.name}_read", memory, oldest, self.strobe), 0)
            )

    def _pointer(self, words: int) -> tuple[Signal, Signal, Signal]:
        """Where to write, where to read, and whether every word has been written since the reset."""
        if words not in self._pointers:
            module, name = self.module, f"ring{words}"
            newest, is_full = (
                module.signal(f"{name}_newest", index_shape(words)),
                module.signal(f"{name}_full", BIT),
            )
            oldest = module.wire(f"{name}_oldest", successor(newest, words))
            module.clock(newest, oldest, self.strobe, reset=True)
            module.clock(is_full, is_full | newest.equals(words - 1), self.strobe, reset=True)
            self._pointers[words] = newest, oldest, is_full
        return self._pointers[words]
