"""The figures of several designs, side by side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.charts.model import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.structure import TERMS, Metric
from vdfstudio.workflow.summary import delay_text, verdict
from vdfstudio.workflow.sweeps.profiles import peak_error_db

MULTIPLIERS = Metric(
    "multipliers",
    "Multipliers",
    "One for each coefficient that is not zero, a mirrored pair being one, and one for each power of δ.",
    digits=".0f",
)
PEAK_ERROR = Metric("peak_error_db", "Peak error", "The largest |H − ideal| in the band.", "dB", ".2f")
ABSENT = "–"


def multipliers(design: Design) -> int:
    """Of the full-precision filter, built without shifts and adders."""
    stored = design.structure.stored(design.spec, design.filter)
    tuning = design.structure.datapath(design.spec, design.filter).output.rows - 1
    return int(sum(np.count_nonzero(row) for row in stored) + tuning)


def comparison_table(designs: Sequence[Design]) -> DataTable:
    """One column for each design and one row for each figure that any of them has."""
    columns = [_facts(design) | _figures(design) for design in designs]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [(label, *(column.get(label, ABSENT) for column in columns)) for label in labels]
    if designs:
        rows.append(("Verdict", *map(verdict, designs)))
    return DataTable("Side by side", ("Design", *(design.name for design in designs)), tuple(rows))


def _facts(design: Design) -> dict[str, str]:
    rules, is_discrete = design.spec.discrete, design.discrete is not None
    words = f"{rules.bits} fraction bits" if rules else "discrete"
    return {
        "Structure": design.structure.title,
        "Size": design.delivered.size,
        "Total delay": delay_text(design),
        "Coefficients": words if is_discrete else "full precision",
        "Stored coefficients": str(sum(map(len, design.structure.stored(design.spec, design.delivered)))),
        **({TERMS.label: TERMS.text(design.metrics[TERMS.key])} if TERMS.key in design.metrics else {}),
    }


def _figures(design: Design) -> dict[str, str]:
    figures = (figure for figure in design.structure.known_metrics if figure.key in design.metrics)
    own = {figure.label: figure.text(design.metrics[figure.key]) for figure in figures}
    try:
        return {PEAK_ERROR.label: PEAK_ERROR.text(peak_error_db(design))} | own
    except KeyError:  # an import without bands has no error
        return own
