"""An FRM filter in the terms of the shared search for the fewest adders. Scores are squared ripple ratios."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from vdfstudio.core.progress import Progress
from vdfstudio.quantization.adders.graph import Bank
from vdfstudio.quantization.effort import Work
from vdfstudio.quantization.search.evaluator import Batch, Candidate, Evaluator, Merits, by_score
from vdfstudio.quantization.search.interface import SearchModel
from vdfstudio.quantization.search.parameters import SearchParameters
from vdfstudio.quantization.search.surrogate import Surrogate
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.quantize.surrogate import POWERS, FrmModel, FrmParameters
from vdfstudio.structures.frm.response.layout import FrmLayout, FrmPoint
from vdfstudio.structures.frm.response.target import Target

FINALISTS = 4  # measured in full, of the leaves that look best on the active set
# A loose ridge lets small coefficients move to zero, until the bilinear term spoils a pass from scratch. So it
# eases after each pass, unless that ended this far over the limit's power.
FIRST_RIDGE, EASING, FIRMING, SPOILED = 1.0, 0.5, 8.0, 4.0


def frm_banks(layout: FrmLayout) -> list[Bank]:
    """The shaping filter has a graph of its own. The masks are summed together, so they share one."""
    stages = {"shaped": np.flatnonzero(layout.owner == 0), "masked": np.flatnonzero(layout.owner > 0)}
    adders = layout.counts.astype(int)
    return [Bank.of(stage, 1, 0 * places, places, adders[places], places) for stage, places in stages.items()]


def frm_search_model(
    ideal: FrmPoint, target: Target, rules: FrmDiscreteSpec, progress: Progress[object]
) -> SearchModel:
    work = Work.allowed(rules.effort, ideal.layout.multipliers)
    model = FrmModel(ideal, target, work, progress)
    return SearchModel(
        ideal.vector, work, _Evaluator(model), _Surrogates(model, np.random.default_rng(rules.seed))
    )


class _Evaluator(Evaluator):
    def __init__(self, model: FrmModel) -> None:
        self._model = model

    def rank(self, batch: Batch, merits: Merits = by_score, fit_gain: bool = False) -> list[Candidate]:
        if len(batch) > FINALISTS:
            bounds = self._model.bounds(batch.values, self._model.active_set(batch.values[0])) ** 2
            batch = batch[np.argsort(merits(bounds, batch.terms), kind="stable")[:FINALISTS]]
        powers = np.array([self._model.scored(vector).score for vector in batch.values]) ** 2
        return batch.finalists(powers, powers, merits)

    def confirm(self, candidate: Candidate, fit_gain: bool = False) -> Candidate:
        return candidate


class _Surrogates:
    """From scratch it draws a linearisation point. A filter that is refined is its own."""

    learns = False

    def __init__(self, model: FrmModel, random: np.random.Generator) -> None:
        self._model, self._random, self._parameters = model, random, FrmParameters()
        self._parent: Candidate | None = None
        self._least, self._ridge = 1.0, FIRST_RIDGE

    def settle(self, ideal_error: float, check: Callable[[], None]) -> float:
        self._least = min(
            self._model.scored(self._model.centre(FrmParameters(POWERS[-1]))).score, ideal_error**0.5
        )
        return float(self._least**2)

    def restart(self, parent: Candidate | None) -> None:
        room = 1 / max(self._least, 0.5) - 1
        self._parent, self._parameters = parent, FrmParameters().mutated(self._random, room)

    def learn(self, candidates: Sequence[Candidate]) -> None:
        if self._parent is None:
            self._ridge *= FIRMING if candidates[0].score > SPOILED else EASING

    def surrogate(self, parameters: SearchParameters, counts_terms: bool) -> Surrogate:
        drawn = replace(self._parameters, ridge=self._ridge)
        if self._parent is None:
            return self._model.surrogate(self._model.centre(drawn), drawn, downhill=False)
        return self._model.surrogate(self._parent.values, self._parameters, downhill=True)
