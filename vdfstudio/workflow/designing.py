"""From a spec to a measured design."""

from __future__ import annotations

import time
from dataclasses import replace

from vdfstudio.core.design import Design
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.workflow.stages import STOPPED_NOTE, design_ideal, quantize_as_sized

__all__ = ["STOPPED_NOTE", "design", "design_ideal", "quantize", "quantize_as_sized"]

IDEAL_SHARE = 0.15  # of the progress bar, where a search follows


def design(spec: Spec, progress: Progress[Design] = SILENT) -> Design:
    """Design the filter, and quantize it where the spec has a `[discrete]` table.

    Raises `UnreachableError` where the limits cannot be met. A stop returns the best filter so far, or
    raises `CancelledError` where there is none yet.
    """
    if spec.discrete is None:
        return design_ideal(spec, progress)
    return quantize(design_ideal(spec, progress.part(0, IDEAL_SHARE)), progress.part(IDEAL_SHARE, 1))


def quantize(ideal: Design, progress: Progress[Design] = SILENT) -> Design:
    """Add the discrete filter that `ideal.spec.discrete` asks for.

    The full-precision filter stays, unless the spec leaves its size free or prunes it, and a larger one is what
    it takes to meet the limits or to have the fewest adders.
    """
    from vdfstudio.workflow.fewest_adders import fewest_adders
    from vdfstudio.workflow.growing import quantize_with_room
    from vdfstudio.workflow.resizing import is_resized

    if (rules := ideal.spec.discrete) is None:
        return quantize_as_sized(ideal, progress)
    started, before = time.perf_counter(), ideal.seconds if ideal.discrete is None else 0.0
    if is_resized(ideal):
        ideal = design_ideal(ideal.spec, progress.muted())
        progress.check()
    found = (fewest_adders if rules.minimize == "adders" else quantize_with_room)(ideal, progress)
    return replace(found, seconds=before + time.perf_counter() - started)
