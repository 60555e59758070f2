"""A resampler's matrix as a datapath. `hardware/conversion` builds either form from it."""

from __future__ import annotations

from vdfstudio.core.datapath import INPUT, Datapath, DelayLine, DelaySweep, Stage
from vdfstudio.core.kernel import RateChange
from vdfstudio.polynomial.filter import PolynomialFilter


def resampler_datapath(spec: RateChange, filter: PolynomialFilter) -> Datapath:
    """The kernel is centred, so its delay falls from N/2 at u = 1 to a sample less at u = −1."""
    stage = Stage("y", "Subfilters", (DelayLine(INPUT, filter.coefficients),), filter.gain)
    sweep = DelaySweep(filter.taps / 2, 1.0, -1.0)
    return Datapath((stage,), (-1.0, 1.0), sweep=sweep, conversion=spec.output_rate / spec.input_rate)
