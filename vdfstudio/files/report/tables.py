"""The report's tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from vdfstudio.core.chart import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.filter import Filter
from vdfstudio.fixedpoint.formats import WordFormat
from vdfstudio.fixedpoint.notation import coefficient_text
from vdfstudio.workflow.comparing import MULTIPLIERS, multipliers
from vdfstudio.workflow.core_verdict import CoreVerdict, judge_core
from vdfstudio.workflow.hardware import build_core, core_facts
from vdfstudio.workflow.result_rows import has_blank_zeros, result_rows
from vdfstudio.workflow.tune_step import tune_step

HOLDS = {None: "", True: "yes", False: "no"}


def metric_table(design: Design, minor: bool) -> DataTable:
    figures = [figure for figure in result_rows(design) if figure.is_minor == minor]

    def texts(values: Iterable[float | None]) -> list[str]:
        pairs = zip(figures, values, strict=True)
        return ["" if value is None else figure.metric.text(value) for figure, value in pairs]

    columns = {
        "Figure": [figure.metric.label for figure in figures],
        "Value" if design.discrete is None else "Discrete": texts(figure.value for figure in figures),
        "Full precision": texts(figure.ideal for figure in figures),
        "Limit": [figure.limit_text for figure in figures],
        "Holds": [HOLDS[None if figure.value is None else figure.holds(figure.value)] for figure in figures],
        "Meaning": [figure.metric.description for figure in figures],
    }
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    caption = "" if figures or minor else "The spec has no bands, so there is no error to measure."
    return DataTable(
        "More figures" if minor else "Figures",
        tuple(filled),
        tuple(zip(*filled.values(), strict=True)),
        caption,
    )


def hardware_section(design: Design) -> tuple[DataTable, CoreVerdict | None]:
    """The core's cost, and its own verdict where the filter meets the spec."""
    header, rows = ("Figure", "Value", "Meaning"), ()
    try:
        if design.discrete is None:
            row = (MULTIPLIERS.label, str(multipliers(design)), MULTIPLIERS.description)
            caption = "Quantize the design to get the adders, registers and latency of its core."
            return DataTable("Hardware cost", header, (row,), caption), None
        core = build_core(design)
        cost = DataTable("Hardware cost", header, tuple(map(tuple, core_facts(core, tune_step(design, core)))))
        return cost, judge_core(design, core) if design.meets_spec else None
    except VdfError as error:
        return DataTable("Hardware cost", header, rows, f"No core can be built: {error}"), None


def coefficient_tables(design: Design) -> list[DataTable]:
    """Every number reads back as exactly the coefficient."""
    table = partial(_coefficient_table, blank_zeros=has_blank_zeros(design))
    ideal = table("Full precision", design.filter, repr, _gain_text(design.filter))
    discrete, rules = design.discrete, design.rules
    if discrete is None:
        return [ideal]
    if rules is None:
        return [table("Discrete", discrete, repr, _gain_text(discrete)), ideal]
    words = WordFormat.of_filter(discrete, rules)
    text = partial(coefficient_text, words=words, rules=rules)
    scale = f"Words of {words.bits} bits, {words.fraction_bits} of them fractional. {_gain_text(discrete)}"
    return [
        table("Integers", discrete, partial(text, form="integer"), scale),
        table("Terms", discrete, partial(text, form="spt"), _gain_text(discrete)),
        ideal,
    ]


def _gain_text(filter: Filter) -> str:
    return "" if filter.gain == 1 else f"The gain is {filter.gain!r}."


def _coefficient_table(
    title: str, filter: Filter, text: Callable[[float], str], caption: str, blank_zeros: bool
) -> DataTable:
    """One line for each tap and one column for each of the filter's rows."""
    columns = [
        {
            tap: text(value) if value or not blank_zeros else ""
            for tap, value in enumerate(row.values.tolist(), row.first_index)
        }
        for row in filter.rows
    ]
    caption = f"{caption} A blank is a pruned zero.".strip() if blank_zeros else caption
    taps = sorted({tap for column in columns for tap in column})
    lines = tuple((str(tap), *(column.get(tap, "") for column in columns)) for tap in taps)
    return DataTable(title, ("n", *(row.label for row in filter.rows)), lines, caption)
