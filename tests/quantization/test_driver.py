"""The driver over every structure, and over a quantizer whose least passing count is known by construction."""

from dataclasses import dataclass

import pytest

from tests.structures.allpass import reference as allpass
from tests.structures.farrow import reference as farrow
from tests.structures.frm import reference as frm
from vdfstudio.core.outcome import Outcome
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.quantization.driver import Driver
from vdfstudio.quantization.quantizer import Quantizer
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.designing import design, design_ideal

SPECS = {
    "farrow": lambda **rules: farrow.farrow_spec(farrow.DELAY, peak_limit_db=-38, discrete=rules),
    "allpass": lambda **rules: allpass.allpass_spec(allpass.SMALL, delay_peak_limit=0.018, discrete=rules),
    "frm": lambda **rules: frm.frm_spec(
        frm.SMALL, factor=4, lengths=[19, 13, 17], criterion="minimax", discrete=rules
    ),
}
EFFORTS = {"quick": 0, "normal": 1}


@dataclass
class Threshold(Quantizer):
    """Meets the limits from `needed` bits on, and at normal effort with one bit less."""

    ideal: FarrowFilter
    needed: int
    miss: float

    def rounded(self, rules, progress):
        return Outcome(self.ideal if rules.bits >= self.needed else self.ideal.with_gain(self.miss))

    def searched(self, rules, goal, progress):
        return self.rounded(rules.replace(bits=rules.bits + EFFORTS[rules.effort]), progress)


def driven(needed, miss=2.0, **rules):
    ideal = design_ideal(SPECS["farrow"](bits=20, minimize="bits", **rules))
    quantizer = Threshold(ideal.filter, needed, miss)
    return Driver(ideal.structure, ideal.spec, ideal.spec.discrete, quantizer, SILENT).run()


@pytest.mark.parametrize("needed", [1, 2, 11, 20])
def test_bisection_finds_the_threshold(needed):
    assert driven(needed, method="round").rules.bits == needed


def test_only_a_near_miss_is_searched_again_at_full_effort():
    """The ideal's peak is 0.0094 and the limit 0.0126, so a gain of 1.005 misses by 1 dB or so."""
    near, far = driven(11, miss=1.005), driven(11)
    assert (near.rules.bits, far.rules.bits) == (10, 11)
    assert near.rules.effort == far.rules.effort == "normal"


def test_a_ceiling_that_misses_names_the_miss_and_the_remedies():
    words = r"over the limit of −38\.00 dB; raise discrete\.bits or discrete\.total_terms, use method"
    with pytest.raises(UnreachableError, match=words) as error:
        driven(21, method="round", total_terms=9)
    assert error.value.outcome.filter.gain == 2


@pytest.mark.parametrize("method", ["round", "search"])
@pytest.mark.parametrize("structure", SPECS)
def test_the_fewest_terms_are_reported(structure, method):
    result = design(SPECS[structure](bits=12, minimize="terms", method=method, effort="quick"))
    assert result.meets_spec
    assert result.details["total_terms"] == result.rules.total_terms == result.metrics["terms"]


@pytest.mark.parametrize("structure", SPECS)
def test_every_filter_on_the_way_to_the_fewest_bits_fits_its_own_rules(structure):
    events = []
    result = design(SPECS[structure](bits=20, minimize="bits", method="round"), Progress(events.append))
    partials = [event.partial for event in events if event.partial and event.partial.discrete]
    assert result.meets_spec
    assert result.details["bits"] == result.rules.bits < partials[0].rules.bits == 20
    for found in (*partials, result):
        for index, row in enumerate(found.discrete.rows):
            assert not (row.values * 2 ** found.rules.for_row(index).bits % 1).any()
