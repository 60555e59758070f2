"""The target cases: each `# expect:` line holds for the filter as an independent measure reads it."""

import pytest

from tests.expectations import cases_in, unmet
from tests.structures.allpass.reference import assert_measured_truly
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design


@pytest.mark.parametrize("case", cases_in("allpass"), ids=lambda case: case.stem)
def test_case_holds(case):
    result = design(load_spec(case))
    figures = assert_measured_truly(result)
    assert not unmet(case, figures)
    assert not result.warnings
