"""Constant packages, for a core of the user's own."""

from __future__ import annotations

from vdfstudio.files.export.about import about, commented, row_order, word_scale
from vdfstudio.files.export.delimited import text_of
from vdfstudio.files.export.source import ExportSource, Files


def write_verilog_package(source: ExportSource) -> Files:
    """Flat vectors with a function for each, since Icarus and Yosys take no array parameters."""
    package, bits = f"{source.stem}_pkg", source.words.bits
    lines = [
        *_header(source, "//", "; tap n of row r is r_tap(n)"),
        f"package {package};",
        "  /* verilator lint_off UNUSEDPARAM */",
        *(f"  localparam int {name} = {value};" for name, value in _integer_constants(source).items()),
        f"  localparam real GAIN = {source.filter.gain:.16e};",
    ]
    for name, words in source.integer_rows().items():
        constant = name.upper()
        literals = [f"    {'-' if word < 0 else ' '}{bits}'sd{abs(word)}" for word in words]
        lines += [
            "",
            f"  localparam int {constant}_TAPS = {len(words)};",
            f"  localparam [{len(words) * bits - 1}:0] {constant}_WORDS = {{",
            ",\n".join(literals),
            "  };",
            f"  function automatic signed [{bits - 1}:0] {name}_tap(input integer n);",
            f"    {name}_tap = {constant}_WORDS[({len(words) - 1} - n) * {bits} +: {bits}];",
            "  endfunction",
        ]
    return {f"{package}.sv": text_of([*lines, "  /* verilator lint_on UNUSEDPARAM */", "endpackage"])}


def write_vhdl_package(source: ExportSource) -> Files:
    """Bit strings, since a VHDL integer has only 32 bits."""
    package = f"{source.stem}_pkg"
    lines = [
        *_header(source, "--", ""),
        "library ieee;",
        "use ieee.std_logic_1164.all;",
        "use ieee.numeric_std.all;",
        "",
        f"package {package} is",
        *(f"  constant {name} : natural := {value};" for name, value in _integer_constants(source).items()),
        f"  constant GAIN : real := {source.filter.gain:.16e};",
        "  type word_array is array (natural range <>) of signed(WORD_BITS - 1 downto 0);",
    ]
    for name, words in source.integer_rows().items():
        last = len(words) - 1
        lines += ["", f"  constant {name.upper()}_WORDS : word_array(0 to {last}) := ("]
        lines += [
            f'    {tap} => "{source.words.text(word, "binary")}"{"," if tap < last else " "}  -- {word}'
            for tap, word in enumerate(words)
        ]
        lines.append("  );")
    return {f"{package}.vhd": text_of([*lines, f"end package {package};"])}


def _header(source: ExportSource, mark: str, access: str) -> list[str]:
    lines = about(source, f"one constant for each of {row_order(source)}{access}", word_scale(source))
    names = [f"{row.name.upper()}_WORDS" for row in source.filter.rows]
    return commented(source, mark, lines, source.record(integers=True, arrays=names))


def _integer_constants(source: ExportSource) -> dict[str, int]:
    settings = {key.upper(): value for key, value in source.scalars.items() if isinstance(value, int)}
    return {"WORD_BITS": source.words.bits, "FRACTION_BITS": source.words.fraction_bits} | settings
