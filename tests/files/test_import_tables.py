"""What a table is recognised as. The interpolator is cubic Lagrange, from its product formula."""

import io

import h5py
import numpy as np
import pytest
from openpyxl import Workbook
from scipy import signal

from tests.files.samples import table_text
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import ImportOptions, import_file, import_text
from vdfstudio.workflow.registry import make_spec

TAPS = [0.1, 0.6, 0.4, -0.1]
LINEAR = [[0, 1, 0, 0], [0, -1, 1, 0]]


def lagrange(delay):
    return [np.prod([(delay - k) / (n - k) for k in range(4) if k != n]) for n in range(4)]


def phases(fractions):
    return np.array([lagrange(1 + fraction) for fraction in fractions])


def read(text, spec=None, **options):
    return import_text(text if isinstance(text, str) else table_text(text), spec, ImportOptions(**options))


def rows_of(imported):
    return imported.design.delivered.gain * imported.design.delivered.coefficients


def workbook(**sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def mat_file(name, matrix):
    """As MathWorks describes version 7.3: HDF5 after a 512-byte header, with each matrix transposed."""
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        file.create_dataset(name, data=np.transpose(matrix)).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("title", data=np.array([[104], [105]], "u2")).attrs["MATLAB_class"] = np.bytes_(
            "char"
        )
    return b"MATLAB 7.3 MAT-file".ljust(512) + buffer.getvalue()[512:]


TABLES = {
    "time": ("time (s);gain\n0;0,1\n2,083e-5;0,6\n4,167e-5;0,4\n6,25e-5;-0,1", [TAPS]),
    "unnamed axis": ("-1.5 0.1\n-0.5 0.6\n0.5 0.4\n1.5 -0.1", [TAPS]),
    "short axis": ("-1, 0.25\n0, 0.5\n1, 0.25", [[0.25, 0.5, 0.25]]),
    "falling index": ("tap,h\n3,-0.1\n2,0.4\n1,0.6\n0,0.1", [TAPS]),
    "index and time": ("n,t,h\n0,0,0.1\n1,0.5,0.6\n2,1.0,0.4\n3,1.5,-0.1", [TAPS]),
    "axis row": ("n,-1,0,1,2\nh,0.1,0.6,0.4,-0.1", [TAPS]),
    "sum": ("n,h\n0,0.1\n1,0.6\n2,0.4\n3,-0.1\nSum:,1.0", [TAPS]),
    "total column": ("name,w,x,y,z,total\nc1,0,-1,1,0,0\nc0,0,1,0,0,1", LINEAR),
    "unlabelled total": ("0,1,0,0\n0,-1,1,0\n0,0,1,0", LINEAR),
    "GNU Radio": ("restype,fir\nfs,8000\nntaps,4\ntaps,0.1,0.6,0.4,(-0.1+0j)", [TAPS]),
    "display": (
        ">> c\nc =\n 1.0e+02 *\n Columns 1 through 3\n 0 0.01 0\n 0 -0.01 0.01\n Column 4\n 0\n 0\n>>",
        LINEAR,
    ),
    "Octave": ("h =\n\n Columns 1 and 2:\n\n 0.1 0.6\n\n Columns 3 and 4:\n\n 0.4 -0.1\n", [TAPS]),
    "sixths": ("0 6 0 0\n0 -6 6 0", LINEAR),
    "odd gain": ("0 1023 0 0\n0 -1023 1023 0", LINEAR),
    "stated": ("# coefficients in Q1.4\n2\n10\n4", [[0.125, 0.625, 0.25]]),
    "printed": ("[ 0.1  0.6  0.4\n -0.1]", [TAPS]),
}
BINARY_FILES = {
    "a.xlsx": workbook(
        taps=[
            ["My filter"],
            [],
            [None, "n", "h"],
            *([None, *row] for row in enumerate(TAPS)),
            [None, "Total", "=SUM(C4:C7)"],
        ]
    ),
    "b.mat": mat_file("design/h", [TAPS]),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(name):
    text, rows = TABLES[name]
    assert rows_of(read(text)) == pytest.approx(np.array(rows), abs=1e-15)


@pytest.mark.parametrize("name", BINARY_FILES)
def test_workbooks_and_hdf5(tmp_path, name):
    (tmp_path / name).write_bytes(BINARY_FILES[name])
    assert rows_of(import_file(tmp_path / name)).tolist() == [TAPS]


def test_a_formula_without_its_result_is_no_tap(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(workbook(taps=[[0.5], [0.25], ["=A1"]]))
    with pytest.raises(InputError, match="row 3: '#UNCALCULATED!'"):
        import_file(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("re,im\n0.1,0.2\n0.5,0\n0.1,-0.2", "complex"),
        ("0.1 + 0.2i\n0.5 - 0.1i", "complex"),
        ("h =\n 0.1000 + 0.2000i 0.5000 + 0.0000i", "complex"),
        ("num,0.2,0.4,0.2\nden,1,-0.3", "recursive"),
        ("b0,b1,b2,a1,a2\n0.2,0.4,0.2,-0.3,0.1", "recursive"),
        (np.array(signal.butter(3, 0.3)), "recursive"),
        (np.array(signal.cheby1(4, 1, 0.3)).T, "recursive"),
        (signal.ellip(6, 1, 60, 0.3, output="sos"), "recursive"),
        (signal.butter(2, 0.3, output="sos"), "recursive"),
        (np.delete(signal.butter(4, 0.3, output="sos"), 3, axis=1), "recursive"),
        (
            "low,high\n0.25,-0.25\n0.5,0.5\n0.25,-0.25",
            "separate filters, one in each column; choose one of low, high",
        ),
        ("lpf1 = [0.25 0.5 0.25]; lpf2 = [0.3 0.4 0.3];", "separate filters"),
        ("freq,gain\n0,1\n100,0.9\n200,0.5\n300,0.1", "response against frequency"),
        ("n,h\n0,0.1\n2,0.5\n3,0.1", "skips indices"),
        ("Columns 1 through 2\n1 2\nColumns 5 through 6\n3 4", "line 4: does not fit"),
        ("order = 5", "line 1: 'order = 5' is not a row of numbers"),
        ("no taps yet", "holds no numbers"),
    ],
)
def test_other_things_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_of_several_filters_is_chosen_by_name_or_number():
    text = "low,high\n0.25,-0.25\n0.5,0.5\n0.25,-0.25"
    assert (
        rows_of(read(text, array="high")).tolist()
        == rows_of(read(text, array="2")).tolist()
        == [[-0.25, 0.5, -0.25]]
    )


def test_a_matrix_without_a_sign_imports_with_a_warning_that_an_option_ends():
    matrix = np.array([[0.3, 0.9, -0.2, 0.4], [0.1, 0.4, 0.1, -0.05]])
    guessed, told = read(matrix), read(matrix, structure="farrow", tuning=(0, 1))
    assert rows_of(guessed).tolist() == rows_of(told).tolist() == matrix.tolist()
    assert "Nothing shows what this matrix is" in guessed.warned.warnings[0]
    assert told.warned.warnings == ()


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (phases(np.linspace(0, 1, 17)), {}),
        (phases(np.arange(16) / 16), {}),
        (phases((np.arange(16) + 0.5) / 16).T, {}),
        (phases(np.arange(16) / 16)[:, ::-1], {}),
        (phases(np.arange(16) / 16).ravel(), {}),
        (phases(1 - np.arange(16) / 16).T.ravel(), {"phases": 16}),
        (np.column_stack([np.arange(9) / 8, phases(np.arange(9) / 8)]), {}),
    ],
    ids=["closed", "open", "centred columns", "oldest first", "flat", "prototype", "with its fractions"],
)
def test_a_polyphase_table_becomes_the_interpolator_that_it_samples(table, options):
    imported = read(table, **options)
    design = imported.warned
    assert (design.filter.size, design.delay(0), design.delay(1)) == ("4 taps × 4 subfilters", 1, 2)
    assert design.transfer(0.3)[0] == pytest.approx(lagrange(1.3), abs=1e-12)
    assert "polyphase table" in design.warnings[-1]
    assert 0 <= design.spec.peak_limit_db - design.metrics["peak_error_db"] < 0.1


