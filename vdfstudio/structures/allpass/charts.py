"""The charts that only the all-pass structure has: its poles, and their radius against p."""

from __future__ import annotations

import numpy as np

from vdfstudio.charts.zeros import unit_circle
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, ChartSet, Curve, Page
from vdfstudio.structures.allpass.filter import AllpassFilter
from vdfstudio.structures.allpass.response.poles import largest_radius, poles_at, radius_at
from vdfstudio.structures.allpass.spec import AllpassSpec

# The roots of order 100 take some milliseconds each, so higher orders get fewer values of p.
MIN_TUNINGS, MAX_TUNINGS, POLES_DRAWN = 40, 240, 4000
AXIS_ROOM = 1.06


def poles_chart(spec: AllpassSpec, filter: AllpassFilter) -> Chart:
    locus = poles_at(filter, _tunings(spec, filter)).ravel()
    reach = AXIS_ROOM * max(1.0, float(np.abs(locus).max()))

    def moving(position: float) -> tuple[Curve, ...]:
        poles = poles_at(filter, np.array([spec.delta_at(position)]))[0]
        return (Curve(poles.real, poles.imag, "crosses", "poles"),)

    return Chart(
        "Poles",
        Axis("Real part", -reach, reach),
        Axis("Imaginary part", -reach, reach),
        (unit_circle(), Curve(locus.real, locus.imag, "locus", "over all p")),
        moving,
        equal_scales=True,
    )


def pole_radius_chart(spec: AllpassSpec, filter: AllpassFilter) -> Chart:
    p = np.union1d(_tunings(spec, filter), [largest_radius(filter, spec.tuning)[1], np.clip(0, *spec.tuning)])
    radii = radius_at(filter, p)
    limit = Curve(np.array(spec.tuning), np.full(2, spec.pole_radius_limit), "limit", "limit")

    def moving(position: float) -> tuple[Curve, ...]:
        here = np.array([spec.delta_at(position)])
        return (Curve(here, radius_at(filter, here), "dots"),)

    return Chart(
        "Largest pole radius",
        Axis("p (samples)", *spec.tuning),
        Axis("Radius", 0.0, AXIS_ROOM * max(1.0, float(radii.max()))),
        (Curve(p, radii), limit),
        moving,
    )


def _tunings(spec: AllpassSpec, filter: AllpassFilter) -> Array:
    """Values of p that crowd towards the one nearest 0, where the poles rush to the origin."""
    low, high = spec.tuning
    count = int(np.clip(POLES_DRAWN // filter.order, MIN_TUNINGS, MAX_TUNINGS))
    first, last = (np.sign(end) * np.sqrt(abs(end)) for end in (low, high))
    roots = np.linspace(first, last, count)
    return np.clip(roots * np.abs(roots), low, high)


PAGES = (
    Page("Response", (("group_delay",), ("delay_error", "phase_error"))),
    Page("Phase", (("phase",), ("phase_delay", "error"))),
    Page("Error map", (("delay_error_map",),)),
    Page("Impulse", (("impulse",), ("step",))),
    Page("Poles", (("poles", "pole_radius"),)),
)
CHARTS = ChartSet[AllpassSpec, AllpassFilter](
    pages=lambda spec, filter: PAGES, builders={"poles": poles_chart, "pole_radius": pole_radius_chart}
)
