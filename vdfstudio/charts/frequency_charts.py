"""Charts against frequency that every structure has, so that any two designs can be overlaid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vdfstudio.charts import masks
from vdfstudio.charts.ranges import decibel_axis, extent, rounded_axis
from vdfstudio.charts.sampling import Slice, slice_at, slices_across
from vdfstudio.charts.subject import Subject, is_weighted
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve, frequency_axis

DEPTH_DB = 30  # shown below the highest ripple
NO_STOPBAND_FLOOR_DB = -30
MIN_RIPPLE_SPAN_DB = 1e-6
MIN_DELAY_SPAN = 0.1  # samples; keeps the rounding noise of a linear-phase filter flat
MIN_ERROR_SPAN = 1e-6

Quantity = Callable[[Slice], Array]


def magnitude_chart(subject: Subject) -> Chart:
    slices = slices_across(subject)
    top = extent(part.magnitude_db for part in slices)[1]
    stopband = extent((part.magnitude_db[part.stops] for part in slices), fallback=np.nan)[1]
    floor = NO_STOPBAND_FLOOR_DB if np.isnan(stopband) else stopband - DEPTH_DB
    if not slices[0].bands:
        floor = extent([np.nanpercentile(part.magnitude_db, 10) for part in slices])[0] - 10
    fixed = _envelope(slices, lambda part: part.magnitude_db, lower_above=np.fmax(stopband, floor))
    low, high = extent([np.array([min(floor, top - 10), top]), _levels(slices, masks.magnitude_bounds) - 1])
    axis = replace(decibel_axis("dB", low, high), is_gain=True)
    moving = _moving(subject, lambda part: part.magnitude_db, masks.magnitude_bounds)
    return Chart("Magnitude", frequency_axis(), axis, fixed, moving, shows_bands=True)


def passband_chart(subject: Subject) -> Chart:
    slices = slices_across(subject)
    low, high = extent([_levels(slices, masks.ripple_bounds), *(part.ripple_db for part in slices)])
    axis = replace(rounded_axis("dB", max(low, -DEPTH_DB), high, MIN_RIPPLE_SPAN_DB), is_gain=True)
    has_gains = any(band.gain not in (0, 1) for part in slices for band in part.bands)
    return Chart(
        "Passband, relative to its gain" if has_gains else "Passband",
        _passband_axis(slices),
        axis,
        _envelope(slices, lambda part: part.ripple_db, lower_above=-np.inf),
        _moving(subject, lambda part: part.ripple_db, masks.ripple_bounds),
    )


def error_title(subject: Subject) -> str:
    if not subject.spec.bands_at(0.5):
        return "Error against a pure delay"
    return "Weighted error" if is_weighted(subject.spec) else "Error"


def error_chart(subject: Subject) -> Chart:
    slices = slices_across(subject)
    peak = extent(part.error_db for part in slices)[1]
    low, high = extent([np.array([peak]), _levels(slices, masks.error_bounds)])
    return Chart(
        error_title(subject),
        frequency_axis(),
        decibel_axis("dB", low - DEPTH_DB, high),
        _envelope(slices, lambda part: part.error_db),
        _moving(subject, lambda part: part.error_db, masks.error_bounds),
    )


def phase_chart(subject: Subject) -> Chart:
    axis = rounded_axis("radians", *extent(part.phase for part in slices_across(subject)), MIN_ERROR_SPAN)
    return Chart("Phase", frequency_axis(), axis, (), _moving(subject, lambda part: part.phase))


def group_delay_chart(subject: Subject) -> Chart:
    return _delay_chart(subject, "Group delay", lambda part: part.group_delay)


def phase_delay_chart(subject: Subject) -> Chart:
    return _delay_chart(subject, "Phase delay", lambda part: part.phase_delay)


def delay_error_chart(subject: Subject) -> Chart:
    bounds = _either_way(subject.spec.limits().get("peak_delay_error"))
    return _signed_chart(subject, "Group delay error", "samples", lambda part: part.delay_error, bounds)


def phase_delay_error_chart(subject: Subject) -> Chart:
    return _signed_chart(
        subject, "Phase delay error", "samples", lambda part: part.phase_delay - part.delay, masks.delay_bounds
    )


def phase_error_chart(subject: Subject) -> Chart:
    bounds = _either_way(subject.spec.limits().get("peak_phase_error"))
    return _signed_chart(subject, "Phase error", "radians", lambda part: part.phase_error, bounds)


def _delay_chart(subject: Subject, title: str, quantity: Quantity) -> Chart:
    slices = slices_across(subject)
    targets = np.array([part.delay for part in slices])
    low, high = extent([targets, *map(quantity, slices)])
    # Near a zero of the response the delay is unbounded, and would flatten everything else.
    reach = len(slices[0].numerator) / 2 if slices[0].bands else 1.0
    low, high = max(low, targets.min() - reach), min(high, targets.max() + reach)
    across, up = _passband_axis(slices), rounded_axis("samples", low, high, MIN_DELAY_SPAN)

    def moving(position: float) -> tuple[Curve, ...]:
        part = slice_at(subject, position)
        target = Curve(np.array([across.low, across.high]), np.full(2, part.delay), "guide", "target")
        return target, Curve(part.frequency, quantity(part))

    return Chart(title, across, up, (), moving, is_flat=subject.is_linear_phase)


def _signed_chart(subject: Subject, title: str, unit: str, quantity: Quantity, bounds: masks.Bounds) -> Chart:
    slices = slices_across(subject)
    reach = max(map(abs, extent([_levels(slices, bounds), *map(quantity, slices)])))
    return Chart(
        title,
        _passband_axis(slices),
        rounded_axis(unit, -reach, reach, MIN_ERROR_SPAN),
        _envelope(slices, quantity, lower_above=-np.inf),
        _moving(subject, quantity, bounds),
        is_flat=subject.is_linear_phase,
    )


def _either_way(limit: float | None) -> masks.Bounds:
    return lambda band: () if limit is None else (limit, -limit)


def _levels(slices: tuple[Slice, ...], bounds: masks.Bounds) -> Array:
    """Every level that the mask takes."""
    return np.array([level for part in slices for band in part.bands for level in bounds(band)])


def _passband_axis(slices: tuple[Slice, ...]) -> Axis:
    low, high = extent(part.frequency[part.passes] for part in slices)
    return frequency_axis(low, high) if high > low else frequency_axis()


def _moving(
    subject: Subject, quantity: Quantity, bounds: masks.Bounds | None = None
) -> Callable[[float], tuple[Curve, ...]]:
    """The quantity at a position, after its mask where the spec gives it one."""
    slices = slices_across(subject)
    is_masked = bounds is not None and len(_levels(slices, bounds)) > 0

    def curves(position: float) -> tuple[Curve, ...]:
        part = slice_at(subject, position)
        line = Curve(part.frequency, quantity(part))
        return (masks.band_mask(part.bands, bounds), line) if bounds and is_masked else (line,)

    return curves


def _envelope(
    slices: tuple[Slice, ...], quantity: Quantity, lower_above: float | None = None
) -> tuple[Curve, ...]:
    """The highest value over all δ; and the lowest, where it is above `lower_above`."""
    if len(slices) == 1:
        return ()
    frequency = np.linspace(0, 1, slices[0].intervals + 1)

    def bound(extreme: np.ufunc) -> Array:
        return np.asarray(extreme.reduce([part.uniform(quantity(part), extreme) for part in slices]))

    upper = Curve(frequency, bound(np.fmax), "envelope", "envelope")
    if lower_above is None:
        return (upper,)
    lower = bound(np.fmin)
    return upper, Curve(frequency, np.where(lower > lower_above, lower, np.nan), "envelope")
