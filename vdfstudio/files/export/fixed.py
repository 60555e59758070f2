"""Fixed filters computed from a design: the taps at one δ, and polyphase tables."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.files.export.about import GAIN_INCLUDED, about
from vdfstudio.files.export.delimited import csv_text
from vdfstudio.files.export.source import ExportSource, Files
from vdfstudio.structures.farrow.spec import MAX_TAPS

MAX_TABLE_VALUES = 250_000


def write_taps(source: ExportSource) -> Files:
    design, tune = source.design, source.options.tune
    if not source.filter.is_tunable:
        tune = None
    elif tune is None:
        tune = design.spec.delta_at(0.5)
    numerator, denominator = design.transfer(tune)
    setting = [] if tune is None else [f"Tuning: {tune!r}."]
    setting.append(f"Total delay: {design.delay(tune):.12g} samples.")
    if len(denominator) == 1:
        layout, table = "one tap on each line in order of delay (newest sample first)", numerator[:, None]
    else:
        layout = "the numerator b and then the denominator a in powers of 1/z from 0"
        table = np.array([numerator, denominator])
    is_plain_fir = table.shape[1] == 1 and len(table) <= MAX_TAPS  # reads back as such, with no record
    record = None if is_plain_fir else source.whole_record(table)
    text = csv_text(source, about(source, layout, GAIN_INCLUDED, setting), record, table.tolist())
    return {f"{source.stem}_taps.csv": text}


def write_polyphase(source: ExportSource) -> Files:
    phases = source.options.phases
    length = len(source.filter.transfer(0.0)[0])
    if source.filter.is_tunable and phases * length > MAX_TABLE_VALUES:
        raise InputError(f"gives too large a table; use at most {MAX_TABLE_VALUES // length}", "phases")
    tables, setting = _steps(source, phases) if source.filter.is_tunable else _branches(source, phases)
    files: Files = {}
    for ending, table in tables.items():
        what = {"": "taps", "_b": "numerator", "_a": "denominator"}[ending]
        layout = f"row k holds the {what} of phase k of {phases} in order of delay (newest sample first)"
        lines = about(source, layout, GAIN_INCLUDED, setting)
        text = csv_text(source, lines, source.whole_record(table), table.tolist())
        files[f"{source.stem}_polyphase{ending}.csv"] = text
    return files


def _steps(source: ExportSource, phases: int) -> tuple[dict[str, Array], list[str]]:
    """Equal steps that stop one short of the range's end, which is the next sample's first phase."""
    design = source.design
    deltas = design.spec.delta_at(np.arange(phases) / phases)
    variables = design.spec.variable_at(np.arange(phases) / phases)
    numerators, denominators = map(np.array, zip(*map(source.filter.transfer, variables), strict=True))
    step = (design.spec.delta_at(1.0) - deltas[0]) / phases
    setting = [
        f"Tuning of phase k: {deltas[0]:.12g} + k * {step:.12g}.",
        f"Total delay: {design.delay(deltas[0]):.12g} samples in the first phase and "
        f"{design.delay(deltas[-1]):.12g} in the last.",
    ]
    return {"": numerators} if denominators.shape[1] == 1 else {"_b": numerators, "_a": denominators}, setting


def _branches(source: ExportSource, phases: int) -> tuple[dict[str, Array], list[str]]:
    """The usual polyphase split of a filter that has nothing to tune."""
    taps, _ = source.design.transfer()
    table = np.pad(taps, (0, -len(taps) % phases)).reshape(-1, phases).T
    setting = [
        f"Phase k holds taps k and k + {phases} and so on, padded with zeros.",
        f"Total delay: {source.design.delay():.12g} samples at the filter's own rate.",
    ]
    return {"": table}, setting
