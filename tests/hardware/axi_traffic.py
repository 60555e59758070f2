"""Runs inside the simulator: cocotbext-axi's source and sink, with random stalls on both sides."""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


def stalls(seed):
    """Short ones, and now and then one long enough to fill the core."""
    rng = random.Random(seed)
    while True:
        yield from [rng.random() < 0.4] * rng.choice([1, 1, 1, 2, 3, 40])


@cocotb.test()
async def frames_pass_whole_and_in_order(dut):
    frames = json.loads(Path(os.environ["TRAFFIC"]).read_text())
    dut.aresetn.value = 0
    cocotb.start_soon(Clock(dut.aclk, 10).start())
    await ClockCycles(dut.aclk, 2)
    source, sink = (
        kind(AxiStreamBus.from_prefix(dut, prefix), dut.aclk, dut.aresetn, False, byte_lanes=1)
        for kind, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
    )
    source.set_pause_generator(stalls(1))
    sink.set_pause_generator(stalls(2))
    await ClockCycles(dut.aclk, 1)
    dut.aresetn.value = 1
    for frame in frames:
        await source.send(AxiStreamFrame(frame["data"], tuser=frame["tune"]))
    for frame in frames:
        assert list((await with_timeout(sink.recv(), 100_000)).tdata) == frame["expected"]
    await ClockCycles(dut.aclk, 200)
    assert sink.empty()
