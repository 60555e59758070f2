"""The fully parallel architecture: every operation of the netlist is built, and takes a sample each clock."""

from __future__ import annotations

from dataclasses import dataclass

from vdfstudio.core.datapath import Datapath
from vdfstudio.hardware.engine import EngineInput, EngineOutput, block_title
from vdfstudio.hardware.netlist import Netlist, Op
from vdfstudio.hardware.rtl.arithmetic import Arithmetic
from vdfstudio.hardware.rtl.delay_lines import DelayLines
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import HIGH, Signal, Value, signed


@dataclass(frozen=True, eq=False)
class ParallelEngine:
    """`clocked` is the netlist with its pipeline registers."""

    datapath: Datapath
    clocked: Netlist
    channels: int

    spacing = 1

    @property
    def latency(self) -> int:
        return self.clocked[-1].stage + 1

    def add_to(self, module: Module, given: EngineInput, strobe: Value | None = None) -> EngineOutput:
        """The delay lines move with each valid input, or else on a `strobe` of their own."""
        nodes = self.clocked
        line_stages = sorted({node.stage for node in nodes if node.op is Op.DELAY})
        last_line = max(line_stages, default=0)
        module.section("Which pipeline stages hold a sample")
        valid = _each_stage(module, "valid", given.valid, self.latency)
        strobes = valid if strobe is None else _each_stage(module, "move", strobe, last_line)
        keeps = _each_stage(module, "keep", given.move, last_line)
        lines = {
            n: DelayLines(module, strobes[n], self.channels, keeps[n], self.channels > 1) for n in line_stages
        }
        ports = (node.name for node in nodes if node.op is Op.PORT)
        arithmetic = Arithmetic(
            module, nodes, dict(zip(ports, filter(None, [*given.data, given.tune]), strict=True))
        )
        signals: dict[str, Signal] = {}
        for node in nodes:
            if node.op in (Op.PORT, Op.CONSTANT):
                continue
            module.section(block_title(self.datapath, node.block))
            signal = module.signal("rounded" if node is nodes[-1] else node.name, signed(node.width))
            arithmetic.values[node.name] = signals[node.name] = signal
            if node.op is not Op.DELAY:
                (module.clock if node.registered else module.drive)(signal, arithmetic.expression(node))
        for node in nodes:
            if node.op is Op.DELAY:
                module.section(block_title(self.datapath, node.block))
                lines[node.stage].connect(signals[node.name], arithmetic.expression(node), node.samples)
        return EngineOutput(valid[-1], signals[nodes[-1].name], HIGH)


def _each_stage(module: Module, name: str, bit: Value, last: int) -> list[Value]:
    stages = [bit]
    for stage in range(1, last + 1):
        stages.append(module.delayed(f"{name}_q{stage}", stages[-1], 1, reset=True))
    return stages
