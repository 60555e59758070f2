"""Source code. Each expected value follows from the rules of the file's language, worked out on paper."""

import numpy as np
import pytest

from vdfstudio import import_design
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import ImportOptions, import_file

TAPS = [0.125, 0.625, 0.375, -0.125]  # 1, 5, 3 and −1 eighths: no symmetry hides a reversal
MIRRORED = [0.125, 0.25, 0.5, 0.25, 0.125]
LINEAR = [[0, 1, 0], [0, -1, 1]]
LIST = "0.125, 0.625, 0.375, -0.125"
WORDS = "4096, 20480, 12288, -4096"
VERILOG_WORDS = ("16'h1000", "16'h5000", "16'h3000", "16'hF000")
VHDL_WORDS = ('x"1000"', 'x"5000"', 'x"3000"', 'x"F000"')


def each(template, words):
    return "\n".join(template.format(n=n, word=word, one=n + 1) for n, word in enumerate(words))


SOURCES = {
    "elif.h": f"#define MODE 2\nfloat h[] = {{\n#if MODE == 1\n1, 2\n#elif defined(MODE) && MODE > 1\n"
    f"{LIST}\n#else\n3\n#endif\n}};",
    "guarded.h": f'#ifndef H_\n#define H_\n#include <a.h>\n#ifdef __cplusplus\nextern "C" {{\n#endif\n'
    f"float h[] = {{{LIST}}};\n#endif",
    "only-branch.h": f"#ifdef USE_FIR\nfloat h[] = {{{LIST}}};\n#endif",
    "macro.h": "#define Q15(x) ((int16_t)((x) * 32768.0 + ((x) < 0 ? -0.5 : 0.5)))\n"
    "short h[] = {Q15(0.125), Q15(0.625), Q15(0.375), Q15(-0.125)};",
    "negating.h": "#define NEG(x) (-(x))\n#define G 0.125f\nfloat h[] = {G, 5 * G, 3.0 / 8, NEG(G)};",
    "list-macro.h": f"#define TAPS \\\n {LIST}\n",
    "braces.cpp": f"namespace a {{ constexpr std::array<double, 4> h{{{{{LIST}}}}}; }}",
    "vector.cpp": f"const std::vector<float> h({{{LIST}}});",
    "casts.cpp": "const auto h = std::array{static_cast<float>(1) / 8, float(5) / 8, (double)3 / 8, -0x1p-3};",
    "points.c": "double h[] = {1./8, 5.*0.125, 3/8., -.125};",
    "points.m": "h = 1./[8 1.6 8 -8].*[1 1 3 1];",
    "designated.c": "float h[4] = {[3] = -0.125, [0] = 0.125, 0.625, 0.375};",
    "member.c": f"struct fir f = {{.length = 4, .taps = {{{LIST}}}}};",
    "elements.c": "float h[4];\n"
    "void init(void) { h[3] = -0.125; h[0] = 0.125; h[1] = 0.625; h[2] = 3 * h[0]; }",
    "used.c": f"static const float h[4] PROGMEM = {{{LIST}}};\nfloat x[4] = {{0}};\n"
    f"float step(float in) {{ float y = 0; const float *p = h;\n"
    f" for (int i = 0; i < 4; i++) y += h[i] * x[i];\n x[0] = in; return y; }}",
    "aligned.c": f"DECLARE_ALIGNED(16, static const int16_t, h[4]) = {{{WORDS}}};",
    "typedef.h": "typedef short word;\nword h[] = {0x1000, 0x5000, 0x3000, 0xF000};",
    "unsigned.h": "uint16_t h[] = {0x0010, 0x0050, 0x0030, 0xFFF0}; // Q7",
    "q31.h": "q31_t h[] = {0x10000000, 0x50000000, 0x30000000, 0xF0000000};",
    "comment.h": "// Input: Q15\n// Coefficients: Q3\nint h[] = {1, 5, 3, -1};",
    "undefined.h": "q15_t h[] = {Q15(0.125), Q15(0.625), Q15(0.375), Q15(-0.125)};",
    "body.inc": "/* taps */ 0.125f, 0.625f,\n0.375f, -0.125f,",
    "fi.m": "h = fi([0.13 0.62 0.37 -0.1], 1, 8, 3);",
    "bits.v": each("assign h[{n}] = {{4'h{word}, 12'h0}};", "153F"),
    "a.java": f"class A {{ static final double[] H = new double[] {{{LIST}}}; }}",
    "a.rs": f"pub const H: [f32; 4] = [{LIST}];",
    "a.js": f"const h = new Float32Array([{LIST}]);",
    "a.go": f"package a\nvar h = []float64{{{LIST}}}\n",
    "factor.m": "g = 2^-3;\nh = g * [1 5 3 -1];\ny = filter(h, 1, x); plot(y)",
    "spaces.m": "h = [1, 7 - 2, 3 -1]' ./ 8;",
    "normalised.m": "h = [1 5 3 -1];\nh = h / sum(h);",
    "indexed.m": "h = [0 9 9];\nh(1) = 1; h(2:end) = [5 3];\nh(end+1) = -1; h = h/8;",
    "reversed.m": "%{\nh = [1 2];\n%}\nb = [-1 3 5 1]/8; b = b(end:-1:1); a = 1;",
    "replaced.m": f"h = [1 2 3];\nh = [{LIST}];",
    "rounded.m": f"h = round([{LIST}] * 2^12);",
    "scaled.py": "import numpy as np\nh = np.array([1, 5, 3, -1], dtype=np.float32)\nh /= h.sum()\nprint(h)",
    "comprehension.py": "raw = (1, 5, 3, -1)\ntaps = [x / 2**3 for x in raw]",
    "methods.py": "h = [0.375, 0.625]\nh.append(0.125)\nh.reverse()\nh += [-0.125]",
    "plotted.py": f"import scipy\nh = [{LIST}]\nif plot:\n    w, h = scipy.signal.freqz(h)",
    "applied.m": f"h = [{LIST}];\ny = conv(h, [1 2 3]);",
    "class.py": f"class A:\n    def __init__(self):\n        self.taps = numpy.asarray([{LIST}]).astype(float)",
    "pattern.sv": "localparam logic signed [15:0] H [3:0] = '{" + ", ".join(VERILOG_WORDS[::-1]) + "};",
    "keyed.sv": "localparam int N = 4;\n"
    "localparam real H [N] = '{1: 0.625, 3: -0.125, 2: 0.375, default: 0.125};",
    "initial.v": "module a #(parameter W = 16) (input clk);\nreg signed [W-1:0] h [0:3];\n"
    "reg [W-1:0] x [0:3];\ninitial begin\n"
    + each("h[{n}] = {word}; x[{n}] = 0;", VERILOG_WORDS)
    + "\nend\nalways @(posedge clk) for (i = 1; i < 4; i = i + 1) x[i] <= x[i-1];\nendmodule",
    "ifdef.v": "`define B\nwire signed [15:0] h [0:3];\n`ifdef B\n"
    + each("assign h[{n}] = {word};", VERILOG_WORDS)
    + "\n`else\nassign h[0] = 1;\n`endif",
    "rom.v": "module a(input clk, rst, input [1:0] k, output reg [15:0] q);\n"
    "always @(posedge clk) if (rst) q <= 0; else begin case (k)\n"
    + each("2'd{n}: begin q <= #1 {word}; end", VERILOG_WORDS[:3])
    + "\ndefault: q <= -16'd4096;\nendcase end\nendmodule",
    "function.v": "function signed [15:0] tap(input [1:0] k);\ncase (k)\n"
    + each("{n}: tap = {word};", VERILOG_WORDS)
    + "\ndefault: tap = 0; endcase endfunction",
    "constants.v": "localparam signed [7:0] H0 = 1, H1 = 5, H2 = 3, H3 = -1; // coefficients in Q3\n"
    "localparam S0 = 0, S1 = 1;",
    "generic.vhd": f"type t is array (N-1 downto 0) of std_logic_vector(W-1 downto 0);\n"
    f"constant H : t := ({', '.join(VHDL_WORDS[::-1])});",
    "origin.vhd": "constant h : real_vector(-1 to 2) := (-1 => 0.125, 2 => -0.125, 0 => 0.625, "
    "others => 0.375);",
    "converted.vhd": "constant h : t := ("
    + ", ".join(f"std_logic_vector(to_signed({w}, C'length))" for w in WORDS.split(","))
    + ");",
    "fixed.vhd": "type t is array (0 to 3) of sfixed(1 downto -3);\n"
    'constant h : t := ("00001", to_sfixed(0.63, 1, -3), "000" & "11", "11111");',
    "case.vhd": "architecture a of e is begin\np: process (clk) begin if rising_edge(clk) then case k is\n"
    + each('when "{n:02b}" => q <= {word};', VHDL_WORDS)
    + "\nwhen others => q <= (others => '0');\nend case; end if; end process; end;",
    "select.vhd": "with k select q <=\n" + each("{word} when {n},", VHDL_WORDS) + '\nx"0000" when others;',
    "when.vhd": "q <= " + each("{word} when k = {n} else", VHDL_WORDS) + ' x"0000";',
    "signals.vhd": "architecture a of e is\nsignal h : t;\nbegin\n"
    + each("h({n}) <= {word};", VHDL_WORDS)
    + "\nend;",
    "coder.vhd": each(
        "CONSTANT coeff{one} : signed(7 DOWNTO 0) := to_signed({word}, 8); -- sfix8_En3", (1, 5, 3, -1)
    ),
    "a.tcl": f"set_property -dict [list \\\n CONFIG.Coefficient_Sets {{1}} \\\n"
    f" CONFIG.CoefficientVector {{{LIST}}}] $fir",
    "binary.tcl": f"lappend p CONFIG.CoefficientVector {{binary:{np.array(TAPS, '<f8').tobytes().hex()}}}",
    "a.hex": ":020000001000EE\n:020001005000AD\n:020002003000CC\n:02000300F0000B\n:00000001FF\n",
}
OTHER_SOURCES = {
    "mirror.m": ("half = [0.125 0.25];\nwhole = [half 0.5 fliplr(half)];", [MIRRORED]),
    "mirror.py": ("h = [0.125, 0.25, 0.5]\nh = h + h[-2::-1]", [MIRRORED]),
    "concatenate.py": ("a = np.array([1, 2]) / 8\nh = np.concatenate((a, [0.5], a[::-1]))", [MIRRORED]),
    "repeat.py": ("h = [0.25] * 2 + [0.5]", [[0.25, 0.25, 0.5]]),
    "choices.vhd": (
        "constant h : real_vector(0 to 4) := (0 | 4 => 0.125, 2 => 0.5, 1 | 3 => 0.25);",
        [MIRRORED],
    ),
    "labels.v": ("always @* case (a) 0, 4: q = 8'sd16; 1, 3: q = 8'sd32; 2: q = 8'sd64; endcase", [MIRRORED]),
    "replicated.sv": ("localparam real H [3] = '{3{0.25}};", [[0.25] * 3]),
    "defines.h": ("#define C0 0.125\n#define C1 0.25\nfloat h[] = {C0, C1, 0.5, C1, C0};", [MIRRORED]),
    "short.c": ("float h[3] = {0.5, 0.25};", [[0.5, 0.25, 0]]),
    "narrow.h": ("uint8_t h[] = {0x20, 0xC0, 0x20};", [[0.125, 0.75, 0.125]]),
    "rows.c": ("float c0[] = {0, 1, 0}, c1[] = {0, -1, 1};", LINEAR),
    "rows.m": ("C = zeros(2, 3);\nC(1, :) = [0 1 0];\nC(2, 2:3) = [-1 1];", LINEAR),
    "new-rows.m": ("C(1, :) = [0 1 0];\nC(2, :) = [0 -1 1];", LINEAR),
    "rows.py": ("p = [0, 1, 0]\nq = [0, -1, 1]\nfarrow = np.vstack([p, q])", LINEAR),
    "rows.vhd": (
        "type t is array (0 to 1, 2 downto 0) of integer;\nconstant c : t := ((0, 1, 0), (1, -1, 0));",
        LINEAR,
    ),
}
REFUSED = {
    "loop.c": ("float h[] = {1, 2};\nvoid f() {\n for (int i = 0; i < 2; i++) h[i] /= 3; }", "line 3"),
    "branch.c": ("float h[] = {1, 2};\nvoid f(int a) {\n if (a) h[0] = 3; }", "line 3"),
    "reverse.cpp": ("std::vector<float> h{1, 2};\nvoid f() { std::reverse(h.begin(), h.end()); }", "line 2"),
    "pointer.c": ("float h[] = {1, 2};\nvoid f() { float *p = h;\n p[0] = 5; }", "line 3"),
    "range.cpp": ("std::vector<float> h{1, 2};\nvoid f() { for (auto& x : h) x /= 3; }", "line 2"),
    "include.c": ('float h[] = {0.5,\n#include "more.h"\n};', "line 2"),
    "function.c": ("float h[] = {DB(3), DB(6)};", "line 1: 'DB"),
    "quotient.c": ("float h[] = {1/3, 2/3};", "divides integers"),
    "complex.cpp": ("std::vector<std::complex<float>> h = {{1, 2}, {3, 4}};", "complex"),
    "complex.m": ("h = [1+2i, 3];", "complex"),
    "complex.py": ("h = [1, 2j]", "complex"),
    "pairs.h": ("float h[3][2] = {{0, -1}, {2, 0}, {0, 1}}; // re, im", "complex"),
    "parts.h": ("float h_re[] = {1, 2}; float h_im[] = {3, 4};", "complex"),
    "pair.h": ("float bCoeffs[] = {1, 2}; float aCoeffs[] = {1, 0.5};", "recursive"),
    "biquad.c": ("float biquad[5] = {0.2, 0.4, 0.2, 0.3, -0.1};", "recursive"),
    "coder.v": (
        "parameter coeff_b1_section1 = 1, coeff_b2_section1 = 2, coeff_a2_section1 = 3, coeff_a3_section1 = 4;",
        "recursive",
    ),
    "loop.m": ("h = [1 2];\nfor k = 1:3\n h = conv(h, [1 1]);\nend", "line 3"),
    "branches.m": ("if a\n h = [1 2];\nelse\n h = [3 4];\nend", "choose one of h, h@4"),
    "designed.m": ("f = [0 0.2 0.3 1];\nb = firpm(20, f, m);", "line 2"),
    "derived.m": ("half = [1 2];\nh = mirror(half);", "line 2"),
    "function.vhd": ("constant half : t := (1, 2);\nconstant all_coefs : t := mirror(half);", "line 2"),
    "unknown.py": ("h = [1, 2]\nh = scipy.signal.minimum_phase(h)", "line 2"),
    "loop.py": ("h = [1, 2]\nfor n in range(2):\n    h[n] /= 3", "line 3"),
    "alias.py": ("h = np.array([1, 2])\ng = h\ng[0] = 5", "line 3"),
    "gap.v": ("assign h[0] = 8'd5;\nassign h[1] = 8'd5;\nassign h[3] = 8'd5;", r"element \[2\] gets no value"),
    "twice.v": ("assign h[0] = 8'd5;\nassign h[1] = 8'd5;\nassign h[1] = 8'd6;", "line 3"),
    "loaded.v": ('reg [7:0] h [0:3];\ninitial $readmemh("h.mem", h);', "line 2: .*another file"),
    "count.vhd": ("constant h : real_vector(0 to 2) := (0.5, 0.25);", "declares 3 elements but lists 2"),
    "bytes.hex": (":0400000010005000" + "9C\n:0400040030001000B8\n:00000001FF", "Intel HEX"),
    "variable.tcl": ("set_property CONFIG.CoefficientVector $taps $fir", "Tcl"),
    "repeated.py": ("h = [0] * 10**9", "over 500000 values"),
    "power.py": ("h = [1, 2] * 10**10**10", "over 500000 values"),
    "doubled.m": ("h = [1 2];\n" + "h = [h h];\n" * 40, "over 500000 values"),
    "outer.m": ("h = ones(9e4, 1) + ones(1, 9e4);", "over 500000 values"),
    "others.vhd": ("constant h : real_vector(0 to 10**9) := (0 => 0.5, others => 0.25);", "over 500000 values"),
    "replicated.sv": ("localparam int H [] = '{1000000000{3}};", "over 500000 values"),
    "declared.c": ("float h[1000000000] = {1, 2};", "over 500000 values"),
    "nested.c": ("float h[] = " + "{" * 5000 + "1, 2" + "}" * 5000 + ";", "nested over 40 deep"),
    "nested.m": ("h = " + "[" * 5000 + "1, 2" + "]" * 5000, "nested over 40 deep"),
    "nested.py": ("h = " + "[" * 5000 + "1, 2" + "]" * 5000, "nested"),
    "laughs.h": (
        each("#define M{one} M{n} M{n}", range(30)) + "\nint h[] = {M30};",
        "expands too deeply or too far",
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        (tmp_path / name).write_text(text)
        return import_file(tmp_path / name, None, ImportOptions(**options))

    return read


def rows_of(imported):
    filter = imported.design.delivered
    return (filter.gain * filter.coefficients).tolist()


@pytest.mark.parametrize("name", SOURCES)
def test_one_filter_in_many_spellings(read, name):
    assert rows_of(read(name, SOURCES[name])) == [TAPS]


@pytest.mark.parametrize("name", [name for name in SOURCES if name != "body.inc"])
def test_the_language_shows_without_the_extension(read, name):
    assert rows_of(read("pasted", SOURCES[name])) == [TAPS]


@pytest.mark.parametrize("name", OTHER_SOURCES)
def test_statements_that_extend_or_stack(read, name):
    text, rows = OTHER_SOURCES[name]
    assert rows_of(read(name, text)) == rows


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_computed_is_refused(read, name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(name, text)


def test_a_macro_of_the_build_is_a_guess_until_it_is_given(read):
    text = "#if ORDER > 1\nfloat h[] = {0.25, 0.5, 0.25};\n#else\nfloat h[] = {0.5, 0.5};\n#endif"
    guessed, told = read("a.h", text), read("a.h", text, define="ORDER=2")
    assert (rows_of(guessed), [guess.option for guess in guessed.guesses]) == ([[0.5, 0.5]], ["define"])
    assert (rows_of(told), told.guesses) == ([[0.25, 0.5, 0.25]], ())


def test_the_order_of_an_array_whose_type_is_elsewhere_is_a_guess(read):
    text = "constant h : taps := (0.75, 0.25);"
    guessed, told = read("a.vhd", text), read("a.vhd", text, reverse=True)
    assert (rows_of(guessed), [guess.option for guess in guessed.guesses]) == ([[0.75, 0.25]], ["reverse"])
    assert (rows_of(told), told.guesses) == ([[0.25, 0.75]], ())


def test_arrays_are_stacked_and_reversed_on_request(read):
    text = "even = [0 1 0]; odd = [1 -1 0];"
    assert rows_of(read("a.m", text, array="even,odd", reverse=True)) == LINEAR


def test_the_file_is_never_run(read, tmp_path):
    assert rows_of(read("a.py", f"open({str(tmp_path / 'ran')!r}, 'w')\nh = [{LIST}]")) == [TAPS]
    assert not (tmp_path / "ran").exists()


def test_a_subfilter_of_zeros_keeps_its_place(tmp_path):
    rows = {"c0": [0.1, 0.4, 0.4, 0.1], "c1": [0.0] * 4, "c2": [0.2, -0.2, -0.2, 0.2]}
    lines = (f"const float {name}[4] = {{{', '.join(map(str, row))}}};" for name, row in rows.items())
    (tmp_path / "farrow.h").write_text("\n".join(lines))
    assert import_design(tmp_path / "farrow.h").filter.coefficients.tolist() == [*rows.values()]
