"""A resampler's matrix as a datapath. `hardware/resampler` builds either form from it."""

from __future__ import annotations

from vdfstudio.core.datapath import INPUT, Datapath, DelayLine, DelaySweep, Stage
from vdfstudio.polynomial.filter import PolynomialFilter


def resampler_datapath(spec: object, filter: PolynomialFilter) -> Datapath:
    """The kernel is centred, so its delay falls from N/2 at u = 1 to a sample less at u = −1."""
    stage = Stage("y", "Subfilters", (DelayLine(INPUT, filter.coefficients),), filter.gain)
    return Datapath((stage,), (-1.0, 1.0), sweep=DelaySweep(filter.taps / 2, 1.0, -1.0))
