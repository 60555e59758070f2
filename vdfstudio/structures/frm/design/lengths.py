"""Pattern search (Hooke and Jeeves, 1961) over the three lengths of one plan.

    cost = multipliers + k·log(relative ripple),   near a relative ripple of 1

The length of a filter grows with its attenuation (Kaiser, 1974), and k is that rate, in multipliers per neper.
A p-norm fit estimates each ripple; only the last steps verify it by minimax.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations

from vdfstudio.core.progress import Progress
from vdfstudio.structures.frm.design.grid import Grid
from vdfstudio.structures.frm.design.joint import WITHIN, reach
from vdfstudio.structures.frm.design.plans import FactorPlan, is_within_limits, with_parity
from vdfstudio.structures.frm.design.pnorm import NormFit, fit
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint, Lengths
from vdfstudio.structures.frm.response.target import target_of
from vdfstudio.structures.frm.spec import FrmSpec

# A move adds this many pairs of taps to each subfilter.
Move = Sequence[int]


def _arrangements(*patterns: Move) -> list[Move]:
    return [move for pattern in patterns for move in sorted(set(permutations(pattern)))]


DROPS = _arrangements((-1, 0, 0))
# Some pairs of mask taps help only together with the next, so masks also trade two pairs at a time.
TRADES = [*_arrangements((1, -1, 0)), (0, 2, -2), (0, -2, 2), (2, -1, -1), (-2, 1, 1)]
VERIFIED_PER_ROUND = 3
MAX_ROUNDS = 40

# The norms that estimate a ripple, and the last one's usual share of the minimax ripple.
COLD_POWERS, WARM_POWERS, CLOSER_POWERS = (2, 4, 8, 16, 32), (4, 8, 16, 32), (64,)
NORM_SHARE = 0.89
# An estimate is good to a few percent, so a higher one than this is not checked.
HOPELESS = 1.03
# Length is in proportion to the attenuation less 13 dB (Kaiser), which is this many nepers of 8.686 dB.
FREE_NEPERS = 1.5
# That rate of exchange holds only near the limit. Spare ripple earns little, and excess costs more and more.
MAX_CREDIT, EXCESS_CURVATURE = 0.1, 3.0
# Growing stops when this many times the multipliers leave this share of the ripple.
GROWTH, MIN_GROWTH_GAIN = 1.5, 0.9
MAX_ENLARGEMENTS = 6


@dataclass(frozen=True)
class LengthTrial:
    """`ripple` is relative to the spec. It is exact where `meets` is true, and may be an estimate elsewhere."""

    point: FrmPoint
    ripple: float
    meets: bool = False

    @property
    def lengths(self) -> Lengths:
        return self.point.layout.lengths

    @property
    def multipliers(self) -> int:
        return self.point.layout.multipliers

    @property
    def rank(self) -> tuple[bool, int, float]:
        return not self.meets, self.multipliers if self.meets else 0, self.ripple


class LengthSearch:
    """Changes only the lengths that the spec leaves open, and fits no size twice."""

    def __init__(self, spec: FrmSpec, plan: FactorPlan, progress: Progress) -> None:
        self.plan, self._target, self._progress = plan, target_of(spec), progress
        self._fixed = spec.fixed_lengths
        nepers = -math.log(spec.passband_ripple * spec.stopband_ripple) / 2 - FREE_NEPERS
        self._multipliers_per_neper = sum(plan.lengths) / 2 / max(nepers, 1.0)
        self._estimates: dict[Lengths, LengthTrial] = {}
        self._verified_trials: dict[Lengths, LengthTrial] = {}
        self._current = self._estimate(plan.start(self._target), COLD_POWERS)

    @property
    def cost(self) -> float:
        """About the multipliers that would bring the best size so far to the limit of the ripple."""
        return self._cost(self._current)

    def improve(self, step_share: float) -> None:
        """Move the lengths, in steps of this share of each, while that lowers the cost."""
        for _ in range(MAX_ROUNDS):
            before = self._current
            shaping, mask, complement = (max(1, round(step_share * length / 2)) for length in before.lengths)
            first_sign = 1 if before.ripple > 1 else -1
            for move in ((0, mask, 0), (0, 0, complement), (0, mask, complement), ((shaping + 1) // 2, 0, 0)):
                for sign in (first_sign, -first_sign):
                    origin = self._current
                    options = self._neighbours(origin, [[sign * pairs for pairs in move]])
                    self._current = min([origin, *options], key=self._cost)
                    if self._current is not origin:
                        break
            if self._current is before:
                break

    def finish(self, max_multipliers: float) -> LengthTrial:
        """The fewest multipliers that truly meet the ripples, or the nearest miss."""
        best = self._grown(max_multipliers)
        if not best.meets and not any(self._fixed) and math.isinf(max_multipliers):
            best = self._enlarged() or best
        while best.meets and (cheaper := self._cheaper(best)) is not None:
            best = cheaper
        return best

    def _cost(self, trial: LengthTrial) -> float:
        excess = max(math.log(trial.ripple), -MAX_CREDIT)
        excess += EXCESS_CURVATURE * max(excess, 0) ** 2
        return trial.multipliers + self._multipliers_per_neper * excess

    def _fit(self, start: FrmPoint, powers: Sequence[int]) -> NormFit:
        return fit(start, Grid(start.layout, self._target), self._progress, powers)

    def _estimate(self, start: FrmPoint, powers: Sequence[int]) -> LengthTrial:
        lengths = start.layout.lengths
        if lengths not in self._estimates:
            found = self._fit(start, powers)
            self._estimates[lengths] = LengthTrial(found.point, found.norm / NORM_SHARE)
        return self._estimates[lengths]

    def _neighbours(self, origin: LengthTrial, moves: Iterable[Move]) -> list[LengthTrial]:
        trials = {}
        for move in moves:
            shaping, mask, complement = (
                fixed or max(length + 2 * pairs, 2 - length % 2)
                for fixed, length, pairs in zip(self._fixed, origin.lengths, move, strict=True)
            )
            lengths = shaping, mask, complement
            if lengths != origin.lengths and is_within_limits(FrmLayout(self.plan.masking.factor, lengths)):
                trials[lengths] = self._estimate(origin.point.resized(lengths), WARM_POWERS)
        return list(trials.values())

    def _verified(self, trial: LengthTrial) -> LengthTrial:
        """The trial with its true ripple, unless that is sure to be over the limit."""
        if trial.ripple > HOPELESS:
            return trial
        if trial.lengths not in self._verified_trials:
            found = reach(self._fit(trial.point, CLOSER_POWERS).point, self._target, self._progress)
            self._verified_trials[trial.lengths] = LengthTrial(
                found.point, found.ripple, found.ripple <= WITHIN
            )
        return self._verified_trials[trial.lengths]

    def _grown(self, max_multipliers: float) -> LengthTrial:
        """Add taps where they help most, in longer steps while the limit is still far off."""
        estimate = milestone = self._current
        pairs = 1
        while not self._verified(estimate).meets and estimate.multipliers < max_multipliers:
            moves = [*_arrangements((pairs, 0, 0)), (0, pairs, pairs), (pairs, pairs, pairs)]
            if not (options := self._neighbours(estimate, moves)):
                break
            before, estimate = estimate, _most_helpful(estimate, options)
            if estimate.ripple > HOPELESS + 3 * (before.ripple - estimate.ripple):
                pairs *= 2
            if estimate.multipliers > GROWTH * milestone.multipliers + 3 and estimate.ripple > HOPELESS:
                if estimate.ripple > MIN_GROWTH_GAIN * milestone.ripple:
                    return milestone
                milestone = estimate
        return self._verified(estimate)

    def _enlarged(self) -> LengthTrial | None:
        """Start afresh at ever larger sizes. With very loose ripples, a few more taps gain nothing."""
        for step in range(1, MAX_ENLARGEMENTS + 1):
            shaping, mask, complement = (with_parity(GROWTH**step * (n + 2), n % 2) for n in self.plan.lengths)
            lengths = shaping, mask, complement
            if not is_within_limits(FrmLayout(self.plan.masking.factor, lengths)):
                break
            trial = self._verified(self._estimate(self.plan.start(self._target, lengths), COLD_POWERS))
            if trial.meets:
                return trial
        return None

    def _cheaper(self, origin: LengthTrial) -> LengthTrial | None:
        """Drop taps. If no drop meets the ripples, trade taps between subfilters while that lowers them."""
        spare = int(-self._multipliers_per_neper * math.log(origin.ripple) / 3)
        for trial in self._neighbours(origin, _arrangements((-spare, 0, 0)) if spare > 1 else ()):
            if self._verified(trial).meets:
                return self._verified(trial)
        options, lowest = self._neighbours(origin, DROPS), math.inf
        while options:
            options.sort(key=lambda trial: trial.ripple)
            for trial in options[:VERIFIED_PER_ROUND]:
                if self._verified(trial).meets:
                    return self._verified(trial)
            if options[0].ripple >= lowest:
                break
            lowest, traded = options[0].ripple, self._neighbours(options[0], TRADES)
            options = [trial for trial in traded if trial.multipliers < origin.multipliers]
        return None


def _most_helpful(origin: LengthTrial, options: list[LengthTrial]) -> LengthTrial:
    return min(options, key=lambda t: math.log(t.ripple / origin.ripple) / (t.multipliers - origin.multipliers))
