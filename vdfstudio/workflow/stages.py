"""The two stages of a design, each one run of a structure's optimizer: full precision, and then discrete."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import CancelledError, InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Outcome, Remarks
from vdfstudio.core.progress import SILENT, Progress, ProgressEvent
from vdfstudio.core.spec import Spec
from vdfstudio.core.threads import single_threaded
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.workflow.measuring import measured
from vdfstudio.workflow.registry import STRUCTURES

STOPPED_NOTE = "Stopped early: this is the best found so far, and a full run may give a better filter."


def design_ideal(spec: Spec, progress: Progress[Design] = SILENT) -> Design:
    """The full-precision design alone, whatever `[discrete]` says."""
    structure = STRUCTURES[spec.structure]

    def assemble(outcome: Outcome[Filter], seconds: float) -> Design:
        return Design(structure, spec, outcome.filter, design_remarks=_remarks(outcome), seconds=seconds)

    return _run(lambda view: structure.design(spec, view), assemble, progress)


def quantize_as_sized(ideal: Design, progress: Progress[Design] = SILENT) -> Design:
    """Add the discrete filter that `ideal.spec.discrete` asks for, keeping the full-precision one."""
    if (asked := ideal.spec.discrete) is None:
        raise InputError("is missing; add a [discrete] table with at least bits", "discrete")

    def assemble(outcome: Outcome[Filter], seconds: float) -> Design:
        return replace(
            ideal,
            discrete=outcome.filter,
            metrics={},
            discrete_remarks=_remarks(outcome, asked),
            seconds=seconds + (ideal.seconds if ideal.discrete is None else 0.0),
            edited=ideal.edited and ideal.discrete is None,
        )

    return _run(lambda view: ideal.structure.quantize(ideal.spec, ideal.filter, view), assemble, progress)


def _remarks(outcome: Outcome[Filter], asked: DiscreteSpec | None = None) -> Remarks:
    found = asked.found_details(outcome.rules) if asked and outcome.rules else {}
    return Remarks(outcome.warnings, outcome.notes, {**outcome.details, **found}, outcome.adder_graphs)


def _run(
    optimize: Callable[[Progress[Outcome[Filter]]], Outcome[Filter]],
    assemble: Callable[[Outcome[Filter], float], Design],
    progress: Progress[Design],
) -> Design:
    """Run one optimizer. Its partial outcomes reach the listener as designs that are not yet measured."""
    latest: Design | None = None

    def finish(outcome: Outcome) -> Design:
        return assemble(outcome, time.perf_counter() - started)

    def as_design(event: ProgressEvent[Outcome[Filter]]) -> ProgressEvent[Design]:
        nonlocal latest
        if (outcome := event.partial) is not None:
            latest = finish(replace(outcome, notes=(*outcome.notes, STOPPED_NOTE)))
        return ProgressEvent(event.fraction, event.message, event.best, latest if outcome else None)

    with single_threaded():
        started = time.perf_counter()
        try:
            return measured(finish(optimize(progress.mapped(as_design))))
        except CancelledError:
            if latest is None:
                raise
            return measured(latest)
        except UnreachableError as error:
            if error.outcome is not None:
                error.best = measured(finish(error.outcome))
            raise
