"""Plain rounding, kept inside the pole radius limit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.outcome import Outcome
from vdfstudio.quantization.rounding import round_to_rules
from vdfstudio.structures.allpass.design.goal import AllpassGoal
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.metric_keys import RADIUS, phrase
from vdfstudio.structures.allpass.response.poles import largest_radius
from vdfstudio.structures.allpass.response.stability import is_certified

# Factors on every pole's radius, tried in turn. The last gives A = 1, which is always certified.
PULLS = np.r_[1.0, 1 - np.geomspace(1e-5, 1, 30)]


def rounded_stably(
    ideal: AllpassFilter, goal: AllpassGoal, rules: DiscreteSpec, check: Callable[[], None]
) -> Outcome[AllpassFilter]:
    """The nearest allowed values; where these are past the limit, after pulling the poles inwards."""

    def rounded(pull: float) -> AllpassFilter:
        check()
        pulled = ideal.coefficients * pull ** np.arange(1, ideal.order + 1)
        return AllpassFilter(round_to_rules(pulled.ravel(), rules).reshape(pulled.shape) + 0.0)

    pull = next(pull for pull in PULLS if is_certified(rounded(pull), goal.tuning, goal.radius))
    if pull == 1:
        return Outcome(rounded(pull))
    radius = largest_radius(rounded(1.0), goal.tuning)[0]
    warning = (
        f"Plain rounding gives {phrase(RADIUS, radius)}, past the limit, so the poles were first pulled in "
        f"by {100 * (1 - pull):.3g} %. The search, or more bits, would do better."
    )
    return Outcome(rounded(pull), warnings=(warning,))
