"""A MATLAB or Octave function that holds the coefficients and evaluates the filter."""

from __future__ import annotations

import textwrap

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.files.export.about import WIDTH, about_arrays, commented
from vdfstudio.files.export.delimited import text_of
from vdfstudio.files.export.source import ExportSource, Files


def write_m(source: ExportSource) -> Files:
    # The ending keeps a design called "filter" or "end" from hiding a word of the language.
    function, argument = f"{source.stem}_filter", "(tune)" if source.filter.is_tunable else "()"
    usage = [
        f"{function.upper()} The filter as b and a, for filter(b, a, x) or freqz(b, a).",
        "The third result holds the stored coefficients.",
    ]
    notes = about_arrays(source)
    record = source.record(scalars_in_file=True, arrays=[f"stored.{key}" for key in source.fields])
    body = [line for key, value in source.fields.items() for line in _assignment(f"stored.{key}", value)]
    lines = [f"function [b, a, stored] = {function}{argument}", *commented(source, "%", usage + notes, record)]
    return {f"{function}.m": text_of([*lines, "", *body, "", *_evaluation(source), "end"])}


def _evaluation(source: ExportSource) -> list[str]:
    spec = source.design.spec
    if not source.filter.is_tunable or spec.tuning_range is None:
        numerator, denominator = source.design.transfer()
        return [*_side(source, "b", numerator), *_side(source, "a", denominator)]
    low, high = spec.tuning_range
    first, last = (float(spec.variable_at(position)) for position in (0.0, 1.0))
    position = [
        f"position = (tune - ({low!r})) / {high - low!r};",
        "if ~isscalar(tune) || ~(abs(position - 0.5) <= 0.5 + 1e-9)",
        f"    error('tune must be one value from {low:g} to {high:g}');",
        "end",
    ]
    if (segments := source.filter.segments) > 1:
        rows = len(source.filter.rows) // segments
        return [
            *position,
            f"segment = max(min(floor({segments} * position), {segments - 1}), 0);",
            f"variable = 2 * ({segments} * position - segment) - 1;",
            "",
            "% A segment's row k + 1 multiplies variable^k.",
            f"piece = stored.coefficients({rows} * segment + (1:{rows}), :);",
            f"b = stored.gain * (variable .^ (0:{rows - 1})) * piece;",
            "a = 1;",
        ]
    numerator, denominator = map(_trimmed, source.filter.polynomials())
    return [
        *position,
        f"variable = {first!r} + {last - first!r} * position;",
        "",
        "% Row k + 1 multiplies variable^k.",
        *_side(source, "numerator", numerator),
        *_side(source, "denominator", denominator),
        f"b = (variable .^ (0:{len(numerator) - 1})) * numerator;",
        f"a = (variable .^ (0:{len(denominator) - 1})) * denominator;",
    ]


def _trimmed(matrix: Array) -> Array:
    """Without the highest powers where they are all zero, and without negative zeros."""
    return matrix[: max(np.flatnonzero(matrix.any(axis=1)), default=0) + 1] + 0.0


def _side(source: ExportSource, name: str, values: Array) -> list[str]:
    """Refers to the stored coefficients where it can, rather than listing them twice."""
    for key, stored in source.arrays.items():
        if np.array_equal(np.atleast_2d(values), source.filter.gain * np.atleast_2d(stored)):
            return [f"{name} = {'stored.gain * ' if source.filter.has_gain else ''}stored.{key};"]
    return _assignment(name, values)


def _assignment(name: str, value: Array) -> list[str]:
    if value.size == 1:
        return [f"{name} = {(value.ravel() if value.ndim else value).tolist()!r};"]
    rows = [
        " ...\n        ".join(textwrap.wrap(", ".join(map(repr, row)), WIDTH, break_on_hyphens=False))
        for row in np.atleast_2d(value).tolist()
    ]
    return [f"{name} = [", *(f"    {row}" for row in rows), "];"]
