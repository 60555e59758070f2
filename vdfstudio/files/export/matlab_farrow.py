"""The Farrow matrix in MATLAB's convention: a row for each tap, and descending powers of d from 0 to 1."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import Polynomial

from vdfstudio.core.arrays import Array
from vdfstudio.files.export.about import GAIN_INCLUDED, about
from vdfstudio.files.export.delimited import csv_text
from vdfstudio.files.export.source import ExportSource, Files

LAYOUT = "a row for each tap (newest sample first), and a column for each power of d, the highest first"


def write_matlab_farrow(source: ExportSource) -> Files:
    """A file for each segment, and for an all-pass one for each of b and a. A delay rises with d."""
    design, segments, files = source.design, source.filter.segments, Files()
    for segment, (sides, variables) in enumerate(source.polynomial_pieces()):
        tunes = [design.spec.delta_at((segment + end) / segments) for end in (0, 1)]
        delays = [design.delay(tune) for tune in tunes]
        order = slice(None, None, -1 if delays[1] < delays[0] else 1)
        setting = _setting(tunes[order], delays[order]) if source.filter.is_tunable else [_fixed(delays[0])]
        numerator, denominator = (_in_powers_of_d(side, *variables[order]) for side in sides)
        tables = {"": numerator} if len(denominator) == 1 else {"_b": numerator, "_a": denominator}
        for ending, table in tables.items():
            name = f"{source.stem}_farrow{f'_s{segment}' * (segments > 1)}{ending}.csv"
            lines = about(source, LAYOUT, GAIN_INCLUDED, setting)
            files[name] = csv_text(source, lines, source.whole_record(table), table.tolist())
    return files


def _in_powers_of_d(rows: Array, first: float, last: float) -> Array:
    """Substitutes first + (last − first)·d for the variable, and turns the matrix to MATLAB's layout."""
    substitution = np.zeros((len(rows), len(rows)))
    for power in range(len(rows)):
        expanded = (Polynomial([first, last - first]) ** power).coef
        substitution[: len(expanded), power] = expanded
    return (substitution @ rows)[::-1].T + 0.0


def _setting(tunes: list[float], delays: list[float]) -> list[str]:
    return [
        "Formula: tap n is polyval(row n of the matrix, d).",
        f"Variable: d runs from 0 to 1 as the tuning runs from {tunes[0]:.12g} to {tunes[1]:.12g}.",
        f"Total delay: {delays[0]:.12g} samples at d = 0 and {delays[1]:.12g} at d = 1.",
    ]


def _fixed(delay: float) -> str:
    return f"Total delay: {delay:.12g} samples."
