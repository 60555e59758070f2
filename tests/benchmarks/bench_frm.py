"""Frequency-response masking: the paper's tables beside ours, automatic sizes, short words and speed."""

import time
from functools import cache
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.structures.frm.reference import PRINTED, paper_design
from vdfstudio.core.progress import Progress
from vdfstudio.files.spec_file import load_spec
from vdfstudio.structures.frm.charts import NODE_LABELS
from vdfstudio.structures.frm.response.word_lengths import analyse_word_lengths
from vdfstudio.workflow.designing import design

TITLE = "Frequency-response masking"
CASES = Path(__file__).parent.parent / "cases" / "frm"
# The case, the metric, the figure in Lim et al. (2007), and the target.
GIVEN = [
    ("minimax", "stopband_ripple", 0.0100, 0.00946),
    ("minimax", "mean_sensitivity", 6.78e9, 40),
    ("paper-mean-sensitivity", "mean_sensitivity", 26.43, 26.46),
    ("even-masks", "mean_sensitivity", 26.43, 24.1),
    ("peak-sensitivity", "peak_sensitivity", 75.71, 75.1),
    ("component-sensitivity", "component_sensitivity", None, 39),
]
MAX_GIVEN_RATIO = 0.5
# The case, the most multipliers, and the most time as a ratio to the baseline.
AUTOMATIC = [("automatic-paper", 46, None), ("automatic-60-db", 59, 4), ("automatic-very-sharp", 131, 12)]
TABLES = {"mean-sensitivity": "II", "peak-sensitivity": "IV"}
RULES = [
    ("10 bits", {"bits": 10}),
    ("8 bits", {"bits": 8}),
    ("12 bits, 100 terms", {"bits": 12, "total_terms": 100}),
    ("12 bits, 3 terms each", {"bits": 12, "terms_per_coefficient": 3}),
]
SEEDS = 5


@cache
def timed(name):
    """CPU seconds, the design, and the longest CPU time between two looks at the Stop button."""
    looks = []
    progress = Progress(should_stop=lambda: looks.append(time.process_time()))
    seconds, result = cpu_seconds(lambda: design(load_spec(CASES / f"{name}.toml"), progress))
    return seconds, result, max(later - earlier for earlier, later in pairwise(looks))


def given_lengths(page):
    page.heading("Given lengths")
    page.text(
        "The example of Lim et al. (2007): edges 0.6 and 0.61, factor 9, 47 multipliers. Times are CPU time on "
        "one thread, and ratios are to the cvxpy script of the [Farrow benchmark](farrow.md), which takes "
        f"{baseline_seconds():.2f} s here. The target ratio is {MAX_GIVEN_RATIO}."
    )
    rows = []
    for name, metric, printed, most in GIVEN:
        seconds, result, _ = timed(name)
        value, ratio = result.metrics[metric], seconds / baseline_seconds()
        held = page.target(f"{name}: {metric}", value <= most and result.meets_spec)
        quick = page.target(f"{name}: time", ratio <= MAX_GIVEN_RATIO)
        label, paper = result.structure.metric(metric).label, f"{printed:.4g}" if printed else "–"
        rows.append(
            [
                f"`{name}`",
                label,
                paper,
                f"{value:.4g}",
                f"{most}, {held}",
                f"{seconds:.2f}",
                f"{ratio:.2f}, {quick}",
            ]
        )
    page.table(["Case", "Figure", "Paper", "Ours", "Target", "Seconds", "Ratio"], rows)


def automatic(page):
    page.heading("Automatic size")
    rows = []
    for name, most, most_ratio in AUTOMATIC:
        seconds, result, gap = timed(name)
        count, ratio = result.metrics["multipliers"], seconds / baseline_seconds()
        held = page.target(f"{name}: multipliers", count <= most and result.meets_spec)
        quick = f"{most_ratio}, {page.target(f'{name}: time', ratio <= most_ratio)}" if most_ratio else "–"
        direct = result.details["estimated_direct_multipliers"]
        size = [f"`{name}`", result.filter.size, count, f"{most}, {held}", direct]
        rows.append([*size, f"{seconds:.1f}", f"{ratio:.2f}", quick, f"{1000 * gap:.0f} ms"])
    sizes = ["Case", "Size", "Multipliers", "Target", "Direct form (estimate)"]
    page.table([*sizes, "Seconds", "Ratio", "Target", "Longest wait for Stop"], rows)


def word_length_tables(page):
    page.heading("Tables V to VII")
    page.text(
        "The filters of tables II and IV, redesigned at a ripple of 0.0100. The target is 1 % on each figure."
    )
    labels = [f"{kind}: {node}" for kind in ("Peak gain", "Impulse sum") for node in NODE_LABELS.values()]
    rows = [[label] for label in (*labels, "‖Ma − Mc‖²", "‖Mc‖²")]
    for criterion, printed in PRINTED.items():
        analysis = analyse_word_lengths(paper_design(criterion), bits=())
        ours = [
            getattr(node, kind) for kind in ("peak_gain", "impulse_sum") for node in analysis.nodes.values()
        ]
        ours += [analysis.noise_gains["shaping"], analysis.noise_gains["delay"]]
        for row, paper, value in zip(rows, sum(printed.values(), ()), ours, strict=True):
            held = page.target(f"table {TABLES[criterion]}, {row[0]}", abs(value / paper - 1) <= 0.01)
            row += [paper, f"{value:.4f} ({value / paper - 1:+.1%}, {held})".replace("-", "−")]
    page.table(["Figure", "Table II", "Ours", "Table IV", "Ours"], rows)


def short_words(page):
    page.heading("Short words")
    spec = load_spec(CASES / "ten-bits.toml")

    def run(**rules):
        return cpu_seconds(lambda: design(spec.replace(discrete=rules)))

    def ripple(result):
        return result.metrics["relative_ripple"] * spec.stopband_ripple

    ripples = [ripple(run(bits=10, seed=seed)[1]) for seed in range(SEEDS)]
    page.text(
        f"The same example with a limit of {spec.stopband_ripple}, for which the paper needs 14 bits. "
        f"With 10 bits, seeds 0 to {SEEDS - 1} give {min(ripples):.5f} to {max(ripples):.5f}: "
        f"{page.target('ten bits', max(ripples) <= spec.stopband_ripple)}. "
        "Times include the full-precision design."
    )
    rows = []
    for label, rules in RULES:
        seconds, searched = run(**rules)
        rounded = run(**rules, method="round")[1]
        rows.append(
            [
                label,
                f"{ripple(rounded):.5f}",
                f"{ripple(searched):.5f}",
                searched.metrics["terms"],
                f"{seconds:.1f}",
            ]
        )
    page.table(["Rules", "Ripple, rounded", "Ripple, searched", "Terms", "Seconds"], rows)
    seconds, result = run(bits=14, minimize="bits")
    bits = "/".join(str(result.details[f"{row.name}_bits"]) for row in result.discrete.rows)
    terms_seconds, fewest = run(bits=14, minimize="terms")
    page.text(
        f"The fewest bits found for that limit are {bits} by subfilter ({seconds:.0f} s), and the fewest terms "
        f"{fewest.metrics['terms']} ({terms_seconds:.0f} s)."
    )


def run(page):
    given_lengths(page)
    automatic(page)
    word_length_tables(page)
    short_words(page)
