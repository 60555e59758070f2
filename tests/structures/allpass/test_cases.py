"""The target cases: each `# expect:` line holds for the filter as an independent measure reads it."""

import re
from pathlib import Path

import pytest

from tests.structures.allpass.reference import assert_measured_truly
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design

CASES = sorted((Path(__file__).parents[2] / "cases" / "allpass").glob("*.toml"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case_holds(case):
    result = design(load_spec(case))
    figures = assert_measured_truly(result)
    bounds = re.findall(r"# expect: (\w+) <= (\S+)", case.read_text("utf-8"))
    assert bounds
    for name, bound in bounds:
        assert figures[name] <= float(bound), name
    assert not result.warnings
