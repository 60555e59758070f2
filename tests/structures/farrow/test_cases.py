"""The target cases: each `# expect:` line holds for the filter as an independent measure reads it."""

import numpy as np
import pytest

from tests.expectations import cases_in, unmet
from tests.structures.farrow.reference import assert_measured_truly
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design


@pytest.mark.parametrize("case", cases_in("farrow"), ids=lambda case: case.stem)
def test_case_holds(case):
    result = design(load_spec(case))
    coefficients = result.filter.coefficients
    figures = assert_measured_truly(result)
    figures |= {"coefficient_count": coefficients.size, "largest_coefficient": np.abs(coefficients).max()}
    assert not unmet(case, figures)
    assert not result.warnings
    if result.spec.criterion == "minimax":
        assert 0 <= result.metrics["peak_error_db"] - result.details["lower_bound_db"] < 0.05
