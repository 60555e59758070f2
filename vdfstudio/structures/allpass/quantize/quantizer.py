"""The all-pass filter's side of `vdfstudio.quantization.driver`."""

from __future__ import annotations

from dataclasses import dataclass

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.structure import Structure
from vdfstudio.quantization.adders.search import can_build
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.quantizer import Quantizer, SearchGoal
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.quantize.rounding import rounded_stably
from vdfstudio.structures.allpass.quantize.search import AllpassSearch, allpass_banks
from vdfstudio.structures.allpass.spec import LIMIT_KEYS, AllpassSpec

Report = Progress[Outcome[AllpassFilter]]


def quantize_allpass(
    spec: AllpassSpec, ideal: AllpassFilter, progress: Report, structure: Structure[AllpassSpec, AllpassFilter]
) -> Outcome[AllpassFilter]:
    rules, goal = spec.discrete, AllpassGoal.of(spec)
    assert rules is not None
    if rules.minimize != "error":
        if not spec.error_limits:
            raise InputError(f"needs a limit to meet; set {LIMIT_KEYS}", "discrete.minimize")
        goal = goal.meeting(spec.error_limits)
    return Driver(structure, spec, rules, AllpassQuantizer(goal, ideal), progress).run()


@dataclass
class AllpassQuantizer(Quantizer[AllpassFilter, DiscreteSpec]):
    goal: AllpassGoal
    ideal: AllpassFilter
    searched_costs = ("terms",)

    def rounded(self, rules: DiscreteSpec, progress: Report) -> Outcome[AllpassFilter]:
        return rounded_stably(self.ideal, self.goal, rules, progress.check)

    def searched(self, rules: DiscreteSpec, goal: SearchGoal, progress: Report) -> Outcome[AllpassFilter]:
        return AllpassSearch(self.goal, self.ideal, rules, goal, progress).run()

    def builds_graphs(self, rules: DiscreteSpec) -> bool:
        return can_build(rules, allpass_banks(self.ideal, self.ideal.degree))
