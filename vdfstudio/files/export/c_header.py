"""A C header of constants."""

from __future__ import annotations

import textwrap

from vdfstudio.core.arrays import Array
from vdfstudio.files.export.about import WIDTH, about_arrays, commented
from vdfstudio.files.export.delimited import text_of
from vdfstudio.files.export.source import ExportSource, Files


def write_c_header(source: ExportSource) -> Files:
    stem, macro = source.stem, source.stem.upper()
    record = source.record(scalars_in_file=True, arrays=[f"{stem}_{key}" for key in source.fields])
    notes = about_arrays(source)
    lines = [*commented(source, "//", notes, record), f"#ifndef {macro}_COEFFICIENTS_H"]
    lines += [f"#define {macro}_COEFFICIENTS_H", ""]
    for key, value in source.fields.items():
        lines += _constant("double" if value.dtype.kind == "f" else "int", f"{stem}_{key}", value)
    if source.is_discrete:
        words = source.words
        kind = f"int{next(bits for bits in (8, 16, 32, 64) if words.bits <= bits)}_t"
        lines += ["", "#include <stdint.h>", "", "// The same coefficients, times 2^FRACTION_BITS."]
        lines += [
            f"#define {macro}_WORD_BITS {words.bits}",
            f"#define {macro}_FRACTION_BITS {words.fraction_bits}",
        ]
        for key, value in source.arrays.items():
            lines += _constant(kind, f"{stem}_{key}_words", words.codes(value))
    return {f"{stem}_coefficients.h": text_of([*lines, "", "#endif"])}


def _constant(kind: str, name: str, value: Array) -> list[str]:
    declaration = f"static const {kind} {name}{''.join(f'[{size}]' for size in value.shape)} ="
    if not value.ndim:
        return [f"{declaration} {value.item()!r};"]
    if value.ndim == 1:
        body = _wrapped(", ".join(map(repr, value.tolist())), "    ")
    else:
        body = [
            line for row in value.tolist() for line in _wrapped(f"{{{', '.join(map(repr, row))}}},", "     ")
        ]
    return [f"{declaration} {{", *body, "};"]


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent="    ", subsequent_indent=indent, break_on_hyphens=False)
