"""What each heuristic of the discrete search is worth: the error with it switched off, less that with it on."""

import math
from statistics import mean
from unittest.mock import patch

from tests.benchmarks.discrete_cases import FOLDER, decibels, objective_of, quantized
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design_ideal
from vdfstudio.workflow.registry import make_spec

TITLE = "Heuristics of the discrete search"
SEEDS = (0, 1)
DELAY = {
    "structure": "farrow",
    "taps": 12,
    "subfilters": 5,
    "tuning": [-0.5, 0.5],
    "delay_offset": [-0.5, 0.5],
    "band": [{"low": 0, "high": 0.75}],
}
EXACT = DELAY | {"exact_impulse": True, "exact_dc_gain": True}
ALLPASS = {"structure": "allpass", "order": 8, "degree": 3, "tuning": [-0.5, 0.5], "bandwidth": 0.7}
PROBLEMS = {
    "A": ("`two-terms-14x5-plain`", "two-terms-14x5-plain"),
    "B": ("`two-terms-16x5-extended`", "two-terms-16x5-extended"),
    "C": ("`budget-example2-084`", "budget-example2-084"),
    "D": ("`fixed-point-words`", "fixed-point-words"),
    "E": (
        "A 12 × 5 minimax delay with a gain limit of 1, 10 bits and 50 terms",
        DELAY | {"gain_limit": 1.0, "discrete": {"bits": 10, "total_terms": 50}},
    ),
    "F": (
        "The same with both exactness options and no gain limit, 12 bits and 50 terms",
        EXACT | {"discrete": {"bits": 12, "total_terms": 50}},
    ),
    "G": (
        "A minimax all-pass of order 8 and degree 3, with 12 bits and 2 terms each",
        ALLPASS | {"criterion": "minimax", "discrete": {"bits": 12, "terms_per_coefficient": 2}},
    ),
    "H": (
        "The same by least squares under a peak delay limit of 0.02, with 9 bits",
        ALLPASS | {"criterion": "least-squares", "delay_peak_limit": 0.02, "discrete": {"bits": 9}},
    ),
}
SEARCH, ALLPASS_SEARCH = "vdfstudio.quantization.search.", "vdfstudio.structures.allpass.quantize."
# The problems to which each applies, the name to patch, and the value that switches it off.
HEURISTICS = {
    "Drawn search parameters": ("ABCDEFGH", SEARCH + "parameters.KEPT_SHARE", 1.0),
    "Perturbation": ("ABG", SEARCH + "engine.PERTURBING", 0.0),
    "2-opt": ("ABCDEFGH", SEARCH + "engine.TWO_OPT_STEPS", 0),
    "Gains near the best": ("ABCDE", SEARCH + "engine.NEAR_BEST_GAIN", 0.0),
    "One filter to a family": ("ABCEG", SEARCH + "pool.KIN_GAIN", 0.0),
    "Reweighting": ("ABDEFG", SEARCH + "peak_model.LEARNING_EXPONENT", 0.0),
    "Recentring": ("ABDEFG", SEARCH + "peak_model.PUSH", 0.0),
    "Floating gain": ("ABCD", SEARCH + "passes.GAIN_FLOAT", 1e-9),
    "LLL reduction": ("DH", SEARCH + "engine.MAX_REDUCED", 0),
    "Look-ahead to the cost of terms": ("CEF", SEARCH + "surrogate.LOOK_AHEAD_STEPS", 0),
    "Spending schedule": ("CEF", SEARCH + "m_algorithm.SCHEDULE_WEIGHT", 0.0),
    "Niches by count of terms": ("CEF", SEARCH + "m_algorithm.NICHE_SHARE", 0.0),
    "Passes over the budget": ("CEF", SEARCH + "passes.OVERRUN", 0),
    "Adaptive barrier": ("EH", SEARCH + "barrier.FIRMING", 1.0),
    "Coarser set under equalities": ("F", SEARCH + "passes.SPARE_BITS", 1e6),
    "Regularised linearisation points": ("GH", ALLPASS_SEARCH + "search.AnchoredSearch._probe_shrunk", id),
    "Tightened linearisation points": ("H", ALLPASS_SEARCH + "search.AnchoredSearch._probe_tightened", id),
}


def ideal_of(source):
    return design_ideal(load_spec(FOLDER / f"{source}.toml") if isinstance(source, str) else make_spec(source))


def mean_error_db(ideal):
    errors = [objective_of(quantized(ideal, effort="quick", seed=seed)[1]) for seed in SEEDS]
    return mean(errors if ideal.spec.structure == "farrow" else [20 * math.log10(error) for error in errors])


def run(page):
    page.table(["Problem", "Is"], [[letter, text] for letter, (text, _) in PROBLEMS.items()])
    ideals = {letter: ideal_of(source) for letter, (_, source) in PROBLEMS.items()}
    errors = {letter: mean_error_db(ideal) for letter, ideal in ideals.items()}
    rows = [["Nothing: the error itself", *map(decibels, errors.values())]]
    print(rows[-1], flush=True)
    for name, (letters, target, off) in HEURISTICS.items():
        with patch(target, (lambda self: None) if off is id else off):
            losses = {letter: mean_error_db(ideals[letter]) - errors[letter] for letter in letters}
        rows.append([name, *(decibels(losses.get(letter)) for letter in PROBLEMS)])
        print(rows[-1], flush=True)
    page.table(["Switched off", *PROBLEMS], rows)
