"""Quantizes, and grows a filter that the spec leaves free until the discrete one meets the limits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.errors import CancelledError
from vdfstudio.core.progress import Progress, ProgressEvent
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.quantization.driver import excess_db
from vdfstudio.workflow.resizing import Resizer, spare_db
from vdfstudio.workflow.stages import quantize_as_sized

MAX_CURABLE_DB = 6.0  # a larger miss is rounding noise that alone is over the limit, at any size
MAX_STEPS = 3
WORTHWHILE_DB = 0.3  # where a longer filter gains less, its depth is what holds it back
# Half a dB costs about one coefficient, so a pruned filter's margin starts at twice the miss, and doubles.
LEAST_MARGIN_DB, MARGIN_GROWTH = 0.2, 2.0
FIRST_SHARE = 0.8  # of the progress bar: the first size usually does


def quantize_with_room(ideal: Design, progress: Progress[Design]) -> Design:
    """Where no larger filter helps, the result or the error is that of the first size."""
    resizer = Resizer(ideal, progress)
    is_free = resizer.is_pruned or resizer.has_free_length or resizer.has_free_depth
    if not is_free or spare_db(ideal) < 0:
        return quantize_as_sized(ideal, progress)
    first, error = _attempt(ideal, progress.part(0, FIRST_SHARE))
    rest, miss = progress.part(FIRST_SHARE, 1), _miss_db(first)
    try:
        if miss > 0:
            progress.check()
        for step, larger in enumerate(_larger(resizer, ideal, miss) if 0 < miss < MAX_CURABLE_DB else ()):
            view = rest.part(step / MAX_STEPS, (step + 1) / MAX_STEPS).mapped(_as_larger)
            found, _ = _attempt(larger, view)
            if found.meets_spec:
                return found
            if _miss_db(found) >= miss:
                break
            miss = _miss_db(found)
    except CancelledError:
        return first
    if error is not None:
        raise error
    return first


def _attempt(ideal: Design, progress: Progress[Design]) -> tuple[Design, UnreachableError | None]:
    try:
        return quantize_as_sized(ideal, progress), None
    except UnreachableError as error:
        if error.best is None:
            raise
        return error.best, error


def _miss_db(design: Design) -> float:
    return excess_db(design.structure, design.spec, design.metrics)


def _as_larger(event: ProgressEvent[Design]) -> ProgressEvent[Design]:
    return replace(event, message=f"A larger filter: {event.message}")


def _larger(resizer: Resizer, present: Design, miss_db: float) -> Iterator[Design]:
    """Filters with more and more room."""
    length, depth = resizer.length, resizer.depth
    margin_db = max(spare_db(present) + MARGIN_GROWTH * miss_db, LEAST_MARGIN_DB)
    for _ in range(MAX_STEPS):
        options: dict[tuple[int, int], Design | None] = {}
        if resizer.is_pruned:
            options[length, depth], margin_db = resizer.pruned(margin_db), MARGIN_GROWTH * margin_db
        if resizer.has_free_length:
            size = length + resizer.length_step, depth
            options[size] = resizer.sized(*size)
        enough = spare_db(present) + WORTHWHILE_DB
        if resizer.has_free_depth and not any(found and spare_db(found) > enough for found in options.values()):
            size = length, depth + resizer.depth_step
            options[size] = resizer.sized(*size)
        designed = [(size, found) for size, found in options.items() if found]
        if not designed:
            return
        (length, depth), present = max(designed, key=lambda option: spare_db(option[1]))
        yield present
