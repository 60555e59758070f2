"""Full-precision Farrow design: speed beside plain cvxpy, the papers' figures, tolerances and segments."""

import tracemalloc
from functools import partial
from pathlib import Path

from tests.benchmarks.harness import baseline_seconds, cpu_seconds, plain_cvxpy_script
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.measuring import adopt
from vdfstudio.workflow.registry import make_spec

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
    target_table(page, targets)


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


def target_table(page, targets):
    page.table(
        ["Target", "Measured", ""], [[name, shown, page.target(name, held)] for name, shown, held in targets]
    )


def long_fir(page):
    page.heading("A plain filter of 2,048 taps")
    bands = [
        {"low": 0, "high": 0.2, "ripple_db": 0.01},
        {"low": 0.205, "high": 1, "gain": 0, "attenuation_db": 80},
    ]
    spec = make_spec({"structure": "farrow", "taps": 2048, "subfilters": 1, "band": bands})
    seconds, result = cpu_seconds(partial(design, spec))
    page.text(
        f"A minimax low-pass with a gap of 0.005 reaches {result.metrics['stopband_attenuation_db']:.1f} dB "
        f"in {seconds:.1f} s, which is {ratio(seconds)} of the baseline."
    )


def with_weights(spec):
    """The same problem as a weighted error under 0 dB."""
    bands = [
        {"low": band.low, "high": band.high, "gain": band.gain, "weight": 1 / band.allowed_error(band.gain)}
        for band in spec.band
    ]
    return spec.replace(band=bands, peak_limit_db=0)


def tolerances(page):
    page.heading("Tolerances beside weights")
    low_pass = load_spec(CASES.parent / "tolerances" / "low-pass-in-db.toml")
    specs = {
        "`low-pass-in-db`, sized": low_pass,
        "The same at 37 × 5": low_pass.replace(taps=37, subfilters=5),
        "The same at 39 × 5, peak-constrained": low_pass.replace(
            taps=39, subfilters=5, criterion="peak-constrained"
        ),
        "`delay-wideband` within 0.001 dB": case("delay-wideband").replace(
            band=[{"low": 0, "high": 0.9, "ripple_db": 0.001}]
        ),
    }
    rows = []
    for name, spec in specs.items():
        stated, twin = (cpu_seconds(partial(design, form), 5)[0] for form in (spec, with_weights(spec)))
        held = page.target(f"{name} within 1.5 times its twin", stated <= 1.5 * twin)
        rows.append([name, f"{1000 * stated:.0f}", f"{1000 * twin:.0f}", f"{stated / twin:.2f}", held])
    page.table(["Design", "Tolerances (ms)", "Weights (ms)", "Ratio", "At most 1.5"], rows)


def two_octaves(page):
    page.heading("A low-pass tunable over two octaves")
    page.text(
        "`segments-two-octaves`: 2 to 8 kHz at 48 kHz, with 0.1 dB and 60 dB, sized in each number of segments."
    )
    spec, rows, times = load_spec(CASES.parent / "cheapest" / "segments-two-octaves.toml"), [], {}
    for segments in (1, 4, 8, 16):
        sizing, result = cpu_seconds(partial(design, spec.replace(segments=segments)))
        taps, subfilters = result.filter.taps, result.filter.subfilters
        once = cpu_seconds(partial(design, result.spec.replace(taps=taps, subfilters=subfilters)))[0]
        times[segments] = sizing, once
        rows.append(
            [segments, f"{taps} × {subfilters}", (taps + 1) // 2 * subfilters, f"{sizing:.1f}", f"{once:.1f}"]
        )
    page.table(["Segments", "Size", "Multiplications a sample", "With sizing (s)", "At that size (s)"], rows)
    (sizing, once), in_eight = times[1], times[8][0]
    target_table(
        page,
        [
            ("Sizing in one piece under 3 times one design", f"{sizing / once:.1f}×", sizing < 3 * once),
            ("Eight segments, sized, within the baseline", ratio(in_eight), in_eight <= baseline_seconds()),
        ],
    )
    segment_growth(page, spec.replace(taps=74, subfilters=5))


def segment_growth(page, spec):
    page.heading("From 4 to 64 segments")
    page.text("The same low-pass at 74 taps × 5 subfilters.")
    specs = {count: spec.replace(segments=count) for count in (4, 8, 16, 32, 64)}
    costs = {count: (cpu_seconds(partial(design, cut))[0], megabytes(cut)) for count, cut in specs.items()}
    page.table(
        ["Segments", "s", "Arrays (MB)"],
        [[count, f"{seconds:.1f}", f"{memory:.0f}"] for count, (seconds, memory) in costs.items()],
    )
    growth = zip(("Time", "Memory"), costs[4], costs[64], strict=True)
    target_table(
        page,
        [
            (f"{name} grows at most 24-fold for 16 times the segments", f"{many / few:.0f}×", many <= 24 * few)
            for name, few, many in growth
        ],
    )


def run(page):
    speed(page)
    cases(page)
    large(page)
    long_fir(page)
    tolerances(page)
    two_octaves(page)
