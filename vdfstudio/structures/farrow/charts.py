"""The pages of a Farrow filter, whose charts are all common ones."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.chart import ChartSet, Page
from vdfstudio.structures.farrow.filter import FarrowFilter
from vdfstudio.structures.farrow.spec import FarrowSpec

Rows = tuple[tuple[str, ...], ...]


def farrow_pages(spec: FarrowSpec, filter: FarrowFilter) -> tuple[Page, ...]:
    """The first page shows what the task is judged by: the passband of a selective filter, or the delay."""
    bands = spec.bands_at(0.5)
    passband = ("passband",) if any(band.gain for band in bands) else ()
    response: Rows
    phase: Rows = (("phase", "phase_error"), ("group_delay", "delay_error"))
    is_centred = not spec.offset_law(filter.taps).any()
    if is_centred and np.allclose(filter.coefficients, filter.coefficients[:, ::-1]):
        response, phase = (("magnitude",), (*passband, "error")), (("phase",), ("group_delay",))
    elif any(band.delay_tolerance is not None for band in bands):
        response = (("magnitude", "phase_delay"), (*passband, "phase_delay_error"))
    else:
        response = (("magnitude", "phase_delay"), (*passband, "error"))
    return (
        Page("Response", response),
        Page("Phase", phase),
        *([Page("Error map", (("error_map",),))] if filter.is_tunable else []),
        Page("Impulse", (("impulse",), ("step",))),
        Page("Zeros", (("zeros",),)),
    )


CHARTS = ChartSet[FarrowSpec, FarrowFilter](pages=farrow_pages, builders={})
