import pytest

from tests.specs import delay_spec
from tests.structures.frm.reference import SMALL, frm_spec
from vdfstudio.core.errors import CancelledError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.workflow.defaults import suggested_rules
from vdfstudio.workflow.designing import STOPPED_NOTE, design


def test_a_stop_before_any_result_raises():
    with pytest.raises(CancelledError):
        design(delay_spec(), Progress(should_stop=lambda: True))


def test_a_stop_in_the_search_keeps_the_best_so_far():
    partials = []
    progress = Progress(lambda event: event.partial and partials.append(event.partial), lambda: bool(partials))
    result = design(delay_spec(discrete={"bits": 10, "total_terms": 30}), progress)
    assert result.discrete == partials[-1].discrete
    assert result.metrics["terms"] <= 30
    assert STOPPED_NOTE in result.notes


def test_an_unreachable_limit_comes_with_the_nearest_miss():
    with pytest.raises(UnreachableError) as caught:
        design(delay_spec(peak_limit_db=-80))
    best = caught.value.best
    assert best.metrics["peak_error_db"] == pytest.approx(-47.70, abs=0.02)  # tests/cases/farrow/delay-8x4
    assert not best.meets_spec


def test_a_discrete_miss_says_what_to_raise():
    rules = {"bits": 5, "total_terms": 20, "method": "round"}
    missed = design(delay_spec(peak_limit_db=-45, discrete=rules))
    remedy = 'To meet the spec, raise discrete.bits or discrete.total_terms, use method = "search", '
    assert any(text.startswith("Peak error is") and remedy in text for text in missed.warnings)
    assert not any("To meet" in text for text in design(delay_spec(discrete=rules)).warnings)


@pytest.mark.parametrize(
    "spec",
    [delay_spec(peak_limit_db=-45), delay_spec(peak_limit_db=-47.65), frm_spec(SMALL, stopband_ripple=0.001)],
)
def test_suggested_rules_meet_the_limit(spec):
    ideal = design(spec)
    rules = suggested_rules(ideal.structure, ideal)
    assert rules["minimize"] == "adders"
    assert design(ideal.spec.replace(discrete=rules | {"effort": "quick"})).meets_spec
