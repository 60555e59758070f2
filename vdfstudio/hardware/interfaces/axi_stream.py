"""AXI4-Stream ports around a datapath that cannot stall.

The flow control is by credits. A sample is let in only when a place in the output queue is free for its
result, so the datapath needs no clock enable, and no ready signal runs through the core without a register.
"""

from __future__ import annotations

from typing import NamedTuple

from vdfstudio.hardware.interfaces.queue import Queue
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import BIT, Shape, Signal, Value, index_shape, signed

QUEUE_LATENCY = 1  # clocks from `deliver` to m_axis_tvalid


def axi_module() -> Module:
    return Module("aclk", "aresetn", resets_low=True)


def whole_bytes(bits: int) -> int:
    return -(-bits // 8) * 8


class StreamInput(NamedTuple):
    """`taken` is high for one clock with each sample. Whoever takes them drives `ready`."""

    taken: Signal
    ready: Signal
    data: Signal
    user: Signal | None
    last: Signal


def stream_input(module: Module, data_bits: int, user_bits: int = 0) -> StreamInput:
    """The s_axis ports. Without `user_bits` there is no s_axis_tuser."""
    module.section("AXI4-Stream input")
    valid, ready = module.input("s_axis_tvalid", BIT), module.signal("can_take", BIT)
    is_open = module.wire("is_open", ready & ~module.reset)
    module.output("s_axis_tready", is_open)
    data = module.input("s_axis_tdata", Shape("vector", whole_bytes(data_bits)))
    user = module.input("s_axis_tuser", Shape("vector", user_bits)) if user_bits else None
    return StreamInput(
        module.wire("taken", valid & is_open),
        ready,
        module.wire("in_data", data.fit(signed(data_bits))),
        module.wire("tune", user.fit(signed(user_bits))) if user else None,
        module.input("s_axis_tlast", BIT),
    )


def queue_depth(latency: int, clocks_per_sample: int) -> int:
    """The places that keep up the full rate. One is free again the clock after its result has left."""
    return 1 << index_shape(-(-(latency + QUEUE_LATENCY + 1) // clocks_per_sample)).width


def output_queue(module: Module, depth: int, reserve: Value, last: Value, deliver: Value, data: Value) -> Value:
    """The m_axis ports. Returns whether a place is free.

    `reserve` takes a place and gives it its `last` mark; `deliver` later fills it with `data`, in the same
    order. `depth` is a power of two.
    """
    module.section("AXI4-Stream output queue")
    valid, passed = module.signal("has_result", BIT), module.signal("passed", BIT)
    queue = Queue.add(module, "queue", depth, reserve, deliver, passed)
    result, mark = queue.store("data", data), queue.mark("last", last)
    module.drive(valid, queue.has_data & ~module.reset)
    module.drive(passed, valid & stream_output(module, valid, result, mark))
    return module.wire("has_room", queue.has_room)


def stream_output(module: Module, valid: Value, data: Signal, last: Value) -> Signal:
    """The m_axis ports. Returns m_axis_tready."""
    module.output("m_axis_tvalid", valid)
    ready = module.input("m_axis_tready", BIT)
    module.output("m_axis_tdata", data.fit(Shape("vector", whole_bytes(data.width))))
    module.output("m_axis_tlast", last)
    return ready
