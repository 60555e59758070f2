"""Runs a sweep on an executor."""

from __future__ import annotations

import queue
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, Future
from contextlib import nullcontext, suppress
from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.errors import CancelledError, InputError
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.workflow.sweeps.kinds import check_kind, make_plan
from vdfstudio.workflow.sweeps.plan import PointJob, SweepPlan, Values, nearest_design, run_job
from vdfstudio.workflow.sweeps.pool import ProcessPool, usable_cores
from vdfstudio.workflow.sweeps.result import Point, Sweep

POLL_SECONDS = 0.05


def sweep(
    base: Design | Spec,
    kind: str,
    values: Values = None,
    series: Values = None,
    *,
    executor: Executor | None = None,
    progress: Progress[Sweep] = SILENT,
) -> Sweep:
    """Compute a trade-off curve around a design, with one new design for each point.

    Args:
        base: A design, or a spec, which is first designed at full precision.
        kind: "size", "peak", "nonzero", "terms", "bits", "adders" or "structures".
        values: The settings along a curve; by default a range around the design. They are taps or orders for
            "size"; fractions of the way from minimax to least squares for "peak"; changes of the limits in dB
            for "nonzero"; budgets of terms for "terms" and "adders"; fraction bits for "bits"; and FIR taps
            for "structures".
        series: The settings of the curves: subfilters, degrees or mask taps for "size", and a Farrow filter's
            total delays in samples for "peak". The other kinds take none.
        executor: Computes the points, and is left open. By default, a process on each core does.
        progress: Each event's `partial` is the sweep so far, and a stop returns it.

    Returns:
        The `Sweep`, whose `points` each have `x`, `y` and `design`. Its `failures` have no design.

    Raises:
        InputError: The kind is unknown or does not apply to the design, or the settings are out of range.
        UnreachableError: `base` is a spec for which there is no filter at all.
        CancelledError: The stop came while the spec `base` was being designed.
    """
    check_kind(kind)
    if not isinstance(base, Design | Spec):
        raise InputError(f"is a {type(base).__name__}; give a design or a spec", "base")
    design = base if isinstance(base, Design) else nearest_design(base, progress.muted())
    return run_plan(make_plan(design, kind, values, series), executor, progress)


def run_plan(
    plan: SweepPlan, executor: Executor | None, progress: Progress[Sweep], earlier: Sequence[Point] = ()
) -> Sweep:
    """`earlier` holds points of a stopped run of the same plan, which are not computed again."""
    with ProcessPool(usable_cores()) if executor is None else nullcontext(executor) as chosen:
        return _run(plan, chosen, progress, {(point.series, point.setting): point for point in earlier})


def _run(
    plan: SweepPlan, executor: Executor, progress: Progress[Sweep], earlier: dict[tuple[str, str], Point]
) -> Sweep:
    finished: queue.SimpleQueue[Future[Point]] = queue.SimpleQueue()
    pending: dict[Future[Point], PointJob] = {}
    points: dict[tuple[int, int], Point] = {}
    result = plan.empty

    def submit(jobs: Iterable[PointJob]) -> None:
        for job in jobs:
            future = _submitted(executor, job, earlier.get((job.series, job.setting)))
            pending[future] = job
            future.add_done_callback(finished.put)

    def report() -> None:
        progress.update(
            len(points) / result.planned, f"{len(points)} of {result.planned} points", partial=result
        )

    try:
        report()
        submit(plan.jobs)
        while pending:
            progress.check()
            with suppress(queue.Empty):
                job = pending.pop(future := finished.get(timeout=POLL_SECONDS))
                points[job.place] = _point(future, job)
                result = replace(result, points=tuple(points[place] for place in sorted(points)))
                submit(plan.followers(points[job.place], result.points))
                report()
    except CancelledError:
        pass
    finally:
        for future in pending:
            future.cancel()
    return result


def _submitted(executor: Executor, job: PointJob, known: Point | None) -> Future[Point]:
    settled: Future[Point] = Future()
    try:
        if known is None:
            return executor.submit(run_job, job)
        settled.set_result(known)
    except RuntimeError as error:  # an executor that broke or was shut down; the finished points still count
        settled.set_exception(error)
    return settled


def _point(future: Future[Point], job: PointJob) -> Point:
    try:
        return future.result()
    except Exception as error:
        return job.failed(error)
