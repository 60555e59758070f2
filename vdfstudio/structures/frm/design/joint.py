"""All three subfilters optimized together, for the least ripple or the least sensitivity (Lim et al., 2007).

With r the peak error relative to the ripples, and subscript 0 for the start, `sqp` minimises

    r/r₀ + ε·S₁²/S₁₀²   for minimax,        S/S₀ + ρ·max(r, 1)   for a sensitivity S

The second is an exact penalty function: for a large enough ρ, its minimum is within the ripples.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.pnorm import MIN_RIPPLE
from vdfstudio.structures.frm.design.sqp import Iterate, MeritFunction, descend
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.sensitivity import MeanSensitivity, Pieces
from vdfstudio.structures.frm.response.target import Target, error_peaks

# Relative ripples. The optimizer aims at the first, and a filter within the second surely meets the spec.
TARGET_RIPPLE, WITHIN = 1 - 4e-5, 1 - 1e-5
# Minimax optima are nearly flat along directions in which S₁² grows without bound. This keeps it small.
TIE_BREAK = 1e-3
MINIMAX_TOLERANCE, SENSITIVITY_TOLERANCE = 3e-5, 1e-7
# A step costs about the cube of the multipliers. Larger filters get fewer steps: the late ones gain little.
MAX_STEPS, MIN_STEPS, FULL_EFFORT_SIZE = 60, 12, 120
# On excess ripple, in relative sensitivity. A low one converges faster, but may settle outside the limit.
PENALTIES = (5.0, 50.0, 1000.0)
# An excess this small comes from the last step's curvature, not from too low a penalty.
SLIGHT_EXCESS = 2e-3
# A trial is given up once this many steps like the last would not reach the limit.
PATIENCE = 8


def _max_steps(point: FrmPoint) -> int:
    return max(MIN_STEPS, round(MAX_STEPS * min(1.0, FULL_EFFORT_SIZE / point.layout.multipliers) ** 2))


def _minimax_steps(
    point: FrmPoint, target: Target, progress: Progress, subfilter: int | None
) -> Iterator[tuple[Iterate, float]]:
    floor = MIN_RIPPLE / min(band.ripple for band in target)
    ripple = max(error_peaks(point.impulse_response, target).worst, floor)
    tie_break = TIE_BREAK / MeanSensitivity(point).value if subfilter is None else 0.0
    goal = MeritFunction(target, 1 / ripple, tie_break, floor, subfilter=subfilter)
    for step in descend(point, goal, MINIMAX_TOLERANCE, _max_steps(point)):
        progress.check()
        yield step


def minimax(
    point: FrmPoint, target: Target, progress: Progress, subfilter: int | None = None, enough: float = 0.0
) -> Iterate:
    """The least ripple near `point`, or the first that is `enough`, changing all subfilters or one."""
    steps = (iterate for iterate, _ in _minimax_steps(point, target, progress, subfilter))
    best = next(steps)
    while best.ripple > enough and (iterate := next(steps, None)) is not None:
        # The tie-break must not carry a filter that meets the spec over its limit.
        if iterate.ripple <= max(WITHIN, best.ripple) or best.ripple > WITHIN:
            best = iterate
    return best


def reach(point: FrmPoint, target: Target, progress: Progress, subfilter: int | None = None) -> Iterate:
    """As `minimax`, but only until it is clear whether the ripples can be met."""
    for iterate, promised in _minimax_steps(point, target, progress, subfilter):
        excess = (iterate.ripple - WITHIN) * iterate.goal.ripple_weight
        if excess <= 0 or excess > PATIENCE * promised:
            break
    return iterate


def least_sensitivity(
    point: FrmPoint, target: Target, sensitivity: Callable[[FrmPoint], Pieces], progress: Progress
) -> Iterator[Iterate]:
    """Yield filters within the ripples on the way to the least sensitivity, starting from `point`."""
    for penalty in PENALTIES:
        goal = MeritFunction(
            target, penalty, 1 / float(sensitivity(point).values.max()), TARGET_RIPPLE, sensitivity
        )
        for iterate, _ in descend(point, goal, SENSITIVITY_TOLERANCE, _max_steps(point)):
            progress.check()
            if iterate.ripple <= WITHIN:
                yield iterate
        if iterate.ripple <= WITHIN:
            return
        restored = minimax(iterate.point, target, progress, enough=WITHIN)
        if restored.ripple <= WITHIN:
            yield Iterate(restored.point, goal)
            if iterate.ripple < 1 + SLIGHT_EXCESS:
                return
        point = iterate.point
