"""Tasks. The expected bands are worked out by hand from each task's definition in docs/spec.md."""

import tomllib

import pytest

from vdfstudio import InputError, load_example, make_spec
from vdfstudio.core.control import control_of
from vdfstudio.files.spec_file import parse_spec, spec_text

LEVELS = {"transition": 1000, "ripple_db": 0.1, "attenuation_db": 60}


def task_spec(rate=48000, keys=None, **task):
    return make_spec({"structure": "farrow", "sample_rate": rate, "task": task, **(keys or {})})


def bands(spec, position):
    return [(round(b.low * 24000), round(b.high * 24000), b.gain) for b in spec.bands_at(position)]


@pytest.mark.parametrize(
    ("task", "expected"),
    [
        ({"kind": "low-pass", "cutoff": [2000, 8000]}, [(0, 8000, 1), (9000, 24000, 0)]),
        ({"kind": "high-pass", "cutoff": [2000, 8000]}, [(0, 7000, 0), (8000, 24000, 1)]),
        (
            {"kind": "band-pass", "centre": [2000, 8000], "width": 600},
            [(0, 6700, 0), (7700, 8300, 1), (9300, 24000, 0)],
        ),
        (
            {"kind": "band-stop", "centre": [2000, 8000], "width": 600},
            [(0, 6700, 1), (7700, 8300, 0), (9300, 24000, 1)],
        ),
    ],
)
def test_a_tunable_task_sets_the_bands_and_is_tuned_in_hertz(task, expected):
    spec = task_spec(**task, **LEVELS)
    assert bands(spec, 1.0) == expected
    assert spec.tuning == (2000, 8000)
    assert [(band.ripple_db, band.attenuation_db) for band in spec.band] == [
        (0.1, None) if gain else (None, 60) for *_, gain in expected
    ]
    control = control_of(spec, lambda position: 10.0, "δ")
    name = "Cutoff" if "cutoff" in task else "Centre"
    assert (control.name, control.unit, control.first, control.last) == (name, "Hz", 2000, 8000)


def test_symbol_timing_covers_the_raised_cosine():
    """A pulse with roll-off β reaches (1 + β)/2 of the symbol rate."""
    spec = task_spec(None, kind="symbol-timing", samples_per_symbol=2, roll_off=0.35, accuracy_db=50)
    assert (spec.band[0].high, spec.peak_limit_db) == (pytest.approx(0.675), -50)


@pytest.mark.parametrize(
    ("task", "key", "words"),
    [
        ({"kind": "low-pass", **LEVELS}, "task.cutoff", "missing"),
        ({"kind": "low-pass", "cutoff": [2e3, 8e3], "width": 1, **LEVELS}, "task.width", "remove it"),
        ({"kind": "low-pass", "cutoff": [2e3, 23e3], **LEVELS}, "task.cutoff", "end below 23000"),
        ({"kind": "high-pass", "cutoff": [900, 8e3], **LEVELS}, "task.cutoff", "start above 1000"),
        ({"kind": "delay", "bandwidth": 24000, "accuracy_db": -60}, "task.bandwidth", "below Nyquist"),
        (
            {"kind": "symbol-timing", "samples_per_symbol": 1.2, "roll_off": 0.35, "accuracy_db": -60},
            "task.samples_per_symbol",
            "1.35",
        ),
    ],
)
def test_a_bad_task_is_refused_by_its_own_key(task, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        task_spec(**task)
    assert refusal.value.key == key


def test_a_key_that_contradicts_the_task_is_refused():
    with pytest.raises(InputError, match=r"peak_limit_db: is set by \[task\]"):
        task_spec(keys={"peak_limit_db": -20}, kind="delay", bandwidth=20000, accuracy_db=-60)


def test_the_task_and_its_keys_follow_each_other():
    spec = load_example("resampler")
    assert spec.replace(peak_limit_db=-50).task.accuracy_db == -50
    assert spec.replace(band=[{"low": 0, "high": 9000, "gain": 1, "weight": 1}]).task.bandwidth == 9000
    assert spec.replace(task=spec.task.replace(bandwidth=9000).to_table()).band[0].high == 9000
    freed = spec.replace(delay_offset=[0, 1])
    assert (freed.task, freed.delay_offset) == (None, (0, 1))


def test_segments_are_suggested_until_the_user_chooses():
    def narrowed(spec):
        return spec.replace(task=spec.task.replace(cutoff=(2000, 2500)).to_table())

    spec = load_example("low-pass")
    assert (spec.segments, narrowed(spec).segments, narrowed(spec.replace(segments=4)).segments) == (8, 1, 4)


def test_a_spec_file_holds_the_task_without_its_bands():
    text = spec_text(spec := load_example("band-pass"))
    assert not {"band", "tuning", "segments"} & tomllib.loads(text).keys()
    assert parse_spec(text) == spec == make_spec(spec.to_table())
