"""The target cases: each `# expect:` line holds for the kernel as an independent measure reads it."""

import pytest

from tests.expectations import cases_in, unmet
from tests.structures.resampler.reference import assert_measured_truly
from vdfstudio import design, load_spec

# These take seconds each, so the benchmark holds them to their lines.
SLOW = ("no-aliases-44-to-48", "firmware-44-to-48-pruned", "radio-decimator-words")
QUICK = [case for case in cases_in("resampler") if case.stem not in SLOW]


@pytest.mark.parametrize("case", QUICK, ids=lambda case: case.stem)
def test_case_holds(case):
    result = design(load_spec(case))
    assert not unmet(case, assert_measured_truly(result))
    assert result.delivered.is_mirrored
    assert not result.warnings