def test_the_error_of_a_fit_to_words_is_their_rounding():
    words = np.rint(phases(np.arange(64) / 64) * 1024).astype(int)
    imported = read(words)
    worst = max(
        np.abs(np.fft.rfft(imported.design.transfer(k / 64)[0] - row / 1024, 4096)).max()
        for k, row in enumerate(words)
    )
    assert f"{20 * np.log10(worst):.1f} dB".replace("-", "−") in imported.guesses[0].text
    assert worst < 4 * 0.5 / 1024


def test_the_words_of_a_linear_interpolator_get_unit_gain():
    design = read("\n".join(f"{100 - 10 * k} {10 * k}" for k in range(10))).design
    assert design.transfer(0.25)[0] == pytest.approx([0.75, 0.25])


def test_a_table_is_measured_against_tolerances_in_the_direction_of_their_delay():
    """At half a sample the gain is (9 cos(ω/2) − cos(3ω/2)) / 8, which is the worst."""
    band = {"low": 0, "high": 0.3, "ripple_db": 0.1, "delay_tolerance": 0.01}
    spec = make_spec({"structure": "farrow", "tuning": [0, 1], "delay": [2, 1], "band": [band]})
    design = read(phases(np.linspace(0, 1, 9)), spec).design
    deviation = 1 - (9 * np.cos(0.15 * np.pi) - np.cos(0.45 * np.pi)) / 8
    assert design.metrics["passband_ripple_db"] == pytest.approx(
        20 * np.log10((1 + deviation) / (1 - deviation)), rel=1e-4
    )
    assert not design.meets_spec


@pytest.mark.parametrize("seed", range(20))
def test_an_ordinary_filter_is_not_taken_for_anything_else(seed):
    generator = np.random.default_rng(seed)
    taps = signal.firwin(8 * generator.integers(1, 30), generator.uniform(0.01, 0.9))
    assert rows_of(read(taps)).tolist() == [taps.tolist()]
