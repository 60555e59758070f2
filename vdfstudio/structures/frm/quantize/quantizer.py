"""From the rules of `[discrete]` to a filter: by rounding, by search, or with the fewest bits or terms."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress
from vdfstudio.fixedpoint.terms import count_terms
from vdfstudio.quantization.fewest import Attempt, find_fewest
from vdfstudio.structures.frm.design.joint import WITHIN
from vdfstudio.structures.frm.design.plans import is_within_limits
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.filter import SUBFILTERS, FrmFilter
from vdfstudio.structures.frm.metrics import measure_ripples
from vdfstudio.structures.frm.quantize.rounding import WordRules
from vdfstudio.structures.frm.quantize.search import FrmSearch
from vdfstudio.structures.frm.quantize.surrogate import ScoredPoint
from vdfstudio.structures.frm.response.layout import Point
from vdfstudio.structures.frm.response.target import target_of
from vdfstudio.structures.frm.spec import FrmSpec

COMMON_BITS_SHARE = 0.7  # of the progress bar, before each subfilter's words are shortened by themselves
NEAR_MISS = 1.01  # a quick search that ends under this ripple is repeated in full


def quantize_frm(spec: FrmSpec, ideal: FrmFilter, progress: Progress, structure: object = None) -> Outcome:
    rules = spec.discrete
    assert rules is not None
    point = Point.of(ideal)
    if rules.minimize == "error":
        return _quantized(spec, point, rules, 0.0, progress)

    def attempt(trial: FrmDiscreteSpec, view: Progress) -> Attempt:
        capped = [min(bits, trial.bits) for bits in rules.word_lengths]
        return _attempt(spec, point, trial.replace(subfilter_bits=capped), view)

    common, scouts = rules.replace(subfilter_bits=None), rules.method == "search"
    if rules.minimize == "terms":
        return find_fewest(common, attempt, progress, scouts)
    outcome = find_fewest(common, attempt, progress.part(0, COMMON_BITS_SHARE), scouts)
    return _shortened(spec, point, rules, outcome, progress.part(COMMON_BITS_SHARE, 1))


def _attempt(spec: FrmSpec, ideal: Point, rules: FrmDiscreteSpec, progress: Progress) -> Attempt:
    outcome = _quantized(spec, ideal, rules, WITHIN, progress)
    ripple = _ripple(spec, outcome)
    terms = int(count_terms(Point.of(outcome.filter).vector, rules).sum())
    return Attempt(outcome, terms, f"the least ripple is {ripple:.5g} times its limit" if ripple > 1 else "")


def _ripple(spec: FrmSpec, outcome: Outcome) -> float:
    return measure_ripples(spec, outcome.filter)["relative_ripple"]


def _shortened(
    spec: FrmSpec, ideal: Point, rules: FrmDiscreteSpec, best: Outcome, progress: Progress
) -> Outcome:
    """Take bits from one subfilter at a time, while the ripples are still met."""
    lengths = [int(best.details[f"{name}_bits"]) for name in SUBFILTERS]
    for index, label in enumerate(SUBFILTERS.values()):
        while lengths[index] > 1:
            progress.update(index / len(lengths), f"Shortening the words: {label.lower()}", partial=best)
            shorter = [bits - (place == index) for place, bits in enumerate(lengths)]
            trial = rules.replace(bits=max(shorter), subfilter_bits=shorter, minimize="error")
            found = _attempt(spec, ideal, trial.replace(effort="quick"), progress.muted())
            if rules.effort != "quick" and 1 < _ripple(spec, found.outcome) < NEAR_MISS:
                found = _attempt(spec, ideal, trial, progress.muted())
            if found.shortfall:
                break
            details = {**best.details, **found.outcome.details}
            best, lengths = replace(best, filter=found.outcome.filter, details=details), shorter
    return best


def _quantized(
    spec: FrmSpec, ideal: Point, rules: FrmDiscreteSpec, enough: float, progress: Progress
) -> Outcome:
    details = {f"{name}_bits": bits for name, bits in zip(SUBFILTERS, rules.word_lengths, strict=True)}
    if rules.method == "round" or not is_within_limits(ideal.layout):
        return _rounded(ideal, rules, details)

    def report(fraction: float, best: ScoredPoint) -> None:
        shown = None if enough else best.ripple
        progress.update(fraction, "Searching", shown, Outcome(best.point.filter, details=details))

    best = FrmSearch(ideal, target_of(spec), rules, progress).run(enough, report)
    return Outcome(best.point.filter, details=details)


def _rounded(ideal: Point, rules: FrmDiscreteSpec, details: dict[str, int]) -> Outcome:
    words, warnings = WordRules(ideal.layout, rules), []
    if rules.method != "round":
        warnings.append("The filter is too large to search, so its coefficients were rounded.")
    if not words.in_range(ideal.vector):
        warnings.append(
            f"Coefficients as large as {np.abs(ideal.vector).max():.4g} do not fit the words and were clipped. "
            "The search rescales the subfilters, which avoids this."
        )
    return Outcome(Point(ideal.layout, words.rounded(ideal.vector)).filter, tuple(warnings), details=details)
