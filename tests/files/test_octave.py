"""The exports for MATLAB, run in Octave."""

import subprocess

import numpy as np
import pytest

import vdfstudio
from tests.hardware.tools import require
from tests.specs import delay_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.measuring import adopt


def octave(folder, script):
    require("octave-cli")
    command = ["octave-cli", "--no-init-file", "--quiet", "--eval", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True, timeout=120)
    return np.array(done.stdout.split(), float)


def test_the_cubic_lagrange_matrix_is_the_textbook_one(tmp_path):
    """Lagrange's polynomials through the samples 0 to 3, at a delay of 1 + d, expanded by hand."""
    design = vdfstudio.design(delay_spec(taps=4, subfilters=4, criterion="lagrange"))
    (path,) = vdfstudio.export(design, "matlab-farrow", tmp_path)
    expected = np.array([[-1, 3, -2, 0], [3, -6, -3, 6], [-3, 3, 6, 0], [1, 0, -1, 0]]) / 6
    assert np.loadtxt(path, delimiter=",") == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("offsets", [[-0.5, 0.5], [0.5, -0.5]])
def test_d_spans_a_whole_sample_in_octave(tmp_path, offsets):
    design = vdfstudio.design(vdfstudio.load_example("fractional-delay").replace(delay_offset=offsets))
    (path,) = vdfstudio.export(design, "matlab-farrow", tmp_path, comments=False)
    script = f"""
        C = csvread('{path.name}');
        for d = [0, 0.3, 1]
            h = arrayfun(@(n) polyval(C(n, :), d), 1:rows(C));
            printf('%.6f\\n', -angle(polyval(fliplr(h), exp(-0.3i))) / 0.3);
        end"""
    assert octave(tmp_path, script) == pytest.approx([7, 7.3, 8], abs=0.01)


def test_the_function_gives_the_filter_in_octave(tmp_path):
    pieces = FarrowFilter(np.random.default_rng(1).normal(size=(8, 8)), 0.75, segments=4)
    designs = [
        adopt(delay_spec(subfilters=2, segments=4), pieces),
        *(vdfstudio.design(vdfstudio.load_example(name)) for name in ("fractional-delay", "allpass-delay")),
    ]
    script, expected = "", []
    for number, design in enumerate(designs):
        vdfstudio.export(design, "m", tmp_path, name=f"design{number}")
        for tune in (-0.5, 0.1, 0.5):
            script += f"[b, a] = design{number}_filter({tune}); printf('%.17g\\n', [b, a]);"
            expected += [*np.concatenate(design.transfer(tune))]
    assert octave(tmp_path, script) == pytest.approx(expected, abs=1e-12)
