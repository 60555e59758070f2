from functools import cache

import numpy as np
import pytest

from tests.expectations import CASES, unmet
from vdfstudio.core.errors import InputError
from vdfstudio.core.progress import Progress
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.files.spec_file import load_spec
from vdfstudio.polynomial.pruning import procedure
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.registry import make_spec

BANDWIDTH = 0.6
DELAY = {
    "structure": "farrow",
    "prune": True,
    "tuning": [-0.5, 0.5],
    "delay_offset": [-0.5, 0.5],
    "peak_limit_db": -40,
    "band": [{"low": 0, "high": BANDWIDTH}],
}
FRAME = {"taps": 9, "subfilters": 4}


@cache
def pruned(**changes):
    return design(make_spec(DELAY | changes))


def count(made):
    return made.metrics["nonzero_coefficients"]


def brute_force_db(made):
    band = np.linspace(0, BANDWIDTH, 600)
    tunes = np.linspace(*made.spec.tuning, 61)
    errors = [made.response(band, tune) - np.exp(-1j * np.pi * band * made.delay(tune)) for tune in tunes]
    return 20 * np.log10(np.abs(errors).max())


def test_a_target_case_holds():
    case = CASES / "pruning" / "pruned-60-db.toml"
    made = design(load_spec(case))
    assert unmet(case, made.metrics) == []
    assert np.flatnonzero(made.filter.coefficients[0]).tolist() == [made.filter.taps // 2]
    assert made.filter.coefficients[-1].any() and made.filter.coefficients[:, 0].any()


def test_the_half_band_filter_is_found():
    """Every other tap of a half-band filter is zero, but for the middle one, which is ½."""
    bands = [{"low": 0, "high": 0.4}, {"low": 0.6, "high": 1, "gain": 0}]
    table = {"structure": "farrow", "prune": True, "subfilters": 1, "peak_limit_db": -50, "band": bands}
    (taps,) = design(make_spec(table)).filter.coefficients
    after_middle = taps[len(taps) // 2 :]
    assert after_middle[0] == pytest.approx(0.5, abs=0.002) and not after_middle[2::2].any()


@pytest.mark.parametrize(
    "changes",
    [
        {"symmetry": False},
        {"variable": "raw", "tuning": (0, 100)},
        {"criterion": "least-squares", "taps": 11, "subfilters": 5},
        {"criterion": "peak-constrained"},
        {"gain_limit": 1.002},
        {"delay_offset": None, "delay": (2.5, 3.5)},
    ],
    ids=str,
)
def test_every_form_meets_its_limit_with_fewer_coefficients(changes):
    made, full = pruned(**FRAME | changes), pruned(**FRAME | changes, prune=False)
    assert made.meets_spec and brute_force_db(made) <= -40
    assert made.filter.coefficients.shape == full.filter.coefficients.shape
    assert count(made) < 0.85 * count(full)


def test_exact_conditions_survive():
    made = pruned(taps=10, subfilters=4, exact_impulse=True, exact_dc_gain=True)
    assert brute_force_db(made) <= -40 and count(made) < 20
    assert made.filter.taps_at(1.0) == pytest.approx(np.eye(10)[5], abs=1e-12)
    assert made.filter.taps_at(np.linspace(-1, 1, 7)).sum(axis=1) == pytest.approx(1, abs=1e-12)


def test_segments_share_their_zeros_and_still_join():
    made = pruned(taps=9, subfilters=3, segments=2, exact_dc_gain=True)
    first, second = made.filter.pieces
    assert brute_force_db(made) <= -40 and 0 < count(made) < 2 * 27
    assert (first == 0).tolist() == (second == 0).tolist()
    assert first.sum(axis=0) == pytest.approx([1, -1, 1] @ second, abs=1e-10)


def test_a_delay_tolerance_holds_on_the_true_phase():
    band = {"low": 0, "high": BANDWIDTH, "ripple_db": 0.3, "delay_tolerance": 0.004}
    made = design(make_spec(DELAY | FRAME | {"peak_limit_db": None, "band": [band]}))
    band = np.linspace(0.001, BANDWIDTH, 400)
    for tune in np.linspace(-0.5, 0.5, 21):
        delay = -np.unwrap(np.angle(made.response(band, tune))) / (np.pi * band)
        assert np.abs(delay - made.delay(tune)).max() <= 0.004
    assert count(made) < 17


def test_a_total_delay_gets_the_length_that_mirrors_its_rows():
    made = pruned(delay_offset=None, delay=(5.5, 6.5))
    assert made.filter.taps == 13 and brute_force_db(made) <= -40
    assert count(made) <= count(pruned(**FRAME))


def test_the_note_counts_each_subfilter_and_a_spec_gives_one_filter():
    made = pruned(**FRAME)
    kept = ", ".join(str(np.count_nonzero(row[:5])) for row in made.filter.coefficients)
    assert f"Pruned to {count(made)} coefficients" in made.notes[0] and f"keep {kept} of them" in made.notes[0]
    assert design(made.spec).filter == made.filter


def test_a_stop_keeps_the_sparsest_filter_so_far():
    counts = []

    def listen(event):
        if event.message.startswith("Pruning"):
            counts.append(np.count_nonzero(event.partial.filter.coefficients))

    made = design(make_spec(DELAY | FRAME), Progress(listen, lambda: len(set(counts)) > 1))
    assert np.count_nonzero(made.filter.coefficients) == counts[-1] < counts[0]
    assert made.meets_spec and "Stopped early" in made.notes[-1]


def test_a_frame_that_is_too_small_or_too_large_is_refused(monkeypatch):
    with pytest.raises(UnreachableError, match="-40 dB cannot be met"):
        pruned(taps=3, subfilters=2)
    monkeypatch.setattr(procedure, "MAX_COEFFICIENTS", 20)
    with pytest.raises(
        InputError, match="prune: works on up to 20 stored coefficients, and this filter has 22"
    ):
        pruned(taps=11, subfilters=4)
