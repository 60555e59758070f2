import json
from pathlib import Path

import pytest

from tests.files.samples import FARROW_1988, FARROW_1988_SPEC, LAGRANGE_IN_SIXTHS, table_text
from vdfstudio.cli.main import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("farrow.csv").write_text(table_text(FARROW_1988))
    Path("spec.toml").write_text(FARROW_1988_SPEC)
    return lambda line: (main(line.split()), *capsys.readouterr())


def stored():
    return json.loads(Path("out.vdf").read_text("utf-8"))["designs"][0]


def test_a_table_is_measured_against_its_spec(run):
    code, out, _ = run("import farrow.csv --spec spec.toml -o out.vdf")
    assert (code, stored()["filter"]["coefficients"], stored()["discrete"]) == (0, FARROW_1988.tolist(), None)
    assert "delay 3 to 4 samples\n" in out and "  Peak error: −42.53 dB\n" in out


def test_binary_words_go_straight_to_rtl(run):
    Path("words.TXT").write_text("111111111110\n010000000010\n010000000010\n111111111110\n")
    assert "12-bit words from -2 to 1026, with sum 2048" in run("import words.TXT -o out.vdf")[1]
    assert stored()["discrete"]["coefficients"] == [[-2 / 2048, 1026 / 2048, 1026 / 2048, -2 / 2048]]
    assert run("export out.vdf --format vhdl -o rtl")[0] == 0
    assert json.loads(Path("rtl/manifest.json").read_text())["tune"] is None


def test_options_set_the_layout_the_scale_and_the_range(run):
    Path("matlab.txt").write_text(table_text(LAGRANGE_IN_SIXTHS, " "))
    code, out, err = run("import matlab.txt --orientation columns --powers descending --scale 1/6 --tuning 0 1")
    assert (code, err) == (0, "")
    assert "delay 1 to 2 samples" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("import none.csv -o out.vdf", "none.csv: does not exist"),
        ("import spec.toml -o out.vdf", "spec.toml: "),
        ("import farrow.csv --spec farrow.csv -o out.vdf", "farrow.csv: line 1: "),
        ("import farrow.csv --spec spec.toml --tuning -1 1 -o out.vdf", "--tuning: is set by the spec"),
        ("import farrow.csv --powers up -o out.vdf", "--powers: 'up' is not known"),
        ("import farrow.csv -o farrow.csv", "is one of the inputs"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, line, message):
    code, _, err = run(line)
    assert (code, Path("out.vdf").exists(), Path("farrow.csv").read_text()) == (
        2,
        False,
        table_text(FARROW_1988),
    )
    assert message in err
