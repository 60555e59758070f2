"""The export formats. A new one is a writer and an entry here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import suggestion
from vdfstudio.files.atomic import write_files
from vdfstudio.files.export import (
    c_header,
    containers,
    delimited,
    fixed,
    matlab,
    matlab_farrow,
    memories,
    packages,
)
from vdfstudio.files.export.options import ExportOptions
from vdfstudio.files.export.source import ExportSource, Files
from vdfstudio.files.spec_file import spec_text

Writer = Callable[[ExportSource], Files]


@dataclass(frozen=True)
class ExportFormat:
    name: str
    title: str
    description: str
    write: Writer
    options: tuple[str, ...] = ()  # the keys of `ExportOptions` that it uses, beside `name`
    needs_integers: bool = False
    is_slow: bool = False  # may take seconds

    def wants_integers(self, options: ExportOptions) -> bool:
        return self.needs_integers or options.values == "integer" or options.radix != "decimal"


def _write_core(language: str, source: ExportSource) -> Files:
    from vdfstudio.workflow.hardware import hardware_files

    return dict(hardware_files(source.design, language))


def _write_spec(source: ExportSource) -> Files:
    return {f"{source.stem}.toml": spec_text(source.design.spec)}


def _reals(name: str, title: str, description: str, write: Writer, *options: str) -> ExportFormat:
    """A format that can hold real numbers, and so the full-precision filter too."""
    return ExportFormat(name, title, description, write, ("ideal", *options))


def _words(name: str, title: str, description: str, write: Writer, *options: str) -> ExportFormat:
    return ExportFormat(name, title, description, write, options, needs_integers=True)


def _core(language: str, title: str, description: str, needs_integers: bool = True) -> ExportFormat:
    kind = _words if needs_integers else _reals
    return replace(kind(language, title, description, partial(_write_core, language)), is_slow=True)


_KNOWN = (
    _reals(
        "csv",
        "CSV",
        "The coefficient table, for spreadsheets and scripts.",
        delimited.write_csv,
        "values",
        "orientation",
        "powers",
        "comments",
    ),
    _reals("json", "JSON", "Coefficients, words, spec and figures.", containers.write_json),
    _reals("npz", "NumPy .npz", "Named arrays for numpy.load.", containers.write_npz),
    replace(
        _reals("mat", "MATLAB .mat", "Named arrays for MATLAB's load.", containers.write_mat), is_slow=True
    ),
    _reals("m", "MATLAB function", "A function that gives b and a at any δ.", matlab.write_m),
    _reals(
        "matlab-farrow",
        "MATLAB Farrow matrix",
        "Descending powers of d from 0 to 1, as MATLAB's Farrow filters take them, as CSV.",
        matlab_farrow.write_matlab_farrow,
        "comments",
    ),
    _reals("c-header", "C header", "Constant arrays for C or C++.", c_header.write_c_header),
    _reals(
        "taps", "Taps at one δ", "The plain filter at one tuning, as CSV.", fixed.write_taps, "tune", "comments"
    ),
    _reals(
        "polyphase",
        "Polyphase table",
        "A row of taps for each of K phases, as CSV.",
        fixed.write_polyphase,
        "phases",
        "comments",
    ),
    _reals(
        "coe",
        "AMD .coe",
        "A file for each subfilter, for the FIR Compiler.",
        memories.write_coe,
        "radix",
        "comments",
    ),
    _words("mif", "Intel .mif", "One memory image of all the words.", memories.write_mif, "radix", "comments"),
    _reals(
        "fir2",
        "Intel FIR II text",
        "A bank for each subfilter, for the FIR II core.",
        delimited.write_fir2,
        "comments",
    ),
    _words("readmemh", "$readmemh", "Hex words for a Verilog memory.", memories.write_readmemh, "comments"),
    _words(
        "verilog-package",
        "Verilog package",
        "The words as SystemVerilog constants.",
        packages.write_verilog_package,
    ),
    _words("vhdl-package", "VHDL package", "The words as VHDL constants.", packages.write_vhdl_package),
    _core("verilog", "Verilog core", "The core, its test bench, vectors and manifest."),
    _core("vhdl", "VHDL core", "The core, its test bench, vectors and manifest."),
    _core("c", "C, bit-true", "Integer C that gives the core's output exactly."),
    _core("c-float", "C, floating point", "The filter as a C function.", needs_integers=False),
    ExportFormat("spec", "Spec", "The spec as TOML, with every default spelled out.", _write_spec),
)
FORMATS = {format.name: format for format in _KNOWN}

_ALIASES = {
    "h": "c-header",
    "header": "c-header",
    "hex": "readmemh",
    "matlab": "m",
    "mem": "readmemh",
    "numpy": "npz",
    "systemverilog": "verilog",
    "toml": "spec",
}


def find_format(name: str) -> ExportFormat:
    word = name.strip().lower().lstrip(".$").replace("_", "-")
    word = _ALIASES.get(word, word)
    if word not in FORMATS:
        raise InputError(f"'{name}' is not known; {suggestion(word, list(FORMATS))}", "format")
    return FORMATS[word]


def export_files(design: Design, format: str, options: ExportOptions | None = None) -> Files:
    """The files of one format by name, without writing them."""
    chosen, options = find_format(format), options or ExportOptions()
    if unused := options.model_dump(exclude_defaults=True).keys() - {"name", *chosen.options}:
        key = min(unused)
        users = ", ".join(other.name for other in _KNOWN if key in other.options)
        raise InputError(f"does not apply to {chosen.name}; leave it out, or use one of {users}", key)
    source = ExportSource.of(design, options)
    if chosen.wants_integers(options):
        source.require_discrete()
    return chosen.write(source)


def export(design: Design, format: str, folder: str | Path, **options: object) -> list[Path]:
    """Write the files of one format into a folder, all or none.

    Args:
        design: Its discrete filter is written where it has one, else the full-precision one.
        format: Coefficients as "csv", "json", "npz", "mat", "m", "c-header", "coe" or "fir2"; the matrix
            in MATLAB's convention as "matlab-farrow"; fixed filters as "taps" or "polyphase"; the filter in C
            as "c-float"; or the "spec". These need a discrete filter: the words as "mif", "readmemh",
            "verilog-package" or "vhdl-package", and the core as "verilog", "vhdl" or bit-true "c".
        folder: It is made if need be. Files of the same names in it are replaced.
        **options: Each applies only to the formats named.

            - name: Names the files and the identifiers in them, in place of the design's name (all).
            - ideal: True writes the full-precision filter (all that need no discrete filter, but "spec").
            - values: "real", with the gain included, or "integer" words without it ("csv").
            - orientation: Subfilters in "rows" or "columns" ("csv").
            - powers: "ascending" or "descending" ("csv").
            - radix: "decimal", "hex" or "binary" ("coe", "mif").
            - tune: δ, in the unit of the spec's `tuning`; mid-range by default ("taps").
            - phases: Rows of the table, 32 by default ("polyphase").
            - comments: False leaves bare numbers ("csv", "matlab-farrow", "taps", "polyphase", "coe",
              "mif", "fir2", "readmemh").

    Returns:
        The paths written, the main file first.

    Raises:
        InputError: The format or an option is unknown or does not apply, the format needs a discrete filter
            that the design lacks, the core cannot be built, or a file cannot be written.
    """
    return write_files(Path(folder), export_files(design, format, ExportOptions.from_table(options)))
