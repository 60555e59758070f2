"""The folded architecture, on the fewest multipliers that keep up.

This is time multiplexing with a static schedule. A sample's T non-zero terms, with mirrored taps as one, are
dealt out to ⌈T / C⌉ multiply-accumulators, where C is the clocks per sample. Horner's rule takes the clocks
that the last of them has left or, where those are too few, multipliers of its own. Each way of sharing is built
in turn, and the one with the fewest multipliers is kept.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.engine import EngineInput, EngineOutput
from vdfstudio.hardware.folded.arithmetic import Plan
from vdfstudio.hardware.folded.assembly import Assembly
from vdfstudio.hardware.folded.schedule import Schedule
from vdfstudio.hardware.folded.sharing import Sharing, TooSlowError, candidates
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import BIT, HIGH, signed


@dataclass(frozen=True, eq=False)
class FoldedEngine:
    datapath: Datapath
    plan: Plan
    spec: HardwareSpec
    sharing: Sharing
    schedule: Schedule

    @classmethod
    def cheapest(cls, datapath: Datapath, plan: Plan, spec: HardwareSpec) -> FoldedEngine:
        for sharings in candidates(plan, spec):
            engines = []
            for sharing in sharings:
                with suppress(TooSlowError):
                    engines.append(
                        cls(datapath, plan, spec, sharing, _rehearsed(datapath, plan, spec, sharing))
                    )
            if engines:
                break
        return min(engines, key=lambda engine: len(engine.schedule.units))

    @property
    def latency(self) -> int:
        return self.schedule.latency

    @property
    def spacing(self) -> int:
        """A core that has finished may take the next sample early, unless it is the one to set the pace."""
        period = self.spec.clocks_per_sample
        return period if self.spec.interface == "axi-stream" else min(period, self.latency)

    def add_to(self, module: Module, given: EngineInput) -> EngineOutput:
        assembly = Assembly(module, given, self.datapath, self.plan, self.spec, self.sharing, self.spacing)
        return EngineOutput(assembly.valid, assembly.data, assembly.timeline.is_ready)


def _rehearsed(datapath: Datapath, plan: Plan, spec: HardwareSpec, sharing: Sharing) -> Schedule:
    module = Module()
    data = [module.input(name, signed(spec.input_bits)) for name in datapath.inputs]
    given = EngineInput(module.input("valid", BIT), data, module.input("tune", signed(spec.tune_bits)), HIGH)
    return Assembly(module, given, datapath, plan, spec, sharing, spec.clocks_per_sample).schedule
