"""What the Trade-offs and Compare tabs run in a child process. It must not import Qt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from vdfstudio.core.design import Design
from vdfstudio.core.progress import Progress
from vdfstudio.workflow.comparing import core_cells
from vdfstudio.workflow.sweeps.kinds import make_plan
from vdfstudio.workflow.sweeps.plan import Values
from vdfstudio.workflow.sweeps.result import Point, Sweep
from vdfstudio.workflow.sweeps.running import run_plan


@dataclass(frozen=True)
class Request:
    design: Design
    kind: str
    values: Values
    series: Values


def sweep_job(request: Request, earlier: Sequence[Point], progress: Progress) -> Sweep:
    plan = make_plan(request.design, request.kind, request.values, request.series)
    return run_plan(plan, None, progress, earlier)


def core_job(design: Design, progress: Progress) -> dict[str, str]:
    return core_cells(design)
