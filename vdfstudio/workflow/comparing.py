"""The metrics of several designs, side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import DataTable
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.metric import NONZERO, TERMS, Metric
from vdfstudio.core.tolerances import ATTENUATION, PHASE_DELAY, RIPPLE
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
CORE_ROWS = ("Adders in the core", "Multipliers in the core")
# What unlike designs share comes first, in this order.
FIRST_ROWS = (
    *("Structure", "Method", "Size", "Total delay", "Coefficients", "Stored coefficients"),
    *(metric.label for metric in (NONZERO, TERMS, MULTIPLIERS)),
    *CORE_ROWS,
    *(metric.label for metric in (RIPPLE, ATTENUATION, PHASE_DELAY, PEAK_ERROR)),
)


def multipliers(design: Design) -> int:
    """Of the full-precision filter, built without shifts and adders. Segments share theirs."""
    stored = design.structure.stored(design.spec, design.filter)
    output = design.structure.datapath(design.spec, design.filter).output
    # Horner's rule starts at the highest power that has a coefficient.
    tuning = int((np.nonzero(output.matrix)[0] % output.rows).max(initial=0))
    return math.ceil(_nonzero(stored) / design.filter.segments) + tuning


def _nonzero(rows: Sequence[Array]) -> int:
    return sum(int(np.count_nonzero(row)) for row in rows)


def peak_error_db(design: Design) -> float:
    return design.structure.peak_error_db(design.spec, design.delivered, design.metrics)


def comparison_table(designs: Sequence[Design]) -> DataTable:
    """Set designs side by side, whatever their structures.

    "Peak error" is the largest |H − ideal| in each design's bands, in dB and without weights. Where weights
    make a design's own peak error differ, that has a row too. The core of each discrete design is built, to
    count its adders and multipliers.

    Args:
        designs: Any number of designs.

    Returns:
        A table of text. `header` names the designs, and `rows` has a row for each metric that any of them
        has: its label, then a cell for each design, with "–" where it does not apply.
    """
    return table_with_cores(designs, [core_cells(design) for design in designs])


def core_cells(design: Design) -> dict[str, str]:
    """What its core costs, by the row's label; nothing where it has no core. This can take seconds."""
    from vdfstudio.workflow.hardware import build_core

    try:
        core = build_core(design)
    except InputError:
        return {}
    return dict(zip(CORE_ROWS, (str(core.adders), str(core.multipliers)), strict=True))


def table_with_cores(designs: Sequence[Design], cores: Sequence[Mapping[str, str]]) -> DataTable:
    """`comparison_table`, given the `core_cells` of each design."""
    columns = [
        _metrics(design) | _facts(design) | {**core} for design, core in zip(designs, cores, strict=True)
    ]
    present = dict.fromkeys(label for column in columns for label in column)
    labels = dict.fromkeys(label for label in (*FIRST_ROWS, *present) if label in present)
    rows = [(label, *(column.get(label, ABSENT) for column in columns)) for label in labels]
    if designs:
        rows.append(("Verdict", *map(verdict, designs)))
    return DataTable("Side by side", ("Design", *(design.name for design in designs)), tuple(rows))


def _facts(design: Design) -> dict[str, str]:
    words = f"{design.rules.bits} fraction bits" if design.rules else "discrete"
    stored = design.structure.stored(design.spec, design.delivered)
    return {
        "Structure": design.structure.title,
        "Method": _method(design),
        "Size": design.delivered.size,
        "Total delay": delay_text(design),
        "Coefficients": "full precision" if design.discrete is None else words,
        "Stored coefficients": str(sum(map(len, stored))),
        NONZERO.label: str(_nonzero(stored)),
        MULTIPLIERS.label: str(multipliers(design)),
    }


def _method(design: Design) -> str:
    """How the filter was designed, and then how it was quantized, in the words of the spec."""
    spec = design.spec
    steps = ["imported" if design.imported else getattr(spec, "criterion", "minimax")]
    if getattr(spec, "prune", False) and not design.imported:
        steps.append("pruned")
    if design.discrete is not None and (rules := spec.discrete) is not None:
        steps.append(rules.method if rules.minimize == "error" else f"fewest {rules.minimize}")
    return ", ".join([*steps, "edited"] if design.edited else steps)


def _metrics(design: Design) -> dict[str, str]:
    known = (metric for metric in design.structure.known_metrics if metric.key in design.metrics)
    shared = design.structure.sweeps.band_figures(design.metrics)
    cells = {metric.label: metric.text(design.metrics[metric.key]) for metric in known}
    cells |= {metric.label: metric.text(value) for metric, value in shared.items()}
    if design.structure.objective(design.spec) not in design.metrics:  # an import without bands has no error
        return cells
    common = PEAK_ERROR.text(peak_error_db(design))
    own = cells.pop(PEAK_ERROR.label, common)
    return {PEAK_ERROR.label: common} | ({} if own == common else {"Weighted peak error": own}) | cells
