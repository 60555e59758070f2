"""From a spec to the full-precision filter."""

from __future__ import annotations

from collections.abc import Callable

from vdfstudio.core.errors import InputError
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.structures.frm.design.direct import direct_details, direct_taps, embedded_direct, shortest_direct
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.design.joint import FULL_EFFORT_SIZE, WITHIN, least_sensitivity, minimax
from vdfstudio.structures.frm.design.plans import (
    MAX_MULTIPLIERS,
    MAX_SPAN,
    FactorPlan,
    is_within_limits,
    ranked_plans,
)
from vdfstudio.structures.frm.design.pnorm import fit
from vdfstudio.structures.frm.design.separate import design_separately
from vdfstudio.structures.frm.design.sizing import smallest
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.metrics import measure_ripples
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint
from vdfstudio.structures.frm.response.sensitivity import (
    ComponentSensitivity,
    MeanSensitivity,
    PeakSensitivity,
    Pieces,
    balanced,
)
from vdfstudio.structures.frm.response.target import target_of
from vdfstudio.structures.frm.spec import FrmSpec

MAX_DIRECT_TAPS = 30_000
MIN_SPEC_RIPPLE = 1e-8
SENSITIVITIES: dict[str, Callable[[FrmPoint], Pieces]] = {
    "mean-sensitivity": MeanSensitivity,
    "peak-sensitivity": PeakSensitivity,
    "component-sensitivity": ComponentSensitivity,
}
# At given lengths: the plans that are fitted, and how many of the best are then optimized.
PLANS_FITTED, STARTS = 12, 2
# A second start is worth optimizing only within this factor of the first one's error.
SECOND_START_RATIO = 1.1
# Where only the sensitivity is minimised, a start needs no lower relative ripple than this.
AMPLE = 0.7
SIZING_SHARE = 0.85


def design_frm(spec: FrmSpec, progress: Progress) -> Outcome[FrmFilter]:
    """Choose whatever the spec leaves open, and optimize the subfilters by its criterion."""
    _refuse_past_limits(spec)
    plans = _plans(spec)
    direct = shortest_direct(spec, progress)
    point = _masked(spec, plans, progress) if plans else None
    if point is None:
        point = _unmasked(spec, direct, progress)
    elif direct and _is_better_unmasked(spec, point, direct):
        point = direct
    outcome = Outcome(point.filter, _cost_warnings(spec, point, direct), details=direct_details(spec, direct))
    if not _meets(spec, point) and (spec.criterion in SENSITIVITIES or not all(spec.fixed_lengths)):
        raise _unreachable(spec, outcome)
    return outcome


def _refuse_past_limits(spec: FrmSpec) -> None:
    for key, ripple in spec.limits().items():
        if ripple < MIN_SPEC_RIPPLE:
            raise InputError(f"is {ripple:g}; the least that can be designed is {MIN_SPEC_RIPPLE:g}", key)
    if spec.estimated_taps() > MAX_DIRECT_TAPS:
        least_width = spec.estimated_taps(1e-6) * 1e-6 / MAX_DIRECT_TAPS * spec.nyquist
        raise InputError(
            f"makes the filter sharper than a direct form of {MAX_DIRECT_TAPS} taps, which is the limit; "
            f"keep it at least {1.01 * least_width:.3g} from the passband edge, or raise the ripples",
            "stopband_edge",
        )


def _plans(spec: FrmSpec) -> list[FactorPlan]:
    """The plans of a size that can be designed. There are none only where no factor works."""
    plans = ranked_plans(spec)
    possible = [plan for plan in plans if is_within_limits(FrmLayout(plan.masking.factor, plan.lengths))]
    limits = f"the limits are {MAX_MULTIPLIERS} multipliers and an impulse response of {MAX_SPAN} samples"
    first, second, third = (max(length, 1) for length in spec.fixed_lengths)
    if not is_within_limits(FrmLayout(spec.factor or 2, (first, second, third))):
        raise InputError(f"are too long; {limits}, so shorten them", "lengths")
    if plans and not possible:
        key = next((key for key in ("factor", "lengths") if getattr(spec, key)), "stopband_edge")
        remedy = "widen the transition band" if key == "stopband_edge" else "change it or leave it out"
        size = "/".join(map(str, plans[0].lengths))
        raise InputError(f"needs lengths of about {size}, and {limits}; {remedy}", key)
    return possible


def _masked(spec: FrmSpec, plans: list[FactorPlan], progress: Progress) -> FrmPoint:
    if spec.criterion == "separate":
        return design_separately(spec, plans, progress).point
    if all(spec.fixed_lengths):
        return _optimized(spec, _starts(spec, plans, progress.part(0, 0.2)), progress.part(0.2, 1))
    sized = smallest(spec, plans, progress.part(0, SIZING_SHARE))
    return _optimized(spec, [sized.point], progress.part(SIZING_SHARE, 1))


