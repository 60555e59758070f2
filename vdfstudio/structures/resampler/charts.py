"""The plots of a resampler. The slider moves a test tone through them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from vdfstudio.charts.masks import mask_curve
from vdfstudio.charts.ranges import decibel_axis, extent, rounded_axis
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, ChartSet, Curve, Page, frequency_axis
from vdfstudio.core.units import decibels
from vdfstudio.structures.resampler.filter import ResamplerFilter
from vdfstudio.structures.resampler.response.leak import KernelSeries, zones
from vdfstudio.structures.resampler.response.tone import tone_control, tone_lines
from vdfstudio.structures.resampler.spec import SHOWN_RATES, ResamplerSpec

POINTS_PER_LOBE, MIN_POINTS, MAX_POINTS = 8, 256, 8192
DEPTH_DB = 40  # shown below the limit on the leak
LEAK_DEPTH_DB = 20  # the leak keeps near its limit
POINTS_PER_PIECE = 16


def magnitude_chart(spec: ResamplerSpec, filter: ResamplerFilter) -> Chart:
    frequency = np.union1d(_frequencies(filter, SHOWN_RATES), spec.edges)
    gain = decibels(filter.spectrum(frequency))
    mask = mask_curve([(2 * spec.edges[1], 2 * SHOWN_RATES, -spec.attenuation_db)])
    control, axis = tone_control(spec), _level_axis(spec, extent([gain])[1])

    def moving(position: float) -> tuple[Curve, ...]:
        lines = tone_lines(spec, filter, control.value_at(position))
        return _tone_and_images(lines.frequency / spec.nyquist, lines.gain, axis)

    fixed = Curve(2 * frequency, gain), mask
    return Chart("Response", frequency_axis(0, 2 * SHOWN_RATES), axis, fixed, moving, shows_bands=True)


def passband_chart(spec: ResamplerSpec, filter: ResamplerFilter) -> Chart:
    edge, deviation = spec.edges[0], spec.deviations[0]
    frequency = _frequencies(filter, edge)
    gain, levels = decibels(filter.spectrum(frequency)), decibels(np.array([1 - deviation, 1 + deviation]))
    mask = mask_curve([(0, 2 * edge, level) for level in levels])
    axis = replace(rounded_axis("dB", *extent([gain, levels])), is_gain=True)
    return Chart("Passband", frequency_axis(0, 2 * edge), axis, (Curve(2 * frequency, gain), mask))


def output_chart(spec: ResamplerSpec, filter: ResamplerFilter) -> Chart:
    """The lines that a spectrum analyser shows at the output."""
    control, axis = tone_control(spec), _level_axis(spec, 0.0)
    top = spec.output_rate / spec.lower_rate

    def moving(position: float) -> tuple[Curve, ...]:
        lines = tone_lines(spec, filter, control.value_at(position))
        dots = _tone_and_images(lines.heard_at / spec.nyquist, lines.gain, axis)
        return (*(_stalks(curve, axis.low) for curve in dots), *dots)

    mask = mask_curve([(0, top, -spec.attenuation_db)])
    return Chart("The tone at the output", frequency_axis(0, top), axis, (mask,), moving)


def leak_chart(spec: ResamplerSpec, filter: ResamplerFilter) -> Chart:
    """Tones past half the lower rate leak as much as their aliases do, so the plot ends there."""
    series, control = KernelSeries.of(filter), tone_control(spec)
    parts = [series.envelope(zone) for zone in zones(*spec.edges) if not zone.is_passband]
    tones, leak = (np.concatenate(field) for field in zip(*parts, strict=True))
    level = decibels(leak)
    low, high = extent([np.array([level.max(), -spec.attenuation_db])])

    def moving(position: float) -> tuple[Curve, ...]:
        tone = control.value_at(position) / spec.lower_rate
        alias = np.array([abs(tone - round(tone))])
        return (Curve(2 * alias, np.interp(alias, tones, level), "dots", "tone", tone=1),)

    fixed = Curve(2 * tones, level), mask_curve([(0, 1, -spec.attenuation_db)])
    across = replace(frequency_axis(), label="Tone, or its alias")
    return Chart(
        "Leak at the worst instant", across, decibel_axis("dB", low - LEAK_DEPTH_DB, high), fixed, moving
    )


def kernel_chart(spec: ResamplerSpec, filter: ResamplerFilter) -> Chart:
    count = min(max(POINTS_PER_PIECE * filter.taps, MIN_POINTS), MAX_POINTS)
    time = filter.taps * ((np.arange(count) + 0.5) / count - 0.5)
    kernel = filter.kernel(time)
    across = Axis("Periods of the lower rate", -filter.taps / 2, filter.taps / 2)
    return Chart("Kernel", across, rounded_axis("", *extent([kernel])), (Curve(time, kernel),))


def _frequencies(filter: ResamplerFilter, top: float) -> Array:
    """From 0 to `top`, in units of the lower rate. A lobe is about 1/taps wide."""
    return np.linspace(0, top, int(np.clip(POINTS_PER_LOBE * filter.taps * top, MIN_POINTS, MAX_POINTS)))


def _level_axis(spec: ResamplerSpec, top: float) -> Axis:
    return replace(decibel_axis("dB", -spec.attenuation_db - DEPTH_DB, max(top, 0.0)), is_gain=True)


def _tone_and_images(frequency: Array, gain: Array, axis: Axis) -> tuple[Curve, Curve]:
    """A tone that is too weak for the axis rests on its floor, so that it can still be followed."""
    level = decibels(gain)
    return (
        Curve(frequency[:1], np.maximum(level[:1], axis.low), "dots", "tone", tone=1),
        Curve(frequency[1:], np.where(level > axis.low, level, np.nan)[1:], "dots", "images", tone=2),
    )


def _stalks(dots: Curve, floor: float) -> Curve:
    """A line up from the floor to each dot."""
    heights = np.c_[np.full(len(dots.y), floor), dots.y, np.full(len(dots.y), np.nan)]
    return Curve(np.repeat(dots.x, 3), heights.ravel(), tone=dots.tone)


PAGES = (
    Page("Response", (("magnitude",), ("passband", "output"))),
    Page("Leak", (("leak",),)),
    Page("Kernel", (("kernel",),)),
)
CHARTS = ChartSet[ResamplerSpec, ResamplerFilter](
    pages=lambda spec, filter: PAGES,
    builders={
        "magnitude": magnitude_chart,
        "passband": passband_chart,
        "output": output_chart,
        "leak": leak_chart,
        "kernel": kernel_chart,
    },
)
