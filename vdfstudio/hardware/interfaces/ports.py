"""An engine with its ports, as a module."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from vdfstudio.core.datapath import Datapath
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.hardware.engine import Engine, EngineInput, EngineOutput
from vdfstudio.hardware.interfaces import axi_stream
from vdfstudio.hardware.netlist import IN_DATA, OUT_DATA, TUNE
from vdfstudio.hardware.parallel.engine import ParallelEngine
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import BIT, HIGH, signed


class Interface(NamedTuple):
    """`latency` is what it adds to the engine's. `data_ports` carry the input, the tune and the output."""

    module: Callable[[Engine, Datapath, WordFormat, WordFormat | None], Module]
    latency: int
    data_ports: tuple[str, str, str]


def stalling_module(engine: ParallelEngine, data: WordFormat, tune: WordFormat | None) -> Module:
    """For the interpolating resampler: nothing moves while `enable` is low, and the lines move on `in_move`."""
    module = Module()
    module.enable, move = module.input("enable", BIT), module.input("in_move", BIT)
    given = _valid_inputs(module, engine.datapath, data, tune)
    return _with_outputs(module, engine.add_to(module, given, move))


def _valid_module(engine: Engine, datapath: Datapath, data: WordFormat, tune: WordFormat | None) -> Module:
    module = Module()
    given = _valid_inputs(module, datapath, data, tune)
    if datapath.holds:
        given = given._replace(move=module.input("in_move", BIT))
    return _with_outputs(module, engine.add_to(module, given))


def _valid_inputs(module: Module, datapath: Datapath, data: WordFormat, tune: WordFormat | None) -> EngineInput:
    valid = module.input("in_valid", BIT)
    names = [f"in_{name}" for name in datapath.inputs] if datapath.inputs[1:] else [IN_DATA]
    samples = [module.input(name, signed(data.bits)) for name in names]
    return EngineInput(valid, samples, module.input(TUNE, signed(tune.bits)) if tune else None, HIGH)


def _with_outputs(module: Module, result: EngineOutput) -> Module:
    module.output("out_valid", result.valid)
    module.output(OUT_DATA, result.data)
    return module


def _stream_module(engine: Engine, datapath: Datapath, data: WordFormat, tune: WordFormat | None) -> Module:
    if datapath.holds or datapath.inputs[1:]:  # an engine for another core, which has the stream's ports
        return _valid_module(engine, datapath, data, tune)
    module = axi_stream.axi_module()
    source = axi_stream.stream_input(module, data.bits, tune.bits if tune else 0)
    result = engine.add_to(module, EngineInput(source.taken, [source.data], source.user, HIGH))
    depth = axi_stream.queue_depth(engine.latency, engine.spacing)
    has_room = axi_stream.output_queue(module, depth, source.taken, source.last, result.valid, result.data)
    module.drive(source.ready, has_room & result.ready)
    return module


INTERFACES = {
    "valid": Interface(_valid_module, 0, (IN_DATA, TUNE, OUT_DATA)),
    "axi-stream": Interface(
        _stream_module, axi_stream.QUEUE_LATENCY, ("s_axis_tdata", "s_axis_tuser", "m_axis_tdata")
    ),
}
