"""The search for discrete coefficients: beam passes from many centres, each followed by a local descent."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.progress import Progress
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch
from vdfstudio.quantization.search.m_algorithm import NO_BUDGET, Beam
from vdfstudio.quantization.search.parameters import log_uniform
from vdfstudio.quantization.search.surrogate import Bowl
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.quantize.frames import Frame, Words
from vdfstudio.structures.frm.quantize.model import POWERS, Aim, Model, Scored, Watch
from vdfstudio.structures.frm.quantize.walk import walk
from vdfstudio.structures.frm.response.layout import Point
from vdfstudio.structures.frm.response.target import Target

WIDTH = 150
POOL = 5
WALK_EVERY = 2
# The smoothing of a walk, against the norm of the pass.
WALK_SHARPNESS = (1.0, 4.0)
# Passes over part of a filter that may fail in a row before its descent ends.
PATIENCE = 4
FREE_SHARES = (0.4, 0.9)
KEEP_LARGE = 0.4  # the chance that the largest coefficients are the ones that stay
# The chance that a round goes on with a filter of the pool, rather than starting a new one.
REVISIT = 0.4
# The spread of the logarithm of each variable's priority. Other orders give other filters.
JITTER = 0.5
# The price of a term is tuned on narrow passes. A neper of it is worth about this many terms per coefficient.
PRICING_WIDTH, PRICING_PASSES, TERMS_PER_NEPER = 8, 8, 0.25
PRICES = (1e-20, 1e3)
# A budget gains from long moves that bring coefficients to zero.
LOOSE_RIDGE = 0.01
# Plain rounding, the first in the pool, is so far off that it would suggest too low a norm.
MAX_EXCESS = 0.4


class Search:
    """Finds the least ripple, or any that is `enough`. `report` gets the share done and the best so far."""

    def __init__(self, ideal: Point, target: Target, rules: FrmDiscreteSpec, progress: Progress) -> None:
        self._ideal, self._words, self._budget = ideal, Words(ideal.layout, rules), rules.total_terms
        self._work, self._check = Work.allowed(rules.effort, ideal.layout.multipliers), progress.check
        self._model = Model(ideal, target, self._work, progress)
        self._random = np.random.default_rng(rules.seed)

    def run(self, enough: float, report: Callable[[float, Scored], None]) -> Scored:
        rounded = self._model.scored(self._words.rounded(self._ideal.vector))
        report(0.0, rounded)
        if rounded.ripple <= enough:
            return rounded
        exact = self._model.scored(self._model.centre(Aim(POWERS[-2])).vector).ripple
        pool = [(rounded, Aim() if self._budget is None else Aim(ridge=LOOSE_RIDGE))]
        while self._work.fraction < 1 and pool[0][0].ripple > enough:
            parent, aim = pool[int(len(pool) * self._random.random() ** 2)]
            aim = aim.mutated(self._random, min(pool[0][0].ripple / max(exact, 1e-300) - 1, MAX_EXCESS))
            if self._random.random() < REVISIT * min(1.0, 2 * self._work.fraction):
                others = [entry for entry in pool if entry[0] is not parent]
                found = self._descend(parent, aim, self._frame_at(parent.point, aim), enough)
            else:
                others, (found, aim) = pool, self._explore(aim, enough)
            others = [entry for entry in others if entry[0].ripple != found.ripple]
            pool = sorted([*others, (found, aim)], key=lambda entry: entry[0].ripple)[:POOL]
            report(self._work.fraction, pool[0][0])
        return pool[0][0]

    def _frame_at(self, point: Point, aim: Aim) -> Frame:
        return self._words.frame(self._model.bowl(point, aim, downhill=False), self._work)

    def _explore(self, aim: Aim, enough: float) -> tuple[Scored, Aim]:
        centre = self._model.centre(aim)
        bowl = self._model.bowl(centre, aim, downhill=False)
        frame = self._words.frame(bowl, self._work)
        bowl = frame.bowl(bowl)
        aim = self._priced(aim, bowl, frame)
        leaves = self._beam(bowl, frame, aim.price, self._budget, WIDTH)
        start = self._best_of(frame.coefficients(leaves.values), self._model.watch(centre))
        return self._descend(start, aim, frame, enough), aim

    def _priced(self, aim: Aim, bowl: Bowl, frame: Frame) -> Aim:
        """With the price at which a pass spends about the whole budget by choice."""
        if self._budget is None:
            return aim
        for _ in range(PRICING_PASSES):
            leaves = self._beam(bowl, frame, aim.price, NO_BUDGET, PRICING_WIDTH)
            slope = TERMS_PER_NEPER * np.count_nonzero(leaves.values[0]) + 1
            nepers = np.clip((leaves.terms[0] - self._budget) / slope, -3, 3)
            aim = replace(aim, price=float(np.clip(aim.price * math.exp(nepers), *PRICES)))
            if abs(nepers) < 0.5 or aim.price in PRICES:
                break
        return aim

    def _beam(self, bowl: Bowl, frame: Frame, price: float, budget: int | None, width: int) -> Batch:
        members, price = frame.members, 0.0 if budget is None else price
        urgency = members.spacing(bowl.centre) ** 2 * np.exp(self._random.normal(0, JITTER, len(bowl.centre)))
        lattice = bowl.lattice(urgency, price, members.step, self._work)
        return Beam(members, width, price, budget).run(lattice, np.ones(1), self._work, self._check)

    def _best_of(self, vectors: Array, watch: Watch) -> Scored:
        allowed = vectors[self._words.in_range(vectors)]
        if not len(allowed):
            allowed = self._words.rounded(watch.point.vector)[None]
        return self._model.best_of(allowed, watch)

    def _descend(self, best: Scored, aim: Aim, frame: Frame, enough: float) -> Scored:
        """Solve parts of a filter again, with the weight on its own highest ripples, while that helps."""
        failures, watch = 0, self._model.watch(best.point)
        while failures < PATIENCE and best.ripple > enough and self._work.fraction < 1:
            if watch.point is not best.point:
                watch = self._model.watch(best.point)
            walks = self._words.is_lattice and failures % WALK_EVERY == 0
            vectors = self._walked(watch, aim, frame) if walks else self._resolved(best.point, aim, frame)
            found = self._best_of(vectors, watch)
            best, failures = (found, 0) if found.ripple < best.ripple else (best, failures + 1)
        return best

    def _freed(self, values: Array) -> Array:
        """Some coordinates at random. Where terms are counted, at times the hard, large ones stay."""
        keys = self._random.normal(size=len(values))
        if not self._words.is_lattice and self._random.random() < KEEP_LARGE:
            keys = JITTER * keys + np.log(np.abs(values) + self._words.members.step)
        return keys <= np.quantile(keys, self._random.uniform(*FREE_SHARES))

    def _resolved(self, point: Point, aim: Aim, frame: Frame) -> Array:
        power = int(np.clip(aim.power * 2.0 ** self._random.integers(-1, 2), POWERS[0], POWERS[-1]))
        bowl = frame.bowl(self._model.bowl(point, replace(aim, power=power), downhill=True))
        values = np.rint(frame.values(point.vector) / frame.members.step) * frame.members.step
        free = self._freed(values)
        budget = None if self._budget is None else self._budget - int(frame.members.cost(values[~free]).sum())
        leaves = self._beam(bowl.restricted(free, values), frame, aim.price, budget, WIDTH)
        candidates = np.tile(values, (len(leaves.values), 1))
        candidates[:, free] = leaves.values
        return frame.coefficients(candidates)

    def _walked(self, watch: Watch, aim: Aim, frame: Frame) -> Array:
        vectors = frame.axes.T * frame.members.step
        sharpness = aim.power * log_uniform(self._random, *WALK_SHARPNESS) / max(watch.errors.max(), 1e-30)
        return watch.point.vector + walk(watch.errors, watch.effects(vectors), sharpness, self._work) @ vectors
