"""A resampler through the parts of the program that know no structure."""

from functools import cache

import numpy as np
import pytest

import vdfstudio
from tests.structures.resampler.reference import small_spec


@cache
def quantized():
    return vdfstudio.design(small_spec(name="rate", discrete={"bits": 14, "method": "round"}))


@pytest.mark.parametrize(
    "format", ["csv", "json", "npz", "mat", "m", "c-header", "polyphase", "coe", "mif", "fir2", "readmemh"]
)
def test_an_export_imports_again(format, tmp_path):
    vdfstudio.export(quantized(), format, tmp_path)
    back = vdfstudio.import_design(min(tmp_path.iterdir()))
    assert back.delivered == quantized().delivered
    assert (back.spec.structure, back.spec.output_rate) == ("resampler", 1500)


def test_a_bare_matrix_of_words_is_scaled_and_measured_against_a_spec(tmp_path):
    ideal = quantized().filter
    np.savetxt(path := tmp_path / "words.csv", np.rint(ideal.coefficients * 2**17), "%d", ",")
    imported = vdfstudio.import_design(path, small_spec())
    assert imported.filter.gain * imported.filter.coefficients == pytest.approx(ideal.coefficients, abs=2**-18)


def test_a_project_keeps_it(tmp_path):
    vdfstudio.save_project(tmp_path / "rate.vdf", [quantized()])
    (back,) = vdfstudio.load_project(tmp_path / "rate.vdf").designs
    assert (back.spec, back.discrete, back.metrics) == (
        quantized().spec,
        quantized().discrete,
        quantized().metrics,
    )


def test_a_sweep_of_sizes_falls_with_the_taps():
    base = vdfstudio.design(small_spec())
    result = vdfstudio.sweep(base, "size", values=[6, 8, 10], series=[5])
    errors = [point.y for point in result.points]
    assert len(errors) == 3 and errors == sorted(errors, reverse=True)


def test_the_response_needs_no_tuning():
    passed, stopped = np.abs(quantized().response([100, 900]))
    assert passed == pytest.approx(1, abs=0.03) and stopped < 10 ** (-49 / 20)
