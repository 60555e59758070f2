"""Discrete Farrow coefficients: the papers' tables, every method, the fewest terms, and growth with size."""

import tracemalloc

from tests.benchmarks.discrete_cases import cases, decibels, objective_of, quantized, with_time
from tests.benchmarks.harness import baseline_seconds
from vdfstudio.workflow.designing import design_ideal
from vdfstudio.workflow.registry import make_spec

TITLE = "Discrete Farrow coefficients"
MAX_BASELINES = 2
DELAY = {"structure": "farrow", "tuning": [-0.5, 0.5], "delay_offset": [-0.5, 0.5]}
AUDIO = DELAY | {"sample_rate": 48000, "peak_limit_db": -80, "band": [{"low": 0, "high": 20000}]}
# Taps, subfilters and band edge.
SIZES = [(12, 5, 0.75), (31, 7, 0.83), (67, 8, 0.9)]


def searched_cases(page, baseline):
    page.heading("The published tables")
    page.text(
        "Errors are in dB: the squared error for `example2` and `example3`, otherwise the peak. `budget` cases "
        "are from Dam et al. (2007, SPT) and `two-terms` cases from Dam (2013). Times are CPU time on one "
        "thread, from the full-precision filter to the measured result; rounding and greedy take milliseconds. "
        "Branch and bound runs at quick effort and the search at its default. The search should reach the "
        f"target in at most {MAX_BASELINES} times the {baseline:.1f} s of the [cvxpy baseline](farrow.md)."
    )
    rows = []
    for case in (case for case in cases() if case.ideal.spec.discrete.method == "search"):
        plain = [
            decibels(objective_of(quantized(case.ideal, method=method)[1])) for method in ("round", "greedy")
        ]
        scaled = quantized(case.ideal, method="scaled-greedy")
        tree = quantized(case.ideal, method="branch-and-bound", effort="quick")
        seconds, ours = quantized(case.ideal)
        held = objective_of(ours) <= case.highest and seconds <= MAX_BASELINES * baseline
        rows.append(
            [
                f"`{case.name}`",
                decibels(objective_of(case.ideal)),
                decibels(case.printed),
                *plain,
                with_time(*scaled),
                with_time(*tree),
                f"**{decibels(objective_of(ours))}** ({seconds:.1f} s)",
                f"{seconds / baseline:.2f}",
                f"{decibels(case.highest)}, {page.target(case.name, held)}",
            ]
        )
    methods = ["Round", "Greedy", "Scaled greedy", "Branch and bound", "Search"]
    page.table(["Case", "Full precision", "Paper", *methods, "Time / baseline", "Target"], rows)


def reproductions(page):
    page.heading("The papers' methods on their own examples")
    rows = []
    for case in (case for case in cases() if case.ideal.spec.discrete.method != "search"):
        seconds, result = quantized(case.ideal)
        verdict = page.target(case.name, case.lowest <= objective_of(result) <= case.highest)
        nodes = result.details.get("nodes", "–")
        rows.append([f"`{case.name}`", decibels(case.printed), with_time(seconds, result), nodes, verdict])
    page.table(["Case", "Paper", "Ours", "Nodes", "Target"], rows)


def fewest(page):
    page.heading("The fewest terms or bits")
    ideal = design_ideal(make_spec(AUDIO | {"discrete": {"bits": 22}}))
    page.text(
        f"A 48 kHz fractional delay, within −80 dB up to 20 kHz. It takes {ideal.filter.size}, "
        f"which reach {decibels(objective_of(ideal))} dB at full precision. The ceiling is 22 bits."
    )
    rows = []
    for minimize, count, gain_terms in [
        ("terms", "total_terms", 1),
        ("terms", "total_terms", 2),
        ("bits", "bits", 1),
    ]:
        runs = [
            quantized(ideal, minimize=minimize, gain_terms=gain_terms, method=method)
            for method in ("round", "scaled-greedy", "search")
        ]
        rows.append(
            [minimize, gain_terms, *(f"{run.details[count]} ({seconds:.1f} s)" for seconds, run in runs)]
        )
    page.table(["Fewest", "Gain terms", "Round", "Scaled greedy", "Search"], rows)


def growth(page):
    page.heading("Growth with size")
    page.text(
        "Minimax fractional delays with 18 bits and about two terms to a stored coefficient. Memory is the "
        "most that Python and numpy hold at once, in a run at quick effort."
    )
    rows = []
    for taps, subfilters, edge, symmetry in [*((*size, True) for size in SIZES), (*SIZES[-1], False)]:
        size = {
            "taps": taps,
            "subfilters": subfilters,
            "symmetry": symmetry,
            "band": [{"low": 0, "high": edge}],
        }
        terms = taps * subfilters * (1 if symmetry else 2)
        ideal = design_ideal(make_spec(DELAY | size | {"discrete": {"bits": 18, "total_terms": terms}}))
        tracemalloc.start()
        quantized(ideal, effort="quick")
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        stored = sum(map(len, ideal.structure.stored(ideal.spec, ideal.filter)))
        runs = [with_time(*quantized(ideal, method=method)) for method in ("scaled-greedy", "search")]
        rows.append(
            [taps * subfilters, stored, terms, decibels(objective_of(ideal)), *runs, f"{megabytes:.0f} MB"]
        )
    page.table(["Coefficients", "Stored", "Terms", "Full precision", "Scaled greedy", "Search", "Memory"], rows)


def run(page):
    searched_cases(page, baseline_seconds())
    reproductions(page)
    fewest(page)
    growth(page)
