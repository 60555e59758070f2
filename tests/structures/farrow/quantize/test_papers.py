"""The published examples. Bounds are the `# expect:` lines of the cases, which cite the papers' tables."""

import pytest

from tests.expectations import CASES, unmet
from tests.structures.farrow.quantize.checks import checked_figures
from vdfstudio.files.spec_file import load_spec
from vdfstudio.polynomial.quantize.search import PolynomialSearch
from vdfstudio.structures.farrow.quantize import minimax_tree
from vdfstudio.workflow.designing import design


def designed_case(name, **rules):
    spec = load_spec(CASES / "discrete" / f"{name}.toml")
    return design(spec.replace(discrete=spec.discrete.replace(**rules).to_table()))


# One of each kind; the benchmark runs them all.
@pytest.mark.parametrize(
    "name",
    [
        "paper-greedy",
        "paper-scaled-greedy",
        "paper-branch-and-bound",
        "paper-minimax-branch-and-bound",
        "budget-example1-gain-terms",
        "budget-example2-084",
        "two-terms-14x5-extended",
    ],
)
def test_case_holds(name):
    figures = checked_figures(designed_case(name))
    assert not unmet(CASES / "discrete" / f"{name}.toml", figures)


@pytest.mark.parametrize(
    ("terms", "greedy", "scaled"), [(84, -10.99, -18.00), (160, -27.50, -30.52), (176, -29.71, -31.24)]
)
def test_the_greedy_methods_reproduce_table_iii(terms, greedy, scaled):
    """Dam et al. (2007, SPT), example 2."""
    for method, printed in {"greedy": greedy, "scaled-greedy": scaled}.items():
        result = designed_case("paper-greedy", method=method, total_terms=terms)
        assert result.metrics["squared_error_db"] == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize("name", ["paper-branch-and-bound", "paper-minimax-branch-and-bound"])
def test_branch_and_bound_stops_at_its_node_limit(name):
    result = designed_case(name, node_limit=25)
    assert result.details["nodes"] == 25
    assert any("raise node_limit" in note for note in result.notes)


def test_a_wider_region_or_more_slack_visits_more_nodes():
    def nodes(**rules):
        return designed_case("paper-branch-and-bound", node_limit=3000, **rules).details["nodes"]

    assert nodes(term_slack=1) < nodes() < min(nodes(region=2), nodes(term_slack=5))


def test_minimax_branch_and_bound_gets_past_a_relaxation_that_stalls_the_simplex_method():
    """The bound is the paper's own result for this filter: Dam (2013), table 1."""
    result = designed_case("two-terms-18x5-extended", method="branch-and-bound", effort="quick")
    assert checked_figures(result)["peak_error_db"] <= -40.35
    assert not any("solver failed" in note for note in result.notes)


def test_relaxations_that_cannot_be_solved_are_reported(monkeypatch):
    monkeypatch.setattr(minimax_tree, "PIVOTS_PER_COEFFICIENT", 0)
    monkeypatch.setitem(minimax_tree.OPTIONS, "ipm_iteration_limit", 0)
    result = designed_case("paper-minimax-branch-and-bound")
    assert any("solver failed on 1 of the relaxations" in note for note in result.notes)


def test_idle_terms_are_dropped_at_next_to_no_cost(monkeypatch):
    """Four subfilters limit this filter's error, so its twenty taps have terms to spare."""
    lean = designed_case("two-terms-20x4-extended")
    monkeypatch.setattr(PolynomialSearch, "_without_idle_terms", lambda self, rules, best, *others: best)
    full = designed_case("two-terms-20x4-extended")
    assert lean.metrics["terms"] < full.metrics["terms"]
    assert checked_figures(lean)["peak_error_db"] <= checked_figures(full)["peak_error_db"] + 0.003
