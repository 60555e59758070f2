"""The factor and the lengths with the fewest multipliers that meet the ripples.

As in successive halving (Karnin et al., 2013), each stage keeps the plans of least estimated cost and refines
their lengths in smaller steps. The few that last are then sized exactly.
"""

from __future__ import annotations

import math

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.lengths import LengthSearch, LengthTrial
from vdfstudio.structures.frm.design.plans import FactorPlan
from vdfstudio.structures.frm.spec import FrmSpec

MAX_PLANS, SIZED_PLANS = 16, 3
# For each stage: how many plans are kept, and their step as a share of each length.
STAGES = ((10, 0.12), (6, 0.06), (4, 0.02))
# A plan is dropped when it costs this much more than the cheapest: a share, and a number of multipliers.
LAG_SHARE, LAG_MULTIPLIERS = 0.15, 3
# Longer filters keep fewer plans in each stage. They cost more to fit, and their estimates are closer.
FULL_EFFORT_TAPS = 1500
HALVING_SHARE = 0.7  # of the progress bar


def smallest(spec: FrmSpec, plans: list[FactorPlan], progress: Progress) -> LengthTrial:
    """The best filter of any plan. Each one that meets the ripples is reported as a partial result."""
    survivors = _halve(spec, plans, progress.part(0, HALVING_SHARE))
    progress, trials, fewest = progress.part(HALVING_SHARE, 1), [], math.inf
    for index, search in enumerate(survivors):
        if search.cost > fewest:
            break
        progress.update(index / len(survivors), f"Trimming factor {search.plan.masking.factor}")
        trials.append(trial := search.finish(fewest + LAG_MULTIPLIERS))
        if trial.meets and trial.multipliers < fewest:
            fewest, partial = trial.multipliers, Outcome(trial.point.filter)
            progress.update((index + 1) / len(survivors), f"Met with {fewest} multipliers", partial=partial)
    return min(trials, key=lambda trial: trial.rank)


def _halve(spec: FrmSpec, plans: list[FactorPlan], progress: Progress) -> list[LengthSearch]:
    thinning = min(1.0, FULL_EFFORT_TAPS / spec.estimated_taps())
    max_cost = plans[0].cost * (1 + 2 * LAG_SHARE) + LAG_MULTIPLIERS
    plans = [plan for plan in plans if plan.cost <= max_cost][: 1 + math.ceil(thinning * MAX_PLANS)]
    stages, searches = len(STAGES) + 1, []
    for index, plan in enumerate(plans):
        progress.update(index / len(plans) / stages, f"Fitting factor {plan.masking.factor}")
        searches.append(LengthSearch(spec, plan, progress))
    for stage, (count, step_share) in enumerate(STAGES, start=1):
        searches = _cheapest(searches, thinning * count, has_run=stage > 1)
        for index, search in enumerate(searches):
            progress.update(
                (stage + index / len(searches)) / stages, f"Sizing factor {search.plan.masking.factor}"
            )
            search.improve(step_share)
    return _cheapest(searches, thinning * SIZED_PLANS, has_run=True)


def _cheapest(searches: list[LengthSearch], count: float, has_run: bool) -> list[LengthSearch]:
    """Before its first stage a plan's lengths may be badly off, so its estimated cost counts too."""
    if not has_run:
        return sorted(searches, key=lambda s: min(s.cost, s.plan.cost * (1 + LAG_SHARE)))[: math.ceil(count)]
    searches = sorted(searches, key=lambda search: search.cost)[: math.ceil(count)]
    return [s for s in searches if s.cost <= searches[0].cost * (1 + LAG_SHARE) + LAG_MULTIPLIERS]
