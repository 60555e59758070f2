"""A queue whose places are reserved before their data is ready, which is flow control by credits."""

from __future__ import annotations

from typing import NamedTuple

from vdfstudio.hardware.rtl.module import Module, word
from vdfstudio.hardware.rtl.values import Signal, Value, index_shape


class Queue(NamedTuple):
    """The counts of places so far. Each has one more bit than an address, to tell full from empty."""

    module: Module
    name: str
    depth: int
    reserve: Value
    fill: Value
    reserved: Signal
    filled: Signal
    sent: Signal

    @classmethod
    def add(cls, module: Module, name: str, depth: int, reserve: Value, fill: Value, send: Value) -> Queue:
        """`depth` is a power of two, from 2."""
        events = {"reserved": reserve, "filled": fill, "sent": send}
        counts = (module.counter(f"{name}_{key}", 2 * depth, event) for key, event in events.items())
        return cls(module, name, depth, reserve, fill, *counts)

    def mark(self, name: str, value: Value) -> Signal:
        """The value as it was when the oldest place was reserved."""
        return self._kept(name, value, self.reserved, self.reserve)

    def store(self, name: str, value: Value) -> Signal:
        """The value as it was when the oldest place was filled."""
        return self._kept(name, value, self.filled, self.fill)

    def _kept(self, name: str, value: Value, place: Signal, event: Value) -> Signal:
        memory = self.module.ram(f"{self.name}_{name}", value.shape, self.depth)
        self.module.write(memory, place, value, event)
        return self.module.wire(f"oldest_{name}", word(memory, self.sent))

    @property
    def has_room(self) -> Value:
        address = index_shape(self.depth)
        return ~self.reserved.fit(address).equals(self.sent.fit(address)) | self.reserved.equals(self.sent)

    @property
    def has_data(self) -> Value:
        return ~self.filled.equals(self.sent)
