"""The sweeps on offer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import suggestion
from vdfstudio.workflow.sweeps import budgets, nonzero, peak, size, structures
from vdfstudio.workflow.sweeps.plan import SweepPlan, Values


@dataclass(frozen=True)
class Kind:
    """`values` and `series` say what those two arguments list. `series` is empty where there is none."""

    label: str
    description: str
    values: str
    series: str
    plan: Callable[[Design, Values, Values], SweepPlan]
    field_names: Callable[[Design], tuple[str, str]]  # the same two in a word, for one design
    obstacle: Callable[[Design], str] = lambda design: ""  # why it does not apply; empty where it does


KINDS = {
    "size": Kind(
        "Error against size",
        "The error over taps × subfilters, or order × degree, with the spec's limit.",
        "Taps, orders, or taps of the shaping filter",
        "Subfilters, degrees, or taps of the longer mask",
        size.plan,
        size.field_names,
    ),
    "peak": Kind(
        "Squared against peak error",
        "From minimax to least squares, for several delays.",
        "Peak limits, as fractions of the way from minimax to least squares",
        "Total delays of a Farrow filter at the middle of its range",
        peak.plan,
        peak.field_names,
        peak.obstacle,
    ),
    "nonzero": Kind(
        "Error against coefficients",
        "The non-zero coefficients of the pruned filter and of the smallest full matrix, at several limits.",
        "Changes of the design's limits in dB; a negative one tightens them",
        "",
        nonzero.plan,
        lambda design: ("Limits ± dB", ""),
        nonzero.obstacle,
    ),
    "terms": Kind(
        "Error against terms",
        "Discrete coefficients under several budgets of terms, with the full-precision bound.",
        "Budgets of terms",
        "",
        budgets.plan_terms,
        lambda design: ("Terms", ""),
    ),
    "bits": Kind(
        "Error against bits",
        "Discrete coefficients of several word lengths, with the full-precision bound.",
        "Fraction bits",
        "",
        budgets.plan_bits,
        lambda design: ("Bits", ""),
    ),
    "adders": Kind(
        "Error against adders",
        "As for terms, with the adders of each design's core as the cost.",
        "Budgets of terms",
        "",
        budgets.plan_adders,
        lambda design: ("Terms", ""),
        budgets.adders_obstacle,
    ),
    "structures": Kind(
        "Lagrange, Farrow, all-pass",
        "For a fractional delay: the peak error of each structure against its multipliers.",
        "Taps of the Farrow filters; the all-pass orders are half of each",
        "",
        structures.plan,
        lambda design: ("Taps", ""),
        structures.obstacle,
    ),
}


def kinds_for(design: Design) -> list[str]:
    """None without bands, since there is then no error to measure."""
    has_bands = bool(design.spec.bands_at(0.5))
    return [name for name, kind in KINDS.items() if has_bands and not kind.obstacle(design)]


def check_kind(name: str) -> None:
    if name not in list(KINDS):
        raise InputError(f"'{name}' is not known; {suggestion(str(name), list(KINDS))}", "kind")


def make_plan(design: Design, name: str, values: Values = None, series: Values = None) -> SweepPlan:
    check_kind(name)
    if not (offered := kinds_for(design)):
        raise InputError("is missing, so there is no error to sweep; import the filter with a spec", "band")
    if name not in offered:
        cause = f"'{name}' does not apply to this design, as {KINDS[name].obstacle(design)}"
        raise InputError(f"{cause}; use one of {', '.join(offered)}", "kind")
    return KINDS[name].plan(design, values, series)
