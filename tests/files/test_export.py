"""Exports as other tools read them: NumPy, SciPy, a C compiler and HDL simulators."""

import csv
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import polynomial
from scipy.io import loadmat

import vdfstudio
from tests.files.samples import STRUCTURES, saved_design
from vdfstudio.core.errors import InputError
from vdfstudio.files.export import FORMATS, ExportOptions, export, export_files
from vdfstudio.files.spec_file import parse_spec

each_structure = pytest.mark.parametrize("design", STRUCTURES, indirect=True)
COMMENTED = ("csv", "m", "c-header", "coe", "mif", "fir2", "readmemh", "verilog-package", "vhdl-package")


@pytest.fixture
def design(request):
    return saved_design(getattr(request, "param", "farrow"))


def only_file(design, format, **options):
    [content] = export_files(design, format, ExportOptions(**options)).values()
    return content


def table_in(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2)


def words_of(design):
    fraction_bits = json.loads(only_file(design, "json"))["fraction_bits"]
    return [[round(value * 2**fraction_bits) for value in row.values] for row in design.discrete.rows]


def run(folder, *command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_csv_is_the_filter_with_its_gain_and_every_bit(design):
    discrete = design.discrete
    assert discrete.gain != 1
    assert np.array_equal(table_in(only_file(design, "csv")), discrete.gain * discrete.coefficients)
    matlab = only_file(design, "csv", ideal=True, orientation="columns", powers="descending", comments=False)
    assert np.array_equal(table_in(matlab), design.filter.coefficients[::-1].T)
    assert "#" not in matlab


@each_structure
def test_named_arrays_hold_the_keys_of_the_project(design):
    loaded = (
        json.loads(only_file(design, "json")),
        np.load(io.BytesIO(only_file(design, "npz"))),
        loadmat(io.BytesIO(only_file(design, "mat")), squeeze_me=True),
    )
    for arrays in loaded:
        for key, value in design.discrete.to_table().items():
            assert np.array_equal(arrays[key], value)
            if isinstance(value, list):
                assert np.array_equal(np.divide(arrays[f"{key}_words"], 2.0 ** arrays["fraction_bits"]), value)


@pytest.mark.parametrize("format", COMMENTED)
def test_comments_state_the_layout_scale_variable_and_delay(design, format):
    text = next(iter(export_files(design, format).values()))
    assert text.isascii()
    for fact in ("Layout: ", "Scale: ", "Variable: runs from -1 to 1", "Total delay: 3 to 4 samples", "taps=8"):
        assert fact in text


def test_coe_hex_extends_the_sign_through_the_top_digit(design):
    files = export_files(design, "coe", ExportOptions(radix="hex", comments=False))
    for text, words in zip(files.values(), words_of(design), strict=True):
        digits = re.fullmatch(r"radix=16;\ncoefdata=\n([^;]*);\n", text)[1].split(",\n")
        assert [int(word, 16) - (word[0] >= "8") * 16 ** len(word) for word in digits] == words


def test_mif_lists_every_address(design):
    text, words = only_file(design, "mif"), np.concatenate(words_of(design)).tolist()
    assert f"DEPTH = {len(words)};" in text
    assert re.findall(r"(?m)^(\d+) : (-?\d+);$", text) == [(str(n), str(word)) for n, word in enumerate(words)]


@each_structure
def test_the_c_header_compiles_to_the_same_bits(design, tmp_path):
    [header] = export(design, "c-header", tmp_path, name="x")
    key, values = next(item for item in design.discrete.to_table().items() if isinstance(item[1], list))
    (tmp_path / "main.c").write_text(
        f'#include <stdio.h>\n#include "{header.name}"\nint main(void) {{\n'
        f"  for (size_t n = 0; n < sizeof x_{key} / sizeof(double); n++)\n"
        f'    printf("%a\\n", ((const double *) x_{key})[n]);\n  return 0;\n}}\n'
    )
    run(tmp_path, "gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "main.exe")
    assert (
        list(map(float.fromhex, run(tmp_path, str(tmp_path / "main.exe")).split())) == np.ravel(values).tolist()
    )


@each_structure
def test_icarus_reads_the_package_and_the_memory(design, tmp_path):
    [package], [memory] = (
        export(design, format, tmp_path, name="x") for format in ("verilog-package", "readmemh")
    )
    words, name = words_of(design), design.discrete.rows[-1].name
    count = sum(map(len, words))
    (tmp_path / "top.sv").write_text(
        f"module top; import x_pkg::*; reg signed [WORD_BITS-1:0] rom [0:{count - 1}]; initial begin\n"
        f'  $readmemh("{memory.name}", rom);\n'
        f'  for (int n = 0; n < {count}; n++) $display("%0d", rom[n]);\n'
        f'  for (int n = 0; n < {name.upper()}_TAPS; n++) $display("%0d", {name}_tap(n));\nend endmodule\n'
    )
    run(tmp_path, "iverilog", "-g2012", "-o", "top.vvp", package.name, "top.sv")
    assert list(map(int, run(tmp_path, "vvp", "-n", "top.vvp").split())) == [*np.concatenate(words), *words[-1]]


@each_structure
def test_ghdl_reads_the_package(design, tmp_path):
    [package], name = export(design, "vhdl-package", tmp_path, name="x"), design.discrete.rows[-1].name
    (tmp_path / "top.vhd").write_text(
        "library ieee; use ieee.numeric_std.all; use work.x_pkg.all; entity top is end;\n"
        f"architecture a of top is begin process begin for n in {name}_words'range loop\n"
        f"  report integer'image(to_integer({name}_words(n))); end loop; wait; end process; end;\n"
    )
    run(tmp_path, "ghdl", "-a", package.name, "top.vhd")
    printed = run(tmp_path, "ghdl", "--elab-run", "top")
    assert list(map(int, re.findall(r"note\): (-?\d+)", printed))) == words_of(design)[-1]


def evaluate_m(text, tune):
    """Runs the few forms of statement that the function uses, translated to NumPy."""
    code = (
        re.sub(r"(?m)^(%|function|if |    error|end).*", "", text).replace("...\n", "").replace("stored.", "")
    )
    code = re.sub(
        r"\[\n(.*?)\n\]", lambda m: f"np.array([[{m[1].replace(chr(10), '], [')}]])", code, flags=re.S
    )
    code = re.sub(
        r"\(variable \.\^ \(0:(\d+)\)\) \* (\w+)", r"variable ** np.arange(\1 + 1) @ np.atleast_2d(\2)", code
    )
    names = {"np": np, "tune": tune}
    exec(code, names)
    return np.ravel(names["b"]), np.ravel(names["a"])


@each_structure
def test_the_matlab_function_gives_the_filter(design):
    tune = design.spec.delta_at(0.8) if design.delivered.is_tunable else None
    for computed, wanted in zip(evaluate_m(only_file(design, "m"), tune), design.transfer(tune), strict=True):
        assert computed == pytest.approx(wanted, abs=1e-14)


def test_taps_and_phases_are_the_polynomial_at_their_tunings(design):
    def taps_at(delta):
        return design.discrete.gain * polynomial.polyval(2 * delta - 1, design.discrete.coefficients).T

    assert np.array_equal(table_in(only_file(design, "taps", tune=0.25))[:, 0], taps_at(0.25))
    assert np.array_equal(table_in(only_file(design, "polyphase", phases=8)), taps_at(np.arange(8) / 8))
    assert "Total delay: 3.25 samples" in only_file(design, "taps", tune=0.25)


def test_a_recursive_filter_gives_b_and_a():
    design = saved_design("allpass")
    assert np.array_equal(table_in(only_file(design, "taps", tune=0.3)), design.transfer(0.3))
    assert list(export_files(design, "polyphase")) == ["all_pass_polyphase_b.csv", "all_pass_polyphase_a.csv"]


def test_the_phases_of_a_fixed_filter_interleave_to_its_taps():
    design = saved_design("frm")
    taps, interleaved = design.transfer()[0], table_in(only_file(design, "polyphase", phases=4)).T.ravel()
    assert np.array_equal(interleaved, np.pad(taps, (0, -len(taps) % 4)))


@each_structure
def test_the_spec_reads_back(design):
    assert parse_spec(only_file(design, "spec")) == design.spec


@each_structure
@pytest.mark.parametrize("format", FORMATS)
def test_only_integer_formats_refuse_a_design_that_is_not_quantized(design, format):
    ideal = replace(design, discrete=None, metrics=design.ideal_metrics)
    if FORMATS[format].needs_integers:
        with pytest.raises(InputError, match=r"discrete: .*add a \[discrete\] table"):
            export_files(ideal, format)
    else:
        assert all(export_files(ideal, format).values())


@pytest.mark.parametrize("format", COMMENTED)
def test_a_name_stays_in_its_comment_and_its_folder(design, format):
    name = '../x,=SUM(1);"\n*/ % evil\\'
    for file, text in export_files(design, format, ExportOptions(name=name)).items():
        assert re.fullmatch(r"\w+\.\w+", file)
        [line] = [line for line in text.splitlines() if "SUM(1)" in line]
        assert re.match(r"(#|%|;|//|--) .*evil", line)
        assert not any(cell.startswith("=") for cell in next(csv.reader([line])))


@pytest.mark.parametrize(
    ("format", "options", "message"),
    [
        ("cvs", {}, "did you mean 'csv'"),
        ("csv", {"phases": 4}, "phases: does not apply to csv.*polyphase"),
        ("taps", {"tune": 2}, "tune: 2 is outside the range"),
        ("polyphase", {"phases": 65536}, "phases: gives too large a table"),
        ("coe", {"ideal": True, "radix": "hex"}, "ideal: .*needs integers"),
    ],
)
def test_bad_requests_write_nothing(design, tmp_path, format, options, message):
    with pytest.raises(InputError, match=message):
        export(design, format, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_fir2_gives_unequal_subfilters_a_file_each(tmp_path):
    """Intel's FIR II takes only banks of one length in a file."""
    design = vdfstudio.design(vdfstudio.load_example("frm-low-sensitivity").replace(criterion="separate"))
    whole, *singles = vdfstudio.export(design, "fir2", tmp_path)
    assert [np.loadtxt(path, delimiter=",").shape for path in singles] == [(45,), (27,), (19,)]
    assert all(path.name in whole.read_text("utf-8") for path in singles)
