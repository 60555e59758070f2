"""A sweep's points as CSV."""

from __future__ import annotations

import csv
import io
from pathlib import Path

from vdfstudio.files.atomic import write_file
from vdfstudio.files.text import csv_cell
from vdfstudio.workflow.sweeps.result import Sweep

# A spreadsheet reads a CSV file in the local code page.
_ASCII = str.maketrans({"×": "x", "−": "-", "≤": "<="})


def save_sweep(path: str | Path, sweep: Sweep) -> None:
    """Write a sweep as CSV, whole or not at all.

    Each point is a line: its series and setting, its values on the two axes, the size and the other metrics of
    its design, and the problem if it failed. Columns are named by the metrics' keys, and are in their units.

    Args:
        path: The file to write or replace. Its folder must exist.
        sweep: The result of `vdfstudio.sweep`.

    Raises:
        InputError: The file cannot be written.
    """
    axes = (sweep.x.key, sweep.y.key)
    metrics = (key for point in sweep.points if point.design for key in point.design.metrics)
    others = [key for key in dict.fromkeys(metrics) if key not in axes]
    text = io.StringIO()
    writer = csv.DictWriter(text, ["series", "setting", *axes, "size", *others, "problem"], lineterminator="\n")
    writer.writeheader()
    for point in sweep.points:
        words = {"series": point.series, "setting": point.setting, "problem": point.problem}
        numbers: dict[str, float] = {}
        if (design := point.design) is not None:
            words["size"] = design.delivered.size
            numbers = {**design.metrics, axes[0]: point.x, axes[1]: point.y}
        cells = {key: csv_cell(word.translate(_ASCII)) for key, word in words.items()}
        writer.writerow(cells | {key: f"{number:.10g}" for key, number in numbers.items()})
    write_file(Path(path), text.getvalue())
