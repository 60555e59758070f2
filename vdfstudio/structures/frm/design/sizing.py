"""The factor and the lengths with the fewest multipliers that meet the ripples.

Plans race on a cheap estimate of their cost. The few that last are then sized exactly.
"""

from __future__ import annotations

import math

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.lengths import LengthSearch, Trial
from vdfstudio.structures.frm.design.plans import Plan
from vdfstudio.structures.frm.spec import FrmSpec

STARTERS, FINALISTS = 16, 3
# Each heat of the race: how many plans run, and their step as a share of each length.
HEATS = ((10, 0.12), (6, 0.06), (4, 0.02))
# A plan leaves the race when it costs this much more than the leader: a share, and a number of multipliers.
LAG_SHARE, LAG_MULTIPLIERS = 0.15, 3
# Longer filters than this have fewer plans in each heat. They cost more to fit, and their estimates are closer.
FULL_FIELD_TAPS = 1500
RACE_SHARE = 0.7  # of the progress bar


def smallest(spec: FrmSpec, plans: list[Plan], progress: Progress) -> Trial:
    """The best filter of any plan. Each one that meets the ripples is reported as a partial result."""
    finalists = _race(spec, plans, progress.part(0, RACE_SHARE))
    progress, trials, fewest = progress.part(RACE_SHARE, 1), [], math.inf
    for index, search in enumerate(finalists):
        if search.cost > fewest:
            break
        progress.update(index / len(finalists), f"Trimming factor {search.plan.masking.factor}")
        trials.append(trial := search.finish(fewest + LAG_MULTIPLIERS))
        if trial.meets and trial.multipliers < fewest:
            fewest, partial = trial.multipliers, Outcome(trial.point.filter)
            progress.update((index + 1) / len(finalists), f"Met with {fewest} multipliers", partial=partial)
    return min(trials, key=lambda trial: trial.rank)


def _race(spec: FrmSpec, plans: list[Plan], progress: Progress) -> list[LengthSearch]:
    thinning = min(1.0, FULL_FIELD_TAPS / spec.estimated_taps())
    most_cost = plans[0].cost * (1 + 2 * LAG_SHARE) + LAG_MULTIPLIERS
    plans = [plan for plan in plans if plan.cost <= most_cost][: 1 + math.ceil(thinning * STARTERS)]
    stages, searches = len(HEATS) + 1, []
    for index, plan in enumerate(plans):
        progress.update(index / len(plans) / stages, f"Fitting factor {plan.masking.factor}")
        searches.append(LengthSearch(spec, plan, progress))
    for heat, (field, step_share) in enumerate(HEATS, start=1):
        searches = _leaders(searches, thinning * field, has_run=heat > 1)
        for index, search in enumerate(searches):
            progress.update(
                (heat + index / len(searches)) / stages, f"Sizing factor {search.plan.masking.factor}"
            )
            search.improve(step_share)
    return _leaders(searches, thinning * FINALISTS, has_run=True)


def _leaders(searches: list[LengthSearch], count: float, has_run: bool) -> list[LengthSearch]:
    """Before its first heat a plan's lengths may be badly off, so its estimated cost counts too."""
    if not has_run:
        return sorted(searches, key=lambda s: min(s.cost, s.plan.cost * (1 + LAG_SHARE)))[: math.ceil(count)]
    searches = sorted(searches, key=lambda search: search.cost)[: math.ceil(count)]
    return [s for s in searches if s.cost <= searches[0].cost * (1 + LAG_SHARE) + LAG_MULTIPLIERS]
