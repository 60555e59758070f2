"""The datapath of an all-pass delay."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from vdfstudio.core.datapath import INPUT, CircuitAdvice, Datapath, DelayLine, Stage
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.metrics import find_peaks, measure_errors
from vdfstudio.structures.allpass.response.errors import Region, Response
from vdfstudio.structures.allpass.response.metric_keys import PEAK_DELAY, PEAK_PHASE, RMS_DELAY, RMS_PHASE
from vdfstudio.structures.allpass.review import require_stable
from vdfstudio.structures.allpass.spec import AllpassSpec

ADVICE = CircuitAdvice("quantize to fewer bits, or lower the degree", "lower this limit", "pole_radius_limit")
EDGE_POSITIONS = np.linspace(0, 1, 257)  # a large offset moves the peak phase error to the edge of the band


def allpass_datapath(spec: AllpassSpec, filter: AllpassFilter) -> Datapath:
    """Direct form I, y[n] = x[n−N] + Σₘ pᵐ Σₖ b[m][k]·(x[n−N+k] − y[n−k]).

    Its state is past inputs and outputs, which keep their meaning when p moves.
    """
    require_stable(filter, spec.tuning)
    numerator, denominator = filter.polynomials()
    delay_lines = DelayLine(INPUT, numerator), DelayLine("y", -denominator[:, 1:], first_delay=1)
    stages, detuned = (Stage("y", "All-pass", delay_lines),), partial(_detuned, spec, filter)
    return Datapath(stages, spec.tuning, variable="p", advice=ADVICE, detuned_metrics=detuned)


def _detuned(spec: AllpassSpec, filter: AllpassFilter, offset: float) -> dict[str, float]:
    """The delay asked for lies evenly within `offset` of p, which adds that to the delay error at any p."""
    region = Region.of(spec)
    own, phase = measure_errors(filter, region), find_peaks(filter, region, "phase", share=0.0)
    added_percent = 100 * offset / math.sqrt(3) / region.rms_p
    at_edge = Response.on_grid(filter, np.array([region.edge]), region.p_at(EDGE_POSITIONS)).error("phase")
    phase_errors = np.r_[
        np.abs(phase.error) + offset * phase.omega, np.abs(at_edge).max() + offset * region.edge
    ]
    return {
        PEAK_DELAY: own[PEAK_DELAY] + offset,
        PEAK_PHASE: float(phase_errors.max()),
        RMS_DELAY: math.hypot(own[RMS_DELAY], added_percent),
        RMS_PHASE: math.hypot(own[RMS_PHASE], added_percent),
    }
