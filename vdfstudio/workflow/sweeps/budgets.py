"""Error against terms, bits or adders: one full-precision filter, quantized under several budgets."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import MAX_BITS
from vdfstudio.core.errors import InputError
from vdfstudio.core.metric import TERMS, Metric
from vdfstudio.core.sweeps import Changes
from vdfstudio.fixedpoint.terms import signed_digits
from vdfstudio.workflow.defaults import suggested_rules
from vdfstudio.workflow.designing import quantize_as_sized
from vdfstudio.workflow.sweeps.plan import (
    Measure,
    PointJob,
    SweepPlan,
    Values,
    metric_of,
    point_name,
    whole_numbers,
    with_spec,
)
from vdfstudio.workflow.sweeps.result import Sweep

BITS = Metric("bits", "Fraction bits", "Of each coefficient, without the sign.", digits=".0f")
ADDERS = Metric("adders", "Adders", "In the whole core, with shared subexpressions.", digits=".0f")

MAX_TERMS = 100_000
BIT_STEPS = range(-6, 2)  # from the design's own word length, or from one that is fine enough
# The default budgets, as shares of the design's own terms, or of those that plain rounding takes.
OWN_SHARES = (0.5, 0.6, 0.72, 0.85, 1.0, 1.2, 1.45, 1.75)
ROUNDED_SHARES = tuple(np.geomspace(0.2, 0.75, 8))


def adders_obstacle(base: Design) -> str:
    is_folded = base.spec.hardware is not None and base.spec.hardware.is_folded
    if is_folded or base.filter.segments > 1:
        return f"a {'folded core' if is_folded else 'core with segments'} has multipliers in place of adders"
    return ""


def plan_bits(base: Design, values: Values, series: Values) -> SweepPlan:
    rules: Changes = _rules(base, series) | dict.fromkeys(base.structure.sweeps.rules_tied_to_bits)
    offered = [rules["bits"] + step for step in BIT_STEPS if 1 <= rules["bits"] + step <= MAX_BITS]
    lengths = offered if values is None else whole_numbers(values, "values", MAX_BITS)
    budget = f"up to {rules['total_terms']} terms" if rules.get("total_terms") else "discrete"
    return _plan(base, BITS, _bits, budget, {f"{bits} bits": rules | {"bits": bits} for bits in lengths})


def plan_terms(base: Design, values: Values, series: Values) -> SweepPlan:
    return _plan_budgets(base, TERMS, metric_of("terms"), values, series)


def plan_adders(base: Design, values: Values, series: Values) -> SweepPlan:
    return _plan_budgets(base, ADDERS, _adders, values, series)


def _plan_budgets(base: Design, x: Metric, measure: Measure, values: Values, series: Values) -> SweepPlan:
    rules = _rules(base, series)
    budgets = _default_budgets(base, rules) if values is None else whole_numbers(values, "values", MAX_TERMS)
    choices = {f"up to {terms} terms": rules | {"total_terms": terms} for terms in budgets}
    return _plan(base, x, measure, f"{rules['bits']} bits", choices)


def _plan(base: Design, x: Metric, measure: Measure, curve: str, choices: dict[str, Changes]) -> SweepPlan:
    # What the searches minimise, which for some structures is not what the full-precision design does.
    error = base.structure.objective(base.spec.replace(discrete=next(iter(choices.values()))))
    ideal = replace(base, discrete=None, metrics=base.ideal_metrics)
    jobs = [
        PointJob(
            (0, rank), curve, setting, partial(_quantized, ideal, rules, setting), measure, metric_of(error)
        )
        for rank, (setting, rules) in enumerate(choices.items())
    ]
    y, limit = base.structure.metric(error), base.structure.limits(base.spec).get(error)
    title, bound = f"{y.label} against {x.label.lower()}", base.ideal_metrics.get(error)
    return SweepPlan(Sweep(title, x, y, (curve,), len(jobs), limit, bound=bound), jobs)


def _rules(base: Design, series: Values) -> dict[str, Any]:
    """The design's own rules, or quick searches on words that suit it; either way for the least error."""
    if series is not None:
        raise InputError("does not apply to this sweep, which has one curve; leave it out", "series")
    own = base.spec.discrete
    rules = own.to_table() if own else suggested_rules(base.structure, base) | {"effort": "quick"}
    return rules | {"minimize": "error"}


def _default_budgets(base: Design, rules: dict[str, Any]) -> list[int]:
    if own := base.metrics.get("terms"):
        budgets = [own * share for share in OWN_SHARES]
    else:
        stored = np.concatenate(base.structure.stored(base.spec, base.filter))
        rounded = signed_digits(np.ldexp(np.rint(np.ldexp(stored, rules["bits"])), -rules["bits"])).sum()
        budgets = [rounded * share for share in ROUNDED_SHARES]
    return sorted({min(max(round(budget), 1), MAX_TERMS) for budget in budgets})


def _quantized(ideal: Design, rules: Changes, setting: str) -> Design:
    return quantize_as_sized(with_spec(ideal, discrete=rules, name=point_name(ideal, setting)))


def _bits(design: Design) -> float:
    assert design.rules is not None
    return design.rules.bits


def _adders(design: Design) -> float:
    from vdfstudio.workflow.hardware import build_core

    return build_core(design).adders
