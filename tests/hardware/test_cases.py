"""The quick target cases for cores, from their specs to yosys's counts."""

import pytest

from tests.expectations import CASES, unmet
from tests.hardware.tools import require
from vdfstudio import design, load_spec, synthesize


@pytest.mark.parametrize("name", ["timing-iq-axi", "audio-eight-channels"])
def test_the_filter_meets_its_case(name):
    case = CASES / "cores" / f"{name}.toml"
    assert unmet(case, design(load_spec(case)).metrics) == []


def test_eight_audio_channels_fit_the_area_that_their_case_allows():
    require("yosys")
    area = synthesize(design(load_spec(CASES / "cores" / "audio-eight-channels.toml")), "ecp5").area
    assert all(0 < used <= allowed for used, allowed in zip(area, (700, 500, 4, 4), strict=True))
