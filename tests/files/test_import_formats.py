"""Files written by hand in each format, after the vendors' descriptions, or by NumPy and SciPy."""

import io
import pickle
import struct
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import ImportOptions
from vdfstudio.files.importing.choosing import chosen_block
from vdfstudio.files.importing.readers import read_file

WORDS = [[-2, 35, 100, 35, -2]]
MATRIX = [[0.5, -0.25, 1e-3], [1.0, 0.0, -2.5]]
MIF = "-- taps\nDEPTH=5; WIDTH=10; % two\nlines %\nADDRESS_RADIX=HEX;\nDATA_RADIX={};\nCONTENT\nBEGIN\n{}\nEND;"
FCF = "% Coefficient Format: {}\n% Filter Length : 5\n{}\n\nNumerator:\n{}\n"


def saved(save, *arguments, **keywords):
    save(buffer := io.BytesIO(), *arguments, **keywords)
    return buffer.getvalue()


WORD_FILES = {
    "column.txt": "-2\n35\n100\n35\n-2\n",
    "numbered.csv": "n,h\n0,-2\n1,35\n2,100\n3,35\n4,-2\n",
    "floats.csv": "h,n,state\n-2,0.0,ok\n35,1.0,ok\n100,2.0,ok\n35,3.0,ok\n-2,4.0,ok\n",
    "fenced.txt": "```text\n-2 35 100 35 -2\n```\n",
    "named.txt": "h[0] = -2\nh[1] = 35\nh[2] = 100\nh[3] = 35\nh[4] = -2\n",
    "wrapped.txt": "-2, 35, 100,\n35, -2\n",
    "prefixed.txt": "0xFFFE 0x0023 0x0064 0x0023 0xFFFE",
    "signed-hex.txt": "-0x2 0x23 0x64 0x23 -0x2",
    "hex.txt": "taps\nFFFE\n0023\n0064\n0023\nFFFE\n",
    "18-bit.txt": "3FFFE\n00023\n00064\n00023\n3FFFE\n",
    "binary.txt": "11111110\n00100011\n01100100\n00100011\n11111110\n",
    "csd.txt": "000000-0\n00+00+0-\n+0-00+00\n00+00+0-\n000000-0\n",
    "a.COE": "; coefdata = 1;\nRadix = 10; a comment\nCoefficient_Width = 8;\nCoefData = -2,35,\n100, 35, -2",
    "hex.coe": "radix=16; coefdata=FFE,023,064,023,FFE;\n",
    "wide.coe": "radix=16;\ncoefficient_width=10;\ncoefdata=FFE,23,64,23,3FE;\n",
    "memory.coe": "memory_initialization_radix=2;\nmemory_initialization_vector=\n"
    "11111110 00100011 01100100 00100011 11111110;",
    "dec.mif": MIF.format("DEC", "[0..4] : -2;\n1 : 35 100 35;"),
    "uns.mif": MIF.format("UNS", "[0..4] : 1022 35;\n2 : 100;"),
    "hex.mif": MIF.format("HEX", "0:3FE; 1:23; 2:64; 3:23; 4:3fe;"),
    "a.mem": "// taps\n@3 23 FE /* end */\n@0 FE 23 64\n",
    "bank.txt": "# bank 0\n-2 35, 100 35, -2\n",
    "a.h": "#define N 5\nconst int length = 5;\n/* {1} */ static const int16_t h[N] = {\n"
    "-2, (int16_t) 35, 0x64L, // peak\n35u, - 2,};",
    "a.sv": "localparam logic signed [7:0] H [5] = '{-8'sd2, 8'h23, 8'd100, 8'b0010_0011, 8'hFE};",
    "a.vhd": 'constant H : taps(0 to 4) := (to_signed(-2, 8), x"23", -- c\n "01100100", 3 => x"23", x"FE");',
    "fixed.fcf": FCF.format("Hexadecimal", "% Numerator : s16,15 -> [-1 1)", "fffe\n0023\n0064\n0023\nfffe"),
    "ieee.fcf": FCF.format("Hexadecimal", "", "\n".join(struct.pack(">d", word).hex() for word in WORDS[0])),
    "decimal.fcf": FCF.format("Decimal", "", "-2\n35\n100\n35\n-2\nDenominator:\n1"),
    "int16.npy": saved(np.save, np.array(WORDS[0], ">i2")),
}
MATRIX_FILES = {
    "pandas.csv": ",0,1,2\n0,0.5,-0.25,0.001\n1,1.0,0.0,-2.5\n",
    "terms.tsv": "+2⁻¹\t−2⁻²\t0.001\n2^1 - 2^0\t0\t-2^1 -2^-1\n",
    "a.c": "float c[2][3] = {{0.5f, -.25F, 1e-3f},\n {1.f, 0, -2.5f}};",
    "rows.txt": "{0.5, -0.25, 1e-3},\n{1, 0, -2.5}\n",
    "turned.py": "c = np.array([[0.5, 1], [-0.25, 0], [1e-3, -2.5]]).T",
    "flat.c": "double c[2][3] = {0.5, -0.25, 1e-3, 1, 0, -2.5};",
    "a.m": "% made by hand\nC = [1 -0.5 ...\n 2e-3\n 2 0 -5] / 2;\nfs = 48000;",
    "turned.m": "C = [0.5, 1; -1/4, 0; 1e-3, -2.5]';",
    "a.py": "c = np.array([[0.5, -0.25, 1e-3],\n  [1.0, 0.0, -2.5]])",
    "printed.txt": str(np.array(MATRIX)),
    "a.json": '{"name": "x", "filter": {"coefficients": [[0.5, -0.25, 1e-3], [1, 0, -2.5]]}}',
    "a.npy": saved(np.save, np.asfortranarray(MATRIX)),
    "a.npz": saved(np.savez_compressed, h=MATRIX, fs=48000, frequencies=[0, 1], label="x"),
    "a.mat": saved(savemat, {"anything": MATRIX, "fs": 48000, "label": "x"}),
    "packed.mat": saved(savemat, {"s": {"coeffs": MATRIX, "grid": [1, 2]}}, do_compression=True),
    "ascii.mat": "   5.0000000e-01  -2.5000000e-01   1.0000000e-03\n   1.0e+00   0.0e+00  -2.5e+00\n",
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        reading = read_file(tmp_path / name, ImportOptions(**options))
        return chosen_block(reading, options.get("array"))[1]

    return read


@pytest.mark.parametrize("name", WORD_FILES)
def test_words(read, name):
    assert [read(name, WORD_FILES[name]).values.tolist()] == WORDS


@pytest.mark.parametrize("name", MATRIX_FILES)
def test_matrices(read, name):
    assert read(name, MATRIX_FILES[name]).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("0.+0-\n0.-00\n", {}, [0.375, -0.5]),
        ("0x0100 0x3FFF 0x7FFF 0x3FFF 0x0100", {}, [256, 16383, 32767, 16383, 256]),
        ("0010 0023", {"radix": "hex"}, [16, 35]),
        ("0010 0023", {"radix": "decimal"}, [10, 23]),
        ("254 35", {"word_bits": 8}, [-2, 35]),
        ("1,25\n2,5", {"decimal": "comma"}, [1.25, 2.5]),
        ("1,25\n2,5", {"decimal": "point"}, [1, 25, 2, 5]),
        ("b = [1 2 3]; a = [1 0.5];", {"array": "B"}, [1, 2, 3]),
    ],
)
def test_notations_and_the_options_that_settle_them(read, text, options, values):
    assert read("a.txt", text, **options).values.tolist() == values


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


