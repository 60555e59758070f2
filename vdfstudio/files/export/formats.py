"""The export formats. A new one is a writer and an entry here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import suggestion
from vdfstudio.files.atomic import write_files
from vdfstudio.files.export import c_header, containers, delimited, fixed, matlab, memories, packages
from vdfstudio.files.export.options import ExportOptions
from vdfstudio.files.export.source import ExportSource, Files
from vdfstudio.files.spec_file import spec_text


@dataclass(frozen=True)
class ExportFormat:
    name: str
    title: str
    description: str
    write: Callable[[ExportSource], Files]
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


def _core(language: str, title: str, description: str, needs_integers: bool = True) -> ExportFormat:
    options = () if needs_integers else ("ideal",)
    return ExportFormat(
        language, title, description, partial(_write_core, language), options, needs_integers, is_slow=True
    )


_KNOWN = (
    ExportFormat(
        "csv",
        "CSV",
        "The coefficient table, for spreadsheets and scripts.",
        delimited.write_csv,
        ("ideal", "values", "orientation", "powers", "comments"),
    ),
    ExportFormat("json", "JSON", "Coefficients, words, spec and figures.", containers.write_json, ("ideal",)),
    ExportFormat("npz", "NumPy .npz", "Named arrays for numpy.load.", containers.write_npz, ("ideal",)),
    ExportFormat(
        "mat", "MATLAB .mat", "Named arrays for MATLAB's load.", containers.write_mat, ("ideal",), is_slow=True
    ),
    ExportFormat("m", "MATLAB function", "A function that gives b and a at any δ.", matlab.write_m, ("ideal",)),
    ExportFormat("c-header", "C header", "Constant arrays for C or C++.", c_header.write_c_header, ("ideal",)),
    ExportFormat(
        "taps",
        "Taps at one δ",
        "The plain filter at one tuning, as CSV.",
        fixed.write_taps,
        ("ideal", "tune", "comments"),
    ),
    ExportFormat(
        "polyphase",
        "Polyphase table",
        "A row of taps for each of K phases, as CSV.",
        fixed.write_polyphase,
        ("ideal", "phases", "comments"),
    ),
    ExportFormat(
        "coe",
        "AMD .coe",
        "A file for each subfilter, for the FIR Compiler.",
        memories.write_coe,
        ("ideal", "radix", "comments"),
    ),
    ExportFormat(
        "mif",
        "Intel .mif",
        "One memory image of all the words.",
        memories.write_mif,
        ("radix", "comments"),
        needs_integers=True,
    ),
    ExportFormat(
        "fir2",
        "Intel FIR II text",
        "A bank for each subfilter, for the FIR II core.",
        delimited.write_fir2,
        ("ideal", "comments"),
    ),
    ExportFormat(
        "readmemh",
        "$readmemh",
        "Hex words for a Verilog memory.",
        memories.write_readmemh,
        ("comments",),
        needs_integers=True,
    ),
    ExportFormat(
        "verilog-package",
        "Verilog package",
        "The words as SystemVerilog constants.",
        packages.write_verilog_package,
        needs_integers=True,
    ),
    ExportFormat(
        "vhdl-package",
        "VHDL package",
        "The words as VHDL constants.",
        packages.write_vhdl_package,
        needs_integers=True,
    ),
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


def export(design: Design, format: str, folder: str | Path, **options: Any) -> list[Path]:
    """Write the files of one format into a folder, all or none, and return their paths.

    The options are the keys of `ExportOptions`, such as `tune=0.25` for the format `"taps"`.
    """
    return write_files(Path(folder), export_files(design, format, ExportOptions.from_table(options)))
