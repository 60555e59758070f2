"""The search at thorough effort, against the best figures known for the published cases."""

from tests.benchmarks.discrete_cases import cases, decibels, objective_of, quantized

TITLE = "Discrete Farrow coefficients at thorough effort"
WITHIN_DB = 0.05
WANTED_SHARE = 0.75


def run(page):
    page.text(
        "The cases of [the default-effort benchmark](discrete.md) whose notes give a best known error, with "
        '`effort = "thorough"`. Errors are in dB, and times are CPU time on one thread.'
    )
    rows, reached = [], 0
    for case in (case for case in cases() if case.best_known is not None):
        seconds, result = quantized(case.ideal, effort="thorough")
        reached += objective_of(result) <= case.best_known + WITHIN_DB
        figures = case.best_known, objective_of(result), round(objective_of(result) - case.best_known, 2) + 0.0
        rows.append([f"`{case.name}`", *map(decibels, figures), f"{seconds:.0f} s"])
    page.table(["Case", "Best known", "Thorough", "Difference", "Time"], rows)
    verdict = page.target("thorough reaches the best known", reached >= WANTED_SHARE * len(rows))
    page.text(
        f"{reached} of {len(rows)} cases are within {WITHIN_DB} dB of the best known, or better. "
        f"The target is {WANTED_SHARE:.0%} of them: {verdict}."
    )