def _starts(spec: FrmSpec, plans: list[FactorPlan], progress: Progress) -> list[FrmPoint]:
    """Near-minimax filters of the given lengths, the best first."""
    target, plans, fits = target_of(spec), plans[:PLANS_FITTED], []
    for index, plan in enumerate(plans):
        progress.update(index / len(plans), f"Fitting factor {plan.masking.factor}")
        start = plan.start(target)
        enough = AMPLE if spec.criterion in SENSITIVITIES else 0.0
        fits.append(fit(start, Grid(start.layout, target), progress, enough=enough))
    fits.sort(key=lambda found: found.norm)
    return [found.point for found in fits[:STARTS] if found.norm <= SECOND_START_RATIO * fits[0].norm]


def _optimized(spec: FrmSpec, starts: list[FrmPoint], progress: Progress) -> FrmPoint:
    """The least sensitivity within the ripples, where that is asked and possible; else the least ripple."""
    target, sensitivity = target_of(spec), SENSITIVITIES.get(spec.criterion)
    progress.update(0.0, "Minimising the ripple")
    if sensitivity is None:
        return min((minimax(start, target, progress) for start in starts), key=lambda r: r.ripple).point
    reached = [minimax(start, target, progress, enough=WITHIN) for start in starts]
    best = min(reached, key=lambda result: result.ripple).point
    least = float(sensitivity(best).values.max())
    # The two signs of the scale lead to different minima, a few percent apart.
    signs = (1.0, -1.0) if best.layout.multipliers <= FULL_EFFORT_SIZE else (None,)
    origins = [balanced(result.point, sign) for result in reached if result.ripple <= WITHIN for sign in signs]
    for index, origin in enumerate(origins):
        for iterate in least_sensitivity(origin, target, sensitivity, progress):
            if iterate.sensitivity <= least:
                best, least = iterate.point, iterate.sensitivity
            shown = least if spec.discrete is None else None
            progress.update(
                (index + 0.5) / len(origins), "Minimising the sensitivity", shown, Outcome(best.filter)
            )
    # S₁² is so flat along the scale that the steps stall short of its minimum, which has a closed form.
    return balanced(best) if sensitivity is MeanSensitivity and origins else best


def _is_better_unmasked(spec: FrmSpec, masked: FrmPoint, direct: FrmPoint) -> bool:
    is_open = spec.factor is None and spec.masking_case == "any" and not any(spec.fixed_lengths)
    return is_open and (direct.layout.multipliers <= masked.layout.multipliers or not _meets(spec, masked))


def _unmasked(spec: FrmSpec, direct: FrmPoint | None, progress: Progress) -> FrmPoint:
    """Where no factor works, one mask does the filtering."""
    if direct and not any(spec.fixed_lengths):
        return direct
    point = embedded_direct(spec, direct, progress)
    return point if spec.criterion == "separate" else _optimized(spec, [point], progress)


def _meets(spec: FrmSpec, point: FrmPoint) -> bool:
    return measure_ripples(spec, point.filter)["relative_ripple"] <= 1


def _cost_warnings(spec: FrmSpec, point: FrmPoint, direct: FrmPoint | None) -> tuple[str, ...]:
    taps = direct_taps(spec, direct)
    multipliers = (taps + 1) // 2
    if multipliers > point.layout.multipliers:
        return ()
    verdict = "is cheaper" if multipliers < point.layout.multipliers else "costs no more"
    about = "" if direct else "about "
    warning = (
        f"A direct-form filter {verdict}: {about}{taps} taps meet this spec with {multipliers} multipliers, "
        f"against {point.layout.multipliers} here."
    )
    if direct and point.filter == direct.filter:
        warning += " The transition band is too wide for masking, so the mask alone is that filter."
    return (warning,)


def _unreachable(spec: FrmSpec, outcome: Outcome[FrmFilter]) -> UnreachableError:
    passband, stopband = (measure_ripples(spec, outcome.filter)[key] for key in spec.limits())
    if any(spec.fixed_lengths):
        remedy = "lengthen the subfilters, leave lengths out"
    else:
        remedy = "leave the factor out" if spec.factor else "widen the transition band"
    return UnreachableError(
        f"the ripples cannot be met: with {outcome.filter.size}, the best is {passband:.5g} in the passband "
        f"and {stopband:.5g} in the stopband; {remedy}, or raise the ripples",
        outcome,
    )
