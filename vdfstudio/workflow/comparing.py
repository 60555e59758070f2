"""The metrics of several designs, side by side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from vdfstudio.core.chart import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.metric import TERMS, Metric
from vdfstudio.workflow.summary import delay_text, verdict

MULTIPLIERS = Metric(
    "multipliers",
    "Multipliers",
    "One for each coefficient that is not zero, a mirrored pair being one, and one for each power of δ.",
    digits=".0f",
)
PEAK_ERROR = Metric(
    "peak_error_db", "Peak error", "The largest |H − ideal| in the bands, unweighted.", "dB", ".2f"
)
ABSENT = "–"


def multipliers(design: Design) -> int:
    """Of the full-precision filter, built without shifts and adders."""
    stored = design.structure.stored(design.spec, design.filter)
    tuning = design.structure.datapath(design.spec, design.filter).output.rows - 1
    return int(sum(np.count_nonzero(row) for row in stored) + tuning)


def peak_error_db(design: Design) -> float:
    return design.structure.peak_error_db(design.spec, design.delivered, design.metrics)


def comparison_table(designs: Sequence[Design]) -> DataTable:
    """Set designs side by side, whatever their structures.

    "Peak error" is the largest |H − ideal| in each design's bands, in dB and without weights. Where weights
    make a design's own peak error differ, that has a row too.

    Args:
        designs: Any number of designs.

    Returns:
        A table of text. `header` names the designs, and `rows` has a row for each metric that any of them
        has: its label, then a cell for each design, with "–" where it does not apply.
    """
    columns = [_facts(design) | _metrics(design) for design in designs]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [(label, *(column.get(label, ABSENT) for column in columns)) for label in labels]
    if designs:
        rows.append(("Verdict", *map(verdict, designs)))
    return DataTable("Side by side", ("Design", *(design.name for design in designs)), tuple(rows))


def _facts(design: Design) -> dict[str, str]:
    words = f"{design.rules.bits} fraction bits" if design.rules else "discrete"
    return {
        "Structure": design.structure.title,
        "Size": design.delivered.size,
        "Total delay": delay_text(design),
        "Coefficients": "full precision" if design.discrete is None else words,
        "Stored coefficients": str(sum(map(len, design.structure.stored(design.spec, design.delivered)))),
        **({TERMS.label: TERMS.text(design.metrics[TERMS.key])} if TERMS.key in design.metrics else {}),
    }


def _metrics(design: Design) -> dict[str, str]:
    known = (metric for metric in design.structure.known_metrics if metric.key in design.metrics)
    cells = {metric.label: metric.text(design.metrics[metric.key]) for metric in known}
    if design.structure.objective(design.spec) not in design.metrics:  # an import without bands has no error
        return cells
    common = PEAK_ERROR.text(peak_error_db(design))
    own = cells.pop(PEAK_ERROR.label, common)
    return {PEAK_ERROR.label: common} | ({} if own == common else {"Weighted peak error": own}) | cells
