"""All-pass delays: the paper's table beside ours, speed, short words, and large sizes."""

from functools import partial
from pathlib import Path

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.structures.allpass.reference import PAPER, SMALL, allpass_spec, table_ii
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.allpass.response.metric_keys import (
    METRICS,
    PEAK_DELAY,
    PEAK_PHASE,
    RADIUS,
    RMS_DELAY,
    RMS_PHASE,
)
from vdfstudio.workflow.designing import design

TITLE = "All-pass variable delay"
CASES = Path(__file__).parent.parent / "cases" / "allpass"
COLUMNS = RMS_DELAY, PEAK_DELAY, RMS_PHASE, PEAK_PHASE, RADIUS
MAX_BASELINES = 0.2
# Table I of Lee et al. (2008), in the order of the columns.
PRINTED = {
    "Table I, CLS, as printed": (0.0992, 0.005276, 0.002199, 0.0000718),
    "Table I, WLS 16 times, as printed": (0.155, 0.002836, 0.00307, 0.0000838),
}
OURS = ["paper-linearised", "paper-reweighted", "beats-table-ii", "least-squares", "minimax", "minimax-phase"]


def cells(metrics):
    return [f"{metrics[key]:.4g}" for key in COLUMNS]


def timed(spec, repeats=1):
    return cpu_seconds(partial(design, spec), repeats)


def papers_example(page, baseline):
    page.heading("The paper's example")
    page.text(
        "Order 35, degree 5, p from −0.5 to 0.5 and a bandwidth of 0.9, as in Lee et al. (2008). Our rows are "
        "the specs in tests/cases/allpass. Times are CPU time on one thread, and include the stability "
        "proof, the measurement and the trial of a lower range of p."
    )
    rows = [[name, *(f"{figure:.4g}" for figure in figures), "–", "–"] for name, figures in PRINTED.items()]
    rows.append(["Table II's coefficients, measured", *cells(table_ii().metrics), "–"])
    for name in [*OURS, "shifted-range"]:
        seconds, result = timed(load_spec(CASES / f"{name}.toml"), 3)
        rows.append([f"`{name}`", *cells(result.metrics), f"{seconds:.2f}"])
    labels = [f"{METRICS[key].label} ({METRICS[key].unit})".removesuffix(" ()") for key in COLUMNS]
    page.table(["Design", *labels, "Seconds"], rows)
    page.text("`shifted-range` has p from −0.8 to 0.2.")
    page.heading("Speed")
    page.text(
        f"The [cvxpy baseline](farrow.md) takes {baseline:.2f} s here; the target is {MAX_BASELINES} of it."
    )
    rows = []
    for name, spec in [
        ("no limit", allpass_spec(PAPER)),
        ("a peak phase limit", load_spec(CASES / "minimax.toml")),
    ]:
        seconds = timed(spec, 5)[0]
        verdict = page.target(f"all-pass minimax with {name}", seconds <= MAX_BASELINES * baseline)
        rows.append([f"Minimax with {name}", f"{seconds:.2f}", f"{seconds / baseline:.3f}", verdict])
    page.table(["The paper's size", "Seconds", "Of the baseline", "Target"], rows)


def short_words(page):
    page.heading("Short words")
    page.text(
        "Peak delay errors of minimax designs. The small one has order 8, degree 3 and a bandwidth of 0.7."
    )
    rows = []
    for name, size, rules in [
        ("Small, 10 bits", SMALL, {"bits": 10}),
        ("Small, 12 bits, 2 terms each", SMALL, {"bits": 12, "terms_per_coefficient": 2}),
        ("The paper's, 14 bits", PAPER, {"bits": 14}),
        ("The paper's, 16 bits, 400 terms", PAPER, {"bits": 16, "total_terms": 400}),
    ]:
        rounded = design(allpass_spec(size, discrete=rules | {"method": "round"}))
        seconds, searched = timed(allpass_spec(size, discrete=rules))
        peaks = (metrics[PEAK_DELAY] for metrics in (rounded.ideal_metrics, rounded.metrics, searched.metrics))
        rows.append([name, *(f"{peak:.4g}" for peak in peaks), f"{seconds:.1f}"])
    page.table(["Design", "Full precision", "Rounded", "Searched", "Seconds"], rows)


def other_sizes(page):
    page.heading("Other sizes")
    rows = []
    for name, keys in [
        ("Lowest size for a peak of 0.001", {"order": None, "degree": None, "delay_peak_limit": 1e-3}),
        ("A large order on a band of 0.6", {"bandwidth": 0.6}),
        ("A band of 0.97", {"order": 100, "degree": 6, "bandwidth": 0.97}),
    ]:
        seconds, result = timed(allpass_spec(PAPER, **keys))
        figures = (f"{result.metrics[key]:.4g}" for key in (PEAK_DELAY, RADIUS))
        rows.append([name, result.filter.size, *figures, f"{seconds:.1f}"])
    page.table(["The paper's task, by minimax", "Size", "Peak delay error", "Pole radius", "Seconds"], rows)


def run(page):
    papers_example(page, baseline_seconds())
    short_words(page)
    other_sizes(page)