REFUSED = {
    "padded.txt": ("0010\n0023\n", "could be decimal or hex"),
    "slip.txt": ("1\n12a\n30\n", "line 2: '12a' is not a decimal number"),
    "brackets.txt": ("(32), 5, 7\n1, 2, 3\n", r"line 1: '\(32\)' is not a number"),
    "order.txt": ("h[0] = 1\nh[2] = 3\n", "out of order or with gaps"),
    "two.m": ("x = [1 2]; y = [3 4];", "choose one of x, y"),
    "iir.m": ("b = [1 2]; a = [1 0.5];", "recursive"),
    "window.m": ("\nh = [1 2 3] .* hann(3);", "line 2: .*is not computed"),
    "open.c": ("int h[] = {1, 2, 3", "never closed"),
    "long.c": ("int h[2] = {1, 2, 3};", r"declares \[2\] but lists 3"),
    "macro.c": ("int h[] = {1, 2,\nPEAK, 2, 1};", "line 2: 'PEAK'"),
    "radix.coe": ("radix=8;\ncoefdata=1,2;", "use 2, 10 or 16"),
    "real.coe": ("radix=16;\ncoefdata=1,\n0.5;", "line 3: '0.5' is not a hex word"),
    "gap.coe": ("radix=10;\ncoefdata=1,\n,2;", "line 3: has an empty value"),
    "semicolons.coe": ("radix=10;\ncoefdata=1;2;3;", "line 2: '2' follows the closing semicolon"),
    "narrow.coe": ("radix=10;\ncoefficient_width=4;\ncoefdata=1,200;", "line 3: .*does not fit 4 bits"),
    "deep.mif": (MIF.format("DEC", "5 : 1;"), "line 8: is outside the DEPTH"),
    "cut.mif": (MIF.format("DEC", "0 : 1;")[:-5], "cut short"),
    "iir.fcf": (FCF.format("Decimal", "", "1\n2\nDenominator:\n1\n0.5"), "recursive"),
    "project.vdf": ('{"format": "vdfstudio", "version": 1}', "open it instead"),
    "spec.toml": ('structure = "farrow"\ntuning = [0, 1]', "is a spec"),
    "nan.npy": (saved(np.save, [1, np.nan]), "NaN"),
    "complex.mat": (saved(savemat, {"h": [1, 1j]}), "complex"),
    "cube.npy": (saved(np.save, np.ones((2, 2, 2))), "vector or a matrix"),
    "cut.npz": (MATRIX_FILES["a.npz"][:200], "not a whole NumPy file"),
    "bomb.npz": (zipped("h.npy", bytes(9 << 20)), "unpacks to over 8 MB"),
    "bomb.mat": (saved(savemat, {"h": np.zeros(2 << 20)}, do_compression=True), "unpacks to over 8 MB"),
    "hdf5.mat": (b"MATLAB 7.3 MAT-file" + bytes(200), "not a whole MATLAB file"),
    "sheet.xlsx": (zipped("xl/workbook.xml", "<a/>"), "not a whole Excel file"),
    "bomb.xlsx": (zipped("xl/workbook.xml", bytes(9 << 20)), "unpacks to over 8 MB"),
    "sheet.ods": (zipped("content.xml", "<a/>"), "save the table as .xlsx or CSV"),
    "long.csv": (b"0.1\n" * 200_000, "over 140000 numbers"),
    "huge.csv": (b"0.1\n" * (3 << 20), "over the limit of 8 MB"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_for_certain_is_refused(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(name, content)


@pytest.mark.parametrize(("name", "save"), [("a.npy", np.save), ("a.npz", np.savez)])
def test_nothing_is_unpickled(read, name, save, monkeypatch):
    content = saved(save, np.array([1.0, None], object))
    monkeypatch.setattr(pickle, "load", pytest.fail)
    with pytest.raises(InputError, match="pickled objects"):
        read(name, content)
