"""The datapath of an all-pass delay."""

from __future__ import annotations

import numpy as np

from vdfstudio.hardware.datapath import INPUT, Datapath, DelayLine, Stage
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.review import require_stable
from vdfstudio.structures.allpass.spec import AllpassSpec


def allpass_datapath(spec: AllpassSpec, filter: AllpassFilter) -> Datapath:
    """Direct form I, y[n] = x[n−N] + Σₘ pᵐ Σₖ b[m][k]·(x[n−N+k] − y[n−k]).

    Its state is past inputs and outputs, which keep their meaning when p moves.
    """
    require_stable(filter, spec.tuning)
    denominator = np.pad(filter.coefficients, ((1, 0), (1, 0)))
    denominator[0, 0] = 1.0
    feeds = DelayLine(INPUT, denominator[:, ::-1]), DelayLine("y", -denominator[:, 1:], first_delay=1)
    return Datapath((Stage("y", "All-pass", feeds),), spec.tuning, variable="p")
