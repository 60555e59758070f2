"""The smallest full matrix against the pruned filter, and what pruning takes."""

import sys

from tests.benchmarks.harness import baseline_seconds, cpu_seconds
from tests.expectations import cases_in, expectations, unmet
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design

TITLE = "Pruning"
MAX_BASELINES = {"pruned-audio": 1, "pruned-100-db": 5}
MAX_MEGABYTES = 1000
COUNT = "nonzero_coefficients"


def row(page, case):
    spec = load_spec(case)
    full = design(spec.replace(prune=False))
    seconds, pruned = cpu_seconds(lambda: design(spec))
    baselines, allowed = seconds / baseline_seconds(), MAX_BASELINES.get(case.stem)
    most = next(bound for name, _, bound in expectations(case) if name == COUNT)
    holds = not unmet(case, pruned.metrics) and (allowed is None or baselines <= allowed)
    return (
        f"`{case.stem}`",
        *(f"{made.metrics[COUNT]} in {made.filter.taps} × {made.filter.subfilters}" for made in (full, pruned)),
        f"{1 - pruned.metrics[COUNT] / full.metrics[COUNT]:.0%}",
        f"{seconds:.1f} s",
        f"{baselines:.2f}",
        f"{most:g} coefficients" + (f", {allowed} × the baseline" if allowed else ""),
        page.target(case.stem, holds),
    )


def run(page):
    page.text(
        "The specs are in `tests/cases/pruning`. Counts are non-zero coefficients, in taps × subfilters. "
        "CPU time is on one thread, and includes finding the full matrix. The baseline, a plain cvxpy script "
        f"([Farrow design](farrow.md)), takes {baseline_seconds():.1f} s."
    )
    header = ["Spec", "Full matrix", "Pruned", "Saved", "CPU", "Baselines", "At most", "Target"]
    page.table(header, [row(page, case) for case in cases_in("pruning")])
    if sys.platform == "linux":
        import resource

        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        held = page.target("pruning memory", megabytes <= MAX_MEGABYTES)
        page.text(
            f"The whole process, baseline included, peaked at {megabytes:.0f} MB; the limit of 1 GB is {held}."
        )
