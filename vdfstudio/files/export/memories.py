"""The files that FPGA tools load: AMD `.coe`, Intel `.mif` and `$readmemh`."""

from __future__ import annotations

from vdfstudio.files.export.about import GAIN_INCLUDED, about, commented, row_order, word_scale
from vdfstudio.files.export.delimited import bare_rows, positional, text_of
from vdfstudio.files.export.source import ExportSource, Files

_COE_RADIX = {"decimal": 10, "hex": 16, "binary": 2}
_MIF_RADIX = {"decimal": "DEC", "hex": "HEX", "binary": "BIN"}


def write_coe(source: ExportSource) -> Files:
    """A file to a subfilter, because the sets in one file must share their symmetry."""
    radix, rows = source.options.radix, source.filter.rows
    integers = source.is_discrete or radix != "decimal"
    endings = [f"_{row.name}" for row in rows] if len(rows) > 1 else []
    record = source.record(integers=integers, has_gain=not integers, parts=endings)
    scale = word_scale(source) if integers else GAIN_INCLUDED
    files: Files = {}
    for row, ending, values in zip(rows, endings or [""], bare_rows(source, integers), strict=True):
        lines = about(source, f"this file holds {row.name} of {row_order(source)}", scale)
        texts = [
            source.words.text(int(v), radix, fill_digits=True) if integers else positional(v) for v in values
        ]
        body = [f"radix={_COE_RADIX[radix]};", "coefdata=", ",\n".join(texts) + ";"]
        files[f"{source.stem}{ending}.coe"] = text_of([*commented(source, ";", lines, record), *body])
    return files


def write_mif(source: ExportSource) -> Files:
    radix = source.options.radix
    words = [word for row in source.integer_rows().values() for word in row]
    body = [
        f"DEPTH = {len(words)};",
        f"WIDTH = {source.words.bits};",
        "ADDRESS_RADIX = UNS;",
        f"DATA_RADIX = {_MIF_RADIX[radix]};",
        "CONTENT BEGIN",
        *(f"{address} : {source.words.text(word, radix)};" for address, word in enumerate(words)),
        "END;",
    ]
    # % would open a block comment.
    header = [line.replace("%", "percent") for line in _memory_header(source, "--")]
    return {f"{source.stem}.mif": text_of([*header, *body])}


def write_readmemh(source: ExportSource) -> Files:
    words = [source.words.text(word, "hex") for row in source.integer_rows().values() for word in row]
    return {f"{source.stem}.mem": text_of([*_memory_header(source, "//", is_hex=True), *words])}


def _memory_header(source: ExportSource, mark: str, is_hex: bool = False) -> list[str]:
    starts, address = [], 0
    for row in source.filter.rows:
        starts.append(str(address))
        address += len(row.values)
    layout = f"one after another, from addresses {', '.join(starts)}: {row_order(source)}"
    record = source.record(integers=True, is_hex=is_hex)
    return commented(source, mark, about(source, layout, word_scale(source)), record)
