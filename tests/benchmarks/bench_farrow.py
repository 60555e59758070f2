"""Full-precision Farrow design: speed beside a plain cvxpy script, the papers' figures, and large sizes."""

import tracemalloc
from functools import partial
from pathlib import Path

from tests.benchmarks.harness import baseline_seconds, cpu_seconds, plain_cvxpy_script
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.measuring import adopt

TITLE = "Farrow design"
CASES = Path(__file__).parent.parent / "cases" / "farrow"
# The case, its source, the metric, and the figure printed there.
PRINTED = [
    ("delay-8x4", "Dam et al. (2007, SPT), example 1", "peak_error_db", -47.19),
    ("bandpass-delay", "Dam et al. (2007, SPT), example 2", "squared_error_db", -32.49),
    ("bandpass-centre", "Dam et al. (2007, SPT), example 3", "squared_error_db", -35.04),
    ("delay-12x4", "Dam (2013), N = 11, M = 3 (0.0094)", "peak_error_db", -40.54),
]


def case(name):
    return load_spec(CASES / f"{name}.toml")


def decibels(value):
    return "–" if value is None else f"{value:.2f}".replace("-", "−")


def megabytes(spec):
    """The most that Python and numpy hold at once during a design."""
    tracemalloc.start()
    design(spec)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def speed(page):
    page.heading("Speed")
    baseline = baseline_seconds()
    scripted = adopt(case("cutoff-minimax"), FarrowFilter(plain_cvxpy_script())).metrics["peak_error_db"]
    page.text(
        "The baseline is a plain cvxpy + Clarabel script for `cutoff-minimax` on a fixed 21 × 128 grid. "
        f"It takes {baseline:.2f} s, and its filter's true peak error is {decibels(scripted)} dB. "
        "Times are CPU time on one thread, without imports; ours include measuring the result."
    )
    small, wide = (
        cpu_seconds(partial(design, case(name)), 10)[0] for name in ("cutoff-minimax", "delay-wideband")
    )
    memory = megabytes(case("delay-wideband"))
    targets = [
        ("`cutoff-minimax` at least 25 times as fast", f"{baseline / small:.0f}×", baseline / small >= 25),
        ("`delay-wideband` faster than the baseline", f"{baseline / wide:.0f}×", wide < baseline),
        ("`delay-wideband` within 1 GB", f"{memory:.0f} MB of arrays", memory < 1000),
    ]
    page.table(
        ["Target", "Measured", ""], [[name, shown, page.target(name, held)] for name, shown, held in targets]
    )


def cases(page):
    page.heading("The cases in tests/cases/farrow")
    rows, results = [], {}
    for name in sorted(path.stem for path in CASES.glob("*.toml")):
        seconds, result = cpu_seconds(partial(design, case(name)), 3)
        results[name], metrics = result, result.metrics
        figures = metrics["peak_error_db"], result.details.get("lower_bound_db"), metrics["squared_error_db"]
        size = f"{result.filter.taps} × {result.filter.subfilters}"
        rows.append([f"`{name}`", size, *map(decibels, figures), f"{1000 * seconds:.0f}", ratio(seconds)])
    page.table(["Case", "Size", "Peak (dB)", "Lower bound (dB)", "Squared (dB)", "ms", "Of the baseline"], rows)
    page.heading("Beside the papers")
    page.table(
        ["Design", "Figure", "Printed (dB)", "Here (dB)"],
        [
            [
                source,
                results[name].structure.metric(key).label,
                decibels(printed),
                decibels(results[name].metrics[key]),
            ]
            for name, source, key, printed in PRINTED
        ],
    )
    page.text("The last row's printed figure has two digits, so it stands for −40.58 to −40.49 dB.")


def ratio(seconds):
    return f"{seconds / baseline_seconds():.3f}"


def large(page):
    page.heading("256 taps × 8 subfilters")
    spec = case("delay-wideband").replace(taps=256, band=[{"low": 0, "high": 0.97}])
    rows = []
    for criterion in ("least-squares", "minimax"):
        seconds, result = cpu_seconds(partial(design, spec.replace(criterion=criterion)))
        peak, memory = decibels(result.metrics["peak_error_db"]), megabytes(result.spec)
        rows.append([criterion, peak, f"{seconds:.1f}", ratio(seconds), f"{memory:.0f}"])
    page.text("A fractional delay to 0.97 of Nyquist, with symmetry.")
    page.table(["Criterion", "Peak (dB)", "s", "Of the baseline", "Arrays (MB)"], rows)


def run(page):
    speed(page)
    cases(page)
    large(page)
