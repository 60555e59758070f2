"""The datapath of a Farrow filter: one delay line, the subfilters, Horner's rule and the gain."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from vdfstudio.core.datapath import INPUT, CircuitAdvice, Datapath, DelayLine, DelaySweep, Stage
from vdfstudio.core.tolerances import ATTENUATION
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.metrics import measure_farrow
from vdfstudio.structures.farrow.spec import FarrowSpec

DELAY_TOLERANCE = 1e-9  # samples
CHECKED_POSITIONS = np.linspace(0, 1, 25)  # more than any law has points
RAW_ADVICE = CircuitAdvice('quantize to fewer bits, or use variable = "centred"')


def farrow_datapath(spec: FarrowSpec, filter: FarrowFilter) -> Datapath:
    coefficients, gain = (filter.coefficients, filter.gain) if filter.gain else (0 * filter.coefficients, 1.0)
    label = "Subfilters" if filter.is_tunable else "FIR filter"
    stages = (Stage("y", label, (DelayLine(INPUT, coefficients),), gain, segments=filter.segments),)
    if not filter.is_tunable:
        return Datapath(stages)
    ends = float(spec.variable_at(0.0)), float(spec.variable_at(1.0))
    advice = RAW_ADVICE if spec.variable == "raw" else CircuitAdvice()
    return Datapath(
        stages,
        ends,
        sweep=_delay_sweep(spec, filter.taps),
        advice=advice,
        detuned_metrics=partial(_detuned, spec, filter),
    )


def _detuned(spec: FarrowSpec, filter: FarrowFilter, offset: float) -> dict[str, float]:
    """The worse of each metric, with the polynomials re-expanded about u + offset and about u − offset."""
    powers, measured = np.arange(filter.subfilters), []
    binomials = np.array([[math.comb(old, new) for old in powers] for new in powers])
    for shift in (filter.segments * offset, -filter.segments * offset):
        pieces = binomials * shift ** np.maximum(powers - powers[:, None], 0) @ filter.pieces
        measured.append(measure_farrow(spec, filter.with_rows(list(np.vstack(list(pieces))))))
    # The gain stays within its limit, since every code of the variable is within its range.
    errors = measured[0].keys() - {"peak_gain"}
    return {key: (min if key.endswith(ATTENUATION.key) else max)(m[key] for m in measured) for key in errors}


def _delay_sweep(spec: FarrowSpec, taps: int) -> DelaySweep | None:
    """The middle sample of the delay's range, where δ moves only the delay, linearly and that far."""
    delays = spec.delay_at(CHECKED_POSITIONS, taps)
    span = float(delays[-1] - delays[0])
    is_linear = np.abs(np.diff(delays, 2)).max() < DELAY_TOLERANCE
    bands_move = any(np.ptp(law) for band in spec.band for law in (band.low, band.high, band.gain))
    if not is_linear or bands_move or abs(span) < 1 - DELAY_TOLERANCE:
        return None
    longest, shortest = (float(spec.variable_at(0.5 + offset / span)) for offset in (0.5, -0.5))
    return DelaySweep(float(delays[0]) + span / 2 + 0.5, longest, shortest)
