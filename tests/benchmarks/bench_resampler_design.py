"""Designing resamplers: the sizes and times of the target cases, and of specs chosen to be awkward."""

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.expectations import cases_in, unmet
from vdfstudio import design, load_spec, make_spec

TITLE = "Designing resamplers"
MAX_BASELINES = 2  # for a case at full precision that is not pruned, sizing included
KEYS = ("input_rate", "output_rate", "passband_edge", "stopband_edge", "ripple_db", "attenuation_db")
OTHERS = {
    "Mastering": (44100, 48000, 20000, 22050, 0.02, 135),
    "Flat to 21 kHz": (44100, 48000, 21000, 22050, 0.01, 100),
    "Equal rates, for a drifting clock": (48000, 48000, 18000, 24000, 0.1, 80),
    "Telephone": (48000, 8000, 3400, 4600, 0.5, 60),
    "A ratio of 1/2560": (122_880_000, 48000, 16000, 32000, 0.05, 90),
    "Oversampled input": (1000, 64000, 50, 200, 0.1, 80),
    "Loose limits": (1000, 2000, 100, 500, 3, 20),
    "The tightest limits allowed": (1000, 2000, 200, 800, 1e-8, 200),
}
COLUMNS = ["Size", "Non-zero", "Ripple, dB", "Attenuation, dB", "Over the bound, dB", "CPU s", "Baselines"]


def timed(spec):
    seconds, result = cpu_seconds(lambda: design(spec))
    metrics, bound = result.metrics, result.details.get("lower_bound_db")
    cells = [
        f"{result.delivered.taps} × {result.delivered.subfilters}",
        metrics["nonzero_coefficients"],
        f"{metrics['passband_ripple_db']:.3g}",
        f"{metrics['stopband_attenuation_db']:.2f}",
        "–" if bound is None else f"{metrics['relative_error_db'] - bound:.3f}",
        f"{seconds:.2f}",
        f"{seconds / baseline_seconds():.2f}",
    ]
    return seconds, result, cells


def target_cases(page):
    page.heading("The target cases")
    page.text(
        "The specs are in `tests/cases/resampler`. Each must reach its `# expect:` lines, and those at full "
        f"precision that are not pruned must take at most {MAX_BASELINES} baselines."
    )
    rows = []
    for case in cases_in("resampler"):
        seconds, result, cells = timed(spec := load_spec(case))
        figures = {**result.metrics, "coefficient_count": result.delivered.coefficients.size}
        is_quick = spec.prune or spec.discrete or seconds <= MAX_BASELINES * baseline_seconds()
        rows.append([f"`{case.stem}`", *cells, page.target(case.stem, is_quick and not unmet(case, figures))])
    page.table(["Case", *COLUMNS, "Target"], rows)


def other_specs(page):
    page.heading("Other specs")
    rows = []
    for name, values in OTHERS.items():
        _, result, cells = timed(make_spec({"structure": "resampler", **dict(zip(KEYS, values, strict=True))}))
        asked = "{} to {} Hz; edges {} and {} Hz; {} and {} dB".format(*values)
        rows.append([name, asked, *cells, page.target(name, result.meets_spec)])
    page.table(["Spec", "Asks for", *COLUMNS, "Limits"], rows)


def run(page):
    page.text(
        "Times are CPU seconds on one thread, with the search for the size and the measurement. A baseline is "
        f"a plain cvxpy script for a Farrow filter of 21 × 5, which took {baseline_seconds():.1f} s here. "
        "Sizes are taps × subfilters. The bound is an error that no kernel of that size can beat."
    )
    target_cases(page)
    other_specs(page)
