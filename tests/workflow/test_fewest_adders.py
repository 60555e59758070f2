"""`minimize = "adders"`. Errors are measured by brute force, and cores run against floating point."""

import json
from dataclasses import replace

import pytest

import vdfstudio
from tests.structures.farrow.quantize.checks import checked_figures
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.files.design_table import design_from, design_table
from vdfstudio.quantization.adders import search
from vdfstudio.workflow.designing import STOPPED_NOTE, design, design_ideal, quantize_as_sized
from vdfstudio.workflow.editing import with_coefficient
from vdfstudio.workflow.hardware import build_core

RULES = {"bits": 12, "minimize": "adders", "effort": "quick"}
DELAY = {
    "structure": "farrow",
    "tuning": [-0.5, 0.5],
    "delay_offset": [-0.5, 0.5],
    "peak_limit_db": -45,
    "band": [{"low": 0, "high": 0.7}],
    "discrete": RULES,
}
ALLPASS = {"order": 6, "degree": 3, "tuning": [-0.5, 0.5], "bandwidth": 0.5, "delay_peak_limit": 0.02}
FRM = {"passband_edge": 0.3, "stopband_edge": 0.35, "passband_ripple": 0.05, "stopband_ripple": 0.05}


@pytest.fixture(scope="module", autouse=True)
def brief_searches():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(search.WORK_FACTORS, "quick", 0.3)
        yield


@pytest.fixture(scope="module")
def found():
    return design(vdfstudio.make_spec(DELAY))


def test_the_size_found_meets_the_limit_with_fewer_adders_than_the_fewest_terms(found):
    by_terms = vdfstudio.quantize(found, **RULES | {"minimize": "terms"})
    assert checked_figures(found)["peak_error_db"] <= -45
    assert found.filter.coefficients.shape == found.discrete.coefficients.shape
    assert found.filter.coefficients.size > by_terms.filter.coefficients.size
    assert found.spec == vdfstudio.make_spec(DELAY)
    assert build_core(found).adders < build_core(by_terms).adders
    assert f"The fewest adders found to meet the limits: {build_core(found).adders}." in found.notes


def test_the_core_of_the_graph_is_the_filter_after_an_edit_too(found):
    edited = with_coefficient(found, 2, 3, found.discrete.coefficients[2, 3] + 2**-12)
    assert build_core(found).accuracy.peak_error <= 2
    assert build_core(edited).accuracy.peak_error <= 2


def test_a_project_keeps_the_graph(found):
    reopened = design_from(json.loads(json.dumps(design_table(found))))
    assert reopened.discrete_remarks.adder_graphs == found.discrete_remarks.adder_graphs != {}
    assert build_core(reopened).adders == build_core(found).adders


@pytest.mark.parametrize(
    "damaged", [7, {"y": 7}, {"y": [[0, 1]]}, {"y": [[0, 99, 1, 1]]}, {"y": [[0, 0, 0.5, 1]]}]
)
def test_a_damaged_graph_is_left_out(found, damaged):
    table = json.loads(json.dumps(design_table(found)))
    table["discrete_remarks"]["adder_graphs"] = damaged
    assert (
        build_core(design_from(table)).adders == build_core(replace(found, discrete_remarks=Remarks())).adders
    )


def test_a_stop_keeps_the_fewest_so_far():
    counts = []

    def listen(event):
        counts.extend([event.best] if event.partial is not None and event.partial.discrete is not None else [])

    stopped = design(vdfstudio.make_spec(DELAY), Progress(listen, lambda: len(counts) > 1))
    assert counts == sorted(counts, reverse=True)
    assert stopped.meets_spec and STOPPED_NOTE in stopped.notes
    assert build_core(stopped).adders <= counts[-1]


def test_too_few_bits_are_unreachable():
    spec = vdfstudio.make_spec(DELAY | {"taps": 12, "subfilters": 5, "discrete": RULES | {"bits": 3}})
    with pytest.raises(UnreachableError, match="no filter with 3 fraction bits") as caught:
        design(spec)
    assert caught.value.best.spec == spec


@pytest.mark.parametrize(
    "table",
    [{"structure": "allpass", **ALLPASS}, {"structure": "frm", "factor": 4, "lengths": [19, 17, 13], **FRM}],
)
def test_the_other_structures_build_graphs_that_their_cores_follow(table):
    graphed = quantize_as_sized(design_ideal(vdfstudio.make_spec(table | {"discrete": RULES})))
    assert graphed.meets_spec and graphed.discrete_remarks.adder_graphs
    assert build_core(graphed).accuracy.peak_error <= 2
