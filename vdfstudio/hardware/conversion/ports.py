"""A resampler's ports, as valid and ready pairs or as AXI4-Stream, and the queue that lets its output stall."""

from __future__ import annotations

from typing import NamedTuple

from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.interfaces.axi_stream import axi_module, stream_input, stream_output
from vdfstudio.hardware.interfaces.queue import Queue
from vdfstudio.hardware.resampler import RATIO_BITS
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import BIT, HIGH, Signal, Value, mux, signed, unsigned


class Intake(NamedTuple):
    """`newest` waits while `has_sample` is high. The form drives `wants_sample`, and `issue` as it uses one.

    `channel` is that of the next issue; it is None with one channel.
    """

    module: Module
    rate: Signal
    newest: Signal
    has_sample: Signal
    wants_sample: Signal
    issue: Signal
    channel: Signal | None

    def is_channel(self, number: int) -> Value:
        return HIGH if self.channel is None else self.channel.equals(number)

    def for_round(self, name: str, value: Value) -> Value:
        """The value as it was when this round's channel 0 was issued."""
        if self.channel is None:
            return self.module.named(name, value)
        held = self.module.register(f"{name}_held", value, self.issue & self.is_channel(0))
        return self.module.wire(name, mux(self.is_channel(0), value, held))


def add_intake(spec: HardwareSpec, rate_port: str) -> Intake:
    """A new module with its input ports."""
    module = axi_module() if spec.interface == "axi-stream" else Module()
    rate = module.input(rate_port, unsigned(RATIO_BITS))
    if spec.interface == "axi-stream":
        taken, wants_sample, data, *_ = stream_input(module, spec.input_bits)
    else:
        module.section("Input")
        valid, wants_sample = module.input("in_valid", BIT), module.signal("can_take", BIT)
        is_open = module.wire("is_open", wants_sample & ~module.reset)
        module.output("in_ready", is_open)
        taken, data = module.wire("taken", valid & is_open), module.input("in_data", signed(spec.input_bits))
    issue, has_sample = module.signal("issue", BIT), module.signal("has_sample", BIT)
    module.clock(has_sample, taken | (has_sample & ~issue), reset=True)
    channel = module.counter("channel", spec.channels, issue) if spec.channels > 1 else None
    return Intake(
        module, rate, module.register("newest", data, taken), has_sample, wants_sample, issue, channel
    )


def add_outlet(
    module: Module,
    spec: HardwareSpec,
    depth: int,
    reserve: Value,
    is_wanted: Value,
    deliver: Value,
    data: Value,
) -> Value:
    """The output ports. Returns whether a place is free.

    `reserve` takes a place, and `deliver` later fills it with `data`. One that `is_wanted` is not is dropped.
    """
    module.section("Output queue")
    leaves = module.signal("leaves", BIT)
    queue = Queue.add(module, "queue", depth, reserve, deliver, leaves)
    result, is_kept = queue.store("data", data), HIGH if is_wanted is HIGH else queue.mark("wanted", is_wanted)
    valid = module.wire("has_result", queue.has_data & is_kept & ~module.reset)
    if spec.interface == "axi-stream":
        passes = module.signal("passes", BIT)
        channel = module.counter("out_channel", spec.channels, passes) if spec.channels > 1 else None
        ready = stream_output(
            module, valid, result, HIGH if channel is None else channel.equals(spec.channels - 1)
        )
        module.drive(passes, valid & ready)
    else:
        module.output("out_valid", valid)
        ready = module.input("out_ready", BIT)
        module.output("out_data", result)
    module.drive(leaves, queue.has_data & (ready | ~is_kept))
    return module.wire("has_room", queue.has_room)
