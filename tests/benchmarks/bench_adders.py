"""The fewest adders against the fewest terms as the objective, counted in the core itself."""

import resource

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.expectations import cases_in, expectations
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.hardware import build_core
from vdfstudio.workflow.registry import make_spec

TITLE = "The fewest adders"
MAX_BASELINES, MAX_MEGABYTES = 6, 1000
DELAY = {"structure": "farrow", "tuning": [-0.5, 0.5], "delay_offset": [-0.5, 0.5]}
LOW_PASS = {"structure": "farrow", "sample_rate": 48000}
STOPBAND = {"high": 24000, "gain": 0}
OTHERS = {
    "Symbol timing, −50 dB to 0.675": DELAY | {"peak_limit_db": -50, "band": [{"low": 0, "high": 0.675}]},
    "Delay with an exact DC gain, −60 dB to 0.6": DELAY
    | {"peak_limit_db": -60, "exact_dc_gain": True, "band": [{"low": 0, "high": 0.6}]},
    "Fixed low-pass, 0.1 dB and 70 dB": LOW_PASS
    | {
        "subfilters": 1,
        "band": [{"low": 0, "high": 6000, "ripple_db": 0.1}, STOPBAND | {"low": 8000, "attenuation_db": 70}],
    },
    "Tunable low-pass, 0.5 dB and 45 dB": LOW_PASS
    | {
        "tuning": [0, 1],
        "band": [
            {"low": 0, "high": [4800, 9600], "ripple_db": 0.5},
            STOPBAND | {"low": [9600, 14400], "attenuation_db": 45},
        ],
    },
    "Resampler, 0.1 dB and 70 dB": {
        "structure": "resampler",
        "input_rate": 1e6,
        "output_rate": 2.5e6,
        "passband_edge": 4e5,
        "stopband_edge": 6e5,
        "ripple_db": 0.1,
        "attenuation_db": 70,
    },
    "All-pass, 0.01 samples to 0.7": {
        "structure": "allpass",
        "tuning": [-0.5, 0.5],
        "bandwidth": 0.7,
        "delay_peak_limit": 0.01,
    },
    "FRM, ripples of 0.01 from 0.3 to 0.32": {
        "structure": "frm",
        "passband_edge": 0.3,
        "stopband_edge": 0.32,
        "passband_ripple": 0.01,
        "stopband_ripple": 0.01,
    },
}
HEADER = ["Fewest terms: size", "Terms", "Adders", "Fewest adders: size", "Terms", "Adders", "Time / baseline"]


def compared(spec):
    """The cells of one row, the fewest adders, and their time in baselines."""
    by_terms = design(spec.replace(discrete=spec.discrete.replace(minimize="terms")))
    seconds, by_adders = cpu_seconds(lambda: design(spec))
    cells = [
        [found.filter.size, found.metrics["terms"], build_core(found).adders] for found in (by_terms, by_adders)
    ]
    assert by_terms.meets_spec and by_adders.meets_spec
    ratio = seconds / baseline_seconds()
    return [*cells[0], *cells[1][:2], f"**{cells[1][2]}**", f"{ratio:.1f}"], cells[1][2], ratio


def run(page):
    page.text(
        'Each spec leaves its size out, and is designed with `minimize = "terms"` and with `"adders"`. Adders '
        "are those of the whole parallel shift-add core. The time is that of the second design, sizing "
        f"included, over the {baseline_seconds():.1f} s of the [cvxpy baseline](farrow.md)."
    )
    page.heading("At the default effort")
    page.text(
        f"The targets are the best of the fewest terms over several sizes, and {MAX_BASELINES} baselines."
    )
    rows = []
    for case in (case for case in cases_in("cheapest") if case.stem.startswith("adders")):
        cells, adders, ratio = compared(load_spec(case))
        target = next(bound for name, _, bound in expectations(case) if name == "adders")
        verdict = page.target(case.stem, adders <= target and ratio <= MAX_BASELINES)
        rows.append([f"`{case.stem}`", *cells, f"{target:.0f}, {verdict}: {1 - adders / target:.0%} below"])
    page.table(["Case", *HEADER, "Target"], rows)
    page.heading("Other specs, at quick effort")
    rules = {"bits": 18, "minimize": "adders", "effort": "quick"}
    rows = []
    for name, table in OTHERS.items():
        gain = {"gain_terms": 2} if table["structure"] in ("farrow", "resampler") else {}
        rows.append([name, *compared(make_spec(table | {"discrete": rules | gain}))[0]])
    page.table(["Spec", *HEADER], rows)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    verdict = page.target("memory", megabytes <= MAX_MEGABYTES)
    page.text(
        f"The process peaked at {megabytes:.0f} MB, the baseline included; the target of 1 GB is {verdict}."
    )
