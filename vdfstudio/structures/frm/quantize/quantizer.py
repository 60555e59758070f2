"""The frequency-response masking filter's side of `vdfstudio.quantization.driver`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.structure import Structure
from vdfstudio.quantization.adders.search import can_build, fewest_adders
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.quantizer import Quantizer, SearchGoal
from vdfstudio.quantization.search.evaluator import Candidate
from vdfstudio.structures.frm.design.joint import WITHIN
from vdfstudio.structures.frm.design.plans import is_within_limits
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.filter import SUBFILTERS, FrmFilter
from vdfstudio.structures.frm.quantize.adders import frm_banks, frm_search_model
from vdfstudio.structures.frm.quantize.rounding import WordRules
from vdfstudio.structures.frm.quantize.search import FrmSearch
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.target import Target, target_of
from vdfstudio.structures.frm.spec import FrmSpec

Report = Progress[Outcome[FrmFilter]]


def quantize_frm(
    spec: FrmSpec, ideal: FrmFilter, progress: Report, structure: Structure[FrmSpec, FrmFilter]
) -> Outcome[FrmFilter]:
    assert spec.discrete is not None
    return Driver(
        structure, spec, spec.discrete, FrmQuantizer(FrmPoint.of(ideal), target_of(spec)), progress
    ).run()


@dataclass
class FrmQuantizer(Quantizer[FrmFilter, FrmDiscreteSpec]):
    ideal: FrmPoint
    target: Target

    def rounded(self, rules: FrmDiscreteSpec, progress: Report) -> Outcome[FrmFilter]:
        words, vector, warnings = WordRules(self.ideal.layout, rules), self.ideal.vector, []
        if rules.method != "round":
            warnings.append("The filter is too large to search, so its coefficients were rounded.")
        if not words.in_range(vector):
            warnings.append(
                f"Coefficients as large as {np.abs(vector).max():.4g} do not fit the words and were clipped. "
                "The search rescales the subfilters, which avoids this."
            )
        return Outcome(FrmPoint(self.ideal.layout, words.rounded(vector)).filter, tuple(warnings))

    def searched(self, rules: FrmDiscreteSpec, goal: SearchGoal, progress: Report) -> Outcome[FrmFilter]:
        if not is_within_limits(self.ideal.layout):
            return self.rounded(rules, progress)
        if goal == "adders":
            return self._fewest_adders(rules, progress)
        return FrmSearch(self.ideal, self.target, rules, 0.0 if goal == "error" else WITHIN, progress).run()

    def builds_graphs(self, rules: FrmDiscreteSpec) -> bool:
        has_one_word = min(rules.word_lengths) == rules.bits
        return (
            has_one_word
            and is_within_limits(self.ideal.layout)
            and can_build(rules, frm_banks(self.ideal.layout))
        )

    def _fewest_adders(self, rules: FrmDiscreteSpec, progress: Report) -> Outcome[FrmFilter]:
        def outcome(found: Candidate) -> Outcome[FrmFilter]:
            return Outcome(FrmPoint(self.ideal.layout, found.values).filter, adder_graphs=found.adder_graphs)

        def reported(event: ProgressEvent[Candidate]) -> ProgressEvent[Outcome[FrmFilter]]:
            partial = None if event.partial is None else outcome(event.partial)
            return ProgressEvent(event.fraction, event.message, partial=partial)

        view = progress.mapped(reported)
        model = frm_search_model(self.ideal, self.target, rules, progress.muted())
        return outcome(fewest_adders(model, frm_banks(self.ideal.layout), rules, WITHIN**2, view))

    def capped(self, rules: FrmDiscreteSpec, key: str, count: int) -> FrmDiscreteSpec:
        if key != "bits":
            return super().capped(rules, key, count)
        return rules.replace(bits=count, subfilter_bits=[min(bits, count) for bits in rules.word_lengths])

    def shorter_words(self, rules: FrmDiscreteSpec) -> Mapping[str, FrmDiscreteSpec]:
        shorter = (np.array(rules.word_lengths) - np.eye(len(SUBFILTERS), dtype=int)).tolist()
        return {
            label.lower(): rules.replace(bits=max(lengths), subfilter_bits=lengths)
            for label, lengths in zip(SUBFILTERS.values(), shorter, strict=True)
            if min(lengths) > 0
        }
