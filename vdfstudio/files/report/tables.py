"""The report's tables."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from vdfstudio.core.chart import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.filter import Filter
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.fixedpoint.notation import coefficient_text
from vdfstudio.workflow.comparing import MULTIPLIERS, multipliers
from vdfstudio.workflow.hardware import build_core, core_facts
from vdfstudio.workflow.tune_step import tune_step


def metric_table(design: Design) -> DataTable:
    values = {**design.details, **design.metrics}
    columns = {"Value": values}
    if design.discrete is not None:
        columns = {"Discrete": values, "Full precision": dict(design.ideal_metrics)}
    if limits := design.spec.limits():
        columns["Limit"] = limits
    rows = tuple(
        (
            metric.label,
            *(metric.text(column[metric.key]) if metric.key in column else "" for column in columns.values()),
            metric.description,
        )
        for metric in design.structure.known_metrics
        if metric.key in values
    )
    caption = "" if rows else "The spec has no bands, so there is no error to measure."
    return DataTable("Figures", ("Figure", *columns, "Meaning"), rows, caption)


def hardware_table(design: Design) -> DataTable:
    header, rows = ("Figure", "Value", "Meaning"), ()
    try:
        if design.discrete is None:
            row = (MULTIPLIERS.label, str(multipliers(design)), MULTIPLIERS.description)
            caption = "Quantize the design to get the adders, registers and latency of its core."
            return DataTable("Hardware cost", header, (row,), caption)
        core = build_core(design)
        return DataTable("Hardware cost", header, tuple(map(tuple, core_facts(core, tune_step(design, core)))))
    except VdfError as error:
        return DataTable("Hardware cost", header, rows, f"No core can be built: {error}")


def coefficient_tables(design: Design) -> list[DataTable]:
    """Every number reads back as exactly the coefficient."""
    ideal = _coefficients("Full precision", design.filter, repr, _gain_text(design.filter))
    discrete, rules = design.discrete, design.rules
    if discrete is None:
        return [ideal]
    if rules is None:
        return [_coefficients("Discrete", discrete, repr, _gain_text(discrete)), ideal]
    words = WordFormat.of_filter(discrete, rules)
    text = partial(coefficient_text, words=words, rules=rules)
    scale = f"Words of {words.bits} bits, {words.fraction_bits} of them fractional. {_gain_text(discrete)}"
    return [
        _coefficients("Integers", discrete, partial(text, form="integer"), scale),
        _coefficients("Terms", discrete, partial(text, form="spt"), _gain_text(discrete)),
        ideal,
    ]


def _gain_text(filter: Filter) -> str:
    return "" if filter.gain == 1 else f"The gain is {filter.gain!r}."


def _coefficients(title: str, filter: Filter, text: Callable[[float], str], caption: str) -> DataTable:
    """One line for each tap and one column for each of the filter's rows."""
    columns = [dict(enumerate(map(text, row.values.tolist()), row.first_index)) for row in filter.rows]
    taps = sorted({tap for column in columns for tap in column})
    lines = tuple((str(tap), *(column.get(tap, "") for column in columns)) for tap in taps)
    return DataTable(title, ("n", *(row.label for row in filter.rows)), lines, caption)
