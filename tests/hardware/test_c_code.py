"""The C forms, compiled strictly: the bit-true one against the model, the floating one against scipy."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.hardware import designs
from tests.hardware.tools import export, output_of
from vdfstudio.hardware.vectors import stimulus
from vdfstudio.workflow.hardware import build_core

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
DRIVER = """#include <stdio.h>
#include "{module}.h"
int main(void) {{
    static {module}_state state;
    double sample, tune;
    {module}_reset(&state);
    while (scanf("%lf %lf", &sample, &tune) == 2)
        printf("%.17g\\n", (double){module}_step(&state, ({kind})sample{tune}));
    return 0;
}}
"""


def run_c(folder, module, kind, is_tunable, samples, tunes):
    driver = DRIVER.format(module=module, kind=kind, tune=f", ({kind})tune" if is_tunable else "")
    (folder / "driver.c").write_text(driver)
    output_of(folder, "gcc", *STRICT, "-o", "driver", "driver.c", f"{module}.c")
    lines = "".join(f"{float(sample)!r} {float(tune)!r}\n" for sample, tune in zip(samples, tunes, strict=True))
    printed = subprocess.run([folder / "driver"], input=lines, capture_output=True, text=True, check=True)
    return np.array(printed.stdout.split(), float)


@pytest.mark.parametrize("corner", designs.CORNERS)
def test_integer_form_matches_the_model_bit_for_bit(corner, tmp_path):
    design = designs.CORNERS[corner]()
    core = build_core(design)
    export(design, "c", tmp_path)
    data, tunes = stimulus(core, np.random.default_rng(0))
    assert (
        run_c(tmp_path, "core_fixed", "int32_t", core.tune, data, tunes) == core.run_codes(data, tunes)
    ).all()
    assert ("limb" in (tmp_path / "core_fixed.h").read_text()) == ("wide" in corner)


@pytest.mark.parametrize("corner", ["lagrange", "one-tap", "allpass", "frm-even-long-line"])
def test_floating_form_needs_no_discrete_filter_and_matches_lfilter(corner, tmp_path):
    design = replace(designs.CORNERS[corner](), discrete=None)
    export(design, "c-float", tmp_path)
    samples = np.random.default_rng(0).normal(size=400)
    output = run_c(tmp_path, "core", "double", design.filter.is_tunable, samples, np.full(400, 0.3))
    assert output == pytest.approx(lfilter(*design.filter.transfer(0.3), samples), abs=1e-12)


@pytest.mark.parametrize("segments", [1, 4])
def test_floating_form_stores_no_zero_and_picks_the_segment(segments, tmp_path):
    rng, design = np.random.default_rng(0), designs.CORNERS["lagrange"]()
    pieces = rng.normal(size=(segments, 3, 9)) * (rng.random((3, 9)) < 0.5)
    filter = type(design.filter)(pieces.reshape(-1, 9), 0.7, segments)
    export(replace(design, filter=filter, discrete=None), "c-float", tmp_path)
    assert f"y_from_x[{segments}][{np.count_nonzero(pieces[0])}]" in (tmp_path / "core.c").read_text()
    samples, variable = rng.normal(size=200), np.r_[np.linspace(-1, 1, 9), rng.uniform(-1, 1, 191)]
    segment = np.minimum(segments * (variable + 1) // 2, segments - 1).astype(int)
    powers = (segments * (variable + 1) - 2 * segment - 1)[:, None] ** np.arange(3)
    rows = np.array([[lfilter(row, 1, samples) for row in piece] for piece in pieces])
    expected = 0.7 * np.sum(rows[segment, :, np.arange(200)] * powers, axis=1)
    assert run_c(tmp_path, "core", "double", True, samples, variable) == pytest.approx(expected, abs=1e-12)
