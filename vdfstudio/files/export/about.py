"""The comments that tell a reader how to use an exported file."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from vdfstudio.core.version import __version__
from vdfstudio.files.export.source import ExportSource
from vdfstudio.files.record import TAG, Record
from vdfstudio.hardware.backends.names import harmless_comment
from vdfstudio.workflow.summary import delay_text, metric_lines

WIDTH = 100
GAIN_INCLUDED = "real values, with the gain included"


def about(source: ExportSource, layout: str, scale: str, setting: Sequence[str] | None = None) -> list[str]:
    """Plain ASCII lines. `setting` replaces the formula, variable and delay in a table of fixed taps."""
    design = source.design
    precision = "discrete" if source.is_discrete else "full precision"
    # After a separator, the rest of a name would be a spreadsheet cell of its own, and perhaps a formula.
    name = re.sub('[,;"]', " ", harmless_comment(design.name))
    facts = [
        f"{name}: {source.filter.size}, {precision}. Written by VDF Studio {__version__}.",
        f"Layout: {layout}.",
        f"Scale: {scale}.",
        *(_use(source) if setting is None else setting),
        *metric_lines(design),
        "Spec: " + " ".join(_spec_items(design.spec.to_table())),
    ]
    # A name must not pass for a record, and wrapping may bring a tool's directive to the start of a line.
    plain = (harmless_comment(fact).replace(TAG, "record") for fact in facts)
    return [
        harmless_comment(line) for fact in plain for line in textwrap.wrap(fact, WIDTH, subsequent_indent="  ")
    ]


def commented(source: ExportSource, mark: str, lines: Sequence[str], record: Record | None = None) -> list[str]:
    if not source.options.comments:
        return []
    return [f"{mark} {line}" for line in (*lines, *(record.lines() if record else ()))]


def about_arrays(source: ExportSource) -> list[str]:
    """`about`, for a file that holds the filter's fields by name, the gain among them."""
    scale = f"real values; the output is multiplied by the gain, {source.filter.gain!r}"
    return about(source, f"one row for each of {row_order(source)}", scale)


def word_scale(source: ExportSource) -> str:
    words = source.words
    return (
        f"signed {words.bits}-bit words; coefficient = word * 2^-{words.fraction_bits}; "
        f"the output is multiplied by the gain, {source.filter.gain!r}"
    )


def row_order(source: ExportSource, descending: bool = False) -> str:
    """The rows by name, and the order of the taps in each."""
    rows = source.filter.rows[:: -1 if descending else 1]
    first = rows[0].first_index
    if (segments := source.filter.segments) > 1:
        names = f"{len(rows)} subfilters in {segments} segments, from {rows[0].name} to {rows[-1].name}"
        return f"{names}; taps from n = {first}, newest sample first"
    return f"{', '.join(row.name for row in rows)}; taps from n = {first}, newest sample first"


def _use(source: ExportSource) -> Iterator[str]:
    design = source.design
    if source.filter.formula:
        yield f"Formula: {source.filter.formula}"
    for key, value in source.scalars.items():
        if key != "gain":
            yield f"{key.capitalize()}: {value}"
    if source.filter.is_tunable and (ends := design.spec.tuning_range):
        first, last = (design.spec.variable_at(position) for position in (0.0, 1.0))
        yield (
            f"Variable: runs from {first:.12g} to {last:.12g} as the tuning runs from "
            f"{ends[0]:.12g} to {ends[1]:.12g}."
        )
    yield f"Total delay: {delay_text(design)}."


def _spec_items(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _spec_items(value, f"{prefix}{key}.")
        elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for number, item in enumerate(value, 1):
                yield from _spec_items(item, f"{prefix}{key}{number}.")
        elif key != "name":
            yield f"{prefix}{key}={value}".replace(", ", ",")
