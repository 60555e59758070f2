"""The target cases in tests/cases, and the `# expect:` lines that bound their figures."""

import operator
import re
from pathlib import Path

CASES = Path(__file__).parent / "cases"
RELATIONS = {"<=": operator.le, ">=": operator.ge}


def cases_in(folder):
    return sorted((CASES / folder).glob("*.toml"))


def expectations(case):
    """Each bound of a case file, as (name, relation, number)."""
    lines = re.findall(r"# expect: (\w+) (<=|>=) (\S+)", case.read_text("utf-8"))
    assert lines, f"{case.name} expects nothing"
    return [(name, relation, float(bound)) for name, relation, bound in lines]


def unmet(case, figures):
    """The bounds that the figures break, in words."""
    return [
        f"{name} is {figures[name]}, not {relation} {bound}"
        for name, relation, bound in expectations(case)
        if not RELATIONS[relation](figures[name], bound)
    ]
