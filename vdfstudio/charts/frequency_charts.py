"""Charts against frequency that every structure has, so that any two designs can be overlaid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.charts.ranges import decibel_axis, extent, rounded_axis
from vdfstudio.charts.sampling import Slice, slice_at, slices_across
from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve, frequency_axis
from vdfstudio.core.units import decibels

ENVELOPE_SLICES = 33
DEPTH_DB = 30  # shown below the highest ripple
NO_STOPBAND_FLOOR_DB = -30
MIN_DELAY_SPAN = 0.1  # samples; keeps the rounding noise of a linear-phase filter flat
MIN_ERROR_SPAN = 1e-9

Quantity = Callable[[Slice], Array]


def magnitude_chart(subject: Subject) -> Chart:
    slices = slices_across(subject, ENVELOPE_SLICES)
    top = extent(part.magnitude_db for part in slices)[1]
    stopband = extent((part.magnitude_db[part.stops] for part in slices), fallback=np.nan)[1]
    floor = NO_STOPBAND_FLOOR_DB if np.isnan(stopband) else stopband - DEPTH_DB
    if not slices[0].bands:
        floor = extent([np.nanpercentile(part.magnitude_db, 10) for part in slices])[0] - 10
    fixed = _envelope(slices, lambda part: part.magnitude_db, lower_above=np.fmax(stopband, floor))
    if (ripple := subject.spec.limits().get("stopband_ripple")) is not None:
        level = np.where(slices[0].stops, decibels(ripple), np.nan)
        fixed += (Curve(slices[0].frequency, level, "limit", "limit"),)
    axis = decibel_axis("dB", min(floor, top - 10), top)
    moving = _moving(subject, lambda part: part.magnitude_db)
    return Chart("Magnitude", frequency_axis(), axis, fixed, moving, shows_bands=True)


def error_chart(subject: Subject) -> Chart:
    slices = slices_across(subject, ENVELOPE_SLICES)
    peak = extent(part.error_db for part in slices)[1]
    limit = subject.spec.limits().get("peak_error_db")
    fixed = _envelope(slices, lambda part: part.error_db) + _limit_lines(limit)
    low, high = extent([np.array([peak, peak if limit is None else limit])])
    axis = decibel_axis("dB", low - DEPTH_DB, high)
    title = "Error" if slices[0].bands else "Error against a pure delay"
    return Chart(title, frequency_axis(), axis, fixed, _moving(subject, lambda part: part.error_db))


def group_delay_chart(subject: Subject) -> Chart:
    return _delay_chart(subject, "Group delay", lambda part: part.group_delay)


def phase_delay_chart(subject: Subject) -> Chart:
    return _delay_chart(subject, "Phase delay", lambda part: part.phase_delay)


def delay_error_chart(subject: Subject) -> Chart:
    limit = subject.spec.limits().get("peak_delay_error")
    return _signed_chart(subject, "Delay error", "samples", lambda part: part.delay_error, limit)


def phase_error_chart(subject: Subject) -> Chart:
    limit = subject.spec.limits().get("peak_phase_error")
    return _signed_chart(subject, "Phase error", "radians", lambda part: part.phase_error, limit)


def _delay_chart(subject: Subject, title: str, quantity: Quantity) -> Chart:
    slices = slices_across(subject, ENVELOPE_SLICES)
    targets = np.array([part.delay for part in slices])
    low, high = extent([targets, *map(quantity, slices)])
    # Near a zero of the response the delay is unbounded, and would flatten everything else.
    reach = len(slices[0].numerator) / 2 if slices[0].bands else 1.0
    low, high = max(low, targets.min() - reach), min(high, targets.max() + reach)
    axis = _passband_axis(slices)

    def moving(position: float) -> tuple[Curve, ...]:
        part = slice_at(subject, position)
        target = Curve(np.array([axis.low, axis.high]), np.full(2, part.delay), "guide", "target")
        return target, Curve(part.frequency, quantity(part))

    return Chart(title, axis, rounded_axis("samples", low, high, MIN_DELAY_SPAN), (), moving)


def _signed_chart(subject: Subject, title: str, unit: str, quantity: Quantity, limit: float | None) -> Chart:
    slices = slices_across(subject, ENVELOPE_SLICES)
    reach = max(extent(np.abs(quantity(part)) for part in slices)[1], limit or 0.0)
    fixed = _envelope(slices, quantity, lower_above=-np.inf) + _limit_lines(limit, limit and -limit)
    axis = rounded_axis(unit, -reach, reach, MIN_ERROR_SPAN)
    return Chart(title, _passband_axis(slices), axis, fixed, _moving(subject, quantity))


def _passband_axis(slices: list[Slice]) -> Axis:
    low, high = extent(part.frequency[part.passes] for part in slices)
    return frequency_axis(low, high) if high > low else frequency_axis()


def _moving(subject: Subject, quantity: Quantity) -> Callable[[float], tuple[Curve, ...]]:
    def curves(position: float) -> tuple[Curve, ...]:
        part = slice_at(subject, position)
        return (Curve(part.frequency, quantity(part)),)

    return curves


def _envelope(slices: list[Slice], quantity: Quantity, lower_above: float | None = None) -> tuple[Curve, ...]:
    """The highest value over all δ; and the lowest, where it is above `lower_above`."""
    if len(slices) == 1:
        return ()
    frequency = slices[0].uniform(slices[0].frequency)
    values = np.array([part.uniform(quantity(part)) for part in slices])
    upper = Curve(frequency, np.fmax.reduce(values), "envelope", "envelope")
    if lower_above is None:
        return (upper,)
    lower = np.fmin.reduce(values)
    return upper, Curve(frequency, np.where(lower > lower_above, lower, np.nan), "envelope")


def _limit_lines(*levels: float | None) -> tuple[Curve, ...]:
    ends = np.array([0.0, 1.0])
    return tuple(Curve(ends, np.full(2, level), "limit", "limit") for level in levels if level is not None)
