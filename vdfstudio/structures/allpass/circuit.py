"""The datapath of an all-pass delay."""

from __future__ import annotations

from vdfstudio.core.datapath import INPUT, CircuitAdvice, Datapath, DelayLine, Stage
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.review import require_stable
from vdfstudio.structures.allpass.spec import AllpassSpec

ADVICE = CircuitAdvice("quantize to fewer bits, or lower the degree", "lower this limit", "pole_radius_limit")


def allpass_datapath(spec: AllpassSpec, filter: AllpassFilter) -> Datapath:
    """Direct form I, y[n] = x[n−N] + Σₘ pᵐ Σₖ b[m][k]·(x[n−N+k] − y[n−k]).

    Its state is past inputs and outputs, which keep their meaning when p moves.
    """
    require_stable(filter, spec.tuning)
    numerator, denominator = filter.polynomials()
    delay_lines = DelayLine(INPUT, numerator), DelayLine("y", -denominator[:, 1:], first_delay=1)
    return Datapath((Stage("y", "All-pass", delay_lines),), spec.tuning, variable="p", advice=ADVICE)
