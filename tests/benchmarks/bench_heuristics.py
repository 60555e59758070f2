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
ALLPASS = {
    "structure": "allpass",
    "order": 8,
    "degree": 3,
    "tuning": [-0.5, 0.5],
    "bandwidth": 0.7,
    "criterion": "minimax",
}
WIDE_ALLPASS = ALLPASS | {"order": 16, "degree": 4, "bandwidth": 0.82}
PROBLEMS = {
    "A": ("`two-terms-14x5-extended`", "two-terms-14x5-extended"),
    "B": ("`budget-example2-084`", "budget-example2-084"),
    "C": (
        "A 25 × 6 delay with plain words of 11 bits",
        DELAY | {"taps": 25, "subfilters": 6, "band": [{"low": 0, "high": 0.8}], "discrete": {"bits": 11}},
    ),
    "D": (
        "A 12 × 5 delay with a gain limit of 1, 10 bits and 50 terms",
        DELAY | {"gain_limit": 1.0, "discrete": {"bits": 10, "total_terms": 50}},
    ),
    "E": (
        "A 24 × 5 delay with a gain limit of 1, 14 bits, 2 terms each and a shift as its gain",
        DELAY
        | {"taps": 24, "gain_limit": 1.0, "band": [{"low": 0, "high": 0.7}]}
        | {"discrete": {"bits": 14, "terms_per_coefficient": 2, "gain_terms": 1}},
    ),
    "F": (
        "A 20 × 5 delay with both exactness options, no symmetry, 24 bits and 3 terms each",
        EXACT | {"taps": 20, "symmetry": False, "discrete": {"bits": 24, "terms_per_coefficient": 3}},
    ),
    "G": (
        "An all-pass of order 8 and degree 3, with 12 bits and 2 terms each",
        ALLPASS | {"discrete": {"bits": 12, "terms_per_coefficient": 2}},
    ),
    "H": (
        "An all-pass of order 16 and degree 4 under a peak phase limit, with 11 bits",
        WIDE_ALLPASS | {"phase_peak_limit": 0.00052, "discrete": {"bits": 11}},
    ),
    "I": (
        "The same size on a band of 0.5, with 12 bits and 80 terms",
        WIDE_ALLPASS | {"bandwidth": 0.5, "discrete": {"bits": 12, "total_terms": 80}},
    ),
}
SEARCH = "vdfstudio.quantization.search."
PROBE = "vdfstudio.structures.allpass.quantize.search.AllpassSearch._probe_"
# The problems on which each is tried, the name to patch, and the value that switches it off.
HEURISTICS = {
    "Drawn search parameters": (
        "BDFI",
        SEARCH + "parameters.SearchParameters.mutated",
        lambda self, random: self,
    ),
    "Perturbation": ("AE", SEARCH + "engine.PERTURBING", 0.0),
    "2-opt": ("DG", SEARCH + "engine.TWO_OPT_STEPS", 0),
    "One filter to a family": ("AD", SEARCH + "pool.KIN_GAIN", 0.0),
    "Reweighting": ("AG", SEARCH + "peak_model.LEARNING_EXPONENT", 0.0),
    "Recentring": ("DI", SEARCH + "peak_model.PUSH", 0.0),
    "Niches by count of terms": ("DI", SEARCH + "m_algorithm.NICHE_SHARE", 1e-9),
    "Floating gain": ("AB", SEARCH + "passes.GAIN_FLOAT", 1e-9),
    "LLL reduction": ("C", SEARCH + "passes.MAX_REDUCED", 0),
    "Look-ahead to the cost of terms": ("BI", SEARCH + "surrogate.LOOK_AHEAD_STEPS", 0),
    "Spending schedule": ("BI", SEARCH + "m_algorithm.SCHEDULE_WEIGHT", 0.0),
    "Passes over the budget": ("BD", SEARCH + "passes.OVERRUN", 0),
    "Coarser set under equalities": ("F", SEARCH + "passes.SPARE_BITS", 1e6),
    "Regularised linearisation points": ("I", PROBE + "regularised", lambda self: None),
    "Tightened linearisation points": ("H", PROBE + "tightened", lambda self: None),
}


def ideal_of(source):
    return design_ideal(load_spec(FOLDER / f"{source}.toml") if isinstance(source, str) else make_spec(source))


def mean_error_db(ideal):
    errors = [objective_of(quantized(ideal, effort="quick", seed=seed)[1]) for seed in SEEDS]
    return mean(errors if ideal.spec.structure == "farrow" else [20 * math.log10(error) for error in errors])


def run(page):
    page.text(
        f"Each cell is the dB lost with one heuristic switched off, as the mean of {len(SEEDS)} seeds at quick "
        "effort. Seeds alone differ by 0.1 dB on the small problems and by several dB on E and I."
    )
    page.table(["Problem", "Is"], [[letter, text] for letter, (text, _) in PROBLEMS.items()])
    ideals = {letter: ideal_of(source) for letter, (_, source) in PROBLEMS.items()}
    errors = {letter: mean_error_db(ideal) for letter, ideal in ideals.items()}
    rows = [["Nothing: the error itself", *map(decibels, errors.values())]]
    for name, (letters, target, off) in HEURISTICS.items():
        with patch(target, off):
            losses = {letter: mean_error_db(ideals[letter]) - errors[letter] for letter in letters}
        rows.append([name, *(decibels(losses.get(letter)) for letter in PROBLEMS)])
    page.table(["Switched off", *PROBLEMS], rows)
