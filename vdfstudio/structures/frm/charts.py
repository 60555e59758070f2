"""The plots and tables that only a frequency-response masking filter has."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from vdfstudio.charts.ranges import extent, rounded_axis
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, ChartSet, Curve, DataTable, Page, frequency_axis
from vdfstudio.core.discrete_spec import MAX_BITS
from vdfstudio.core.filter import superscript
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.units import decibel_text
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.response.amplitude import sampled_amplitude
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.sensitivity import component_taps, mean_sensitivity
from vdfstudio.structures.frm.response.word_lengths import (
    node_scales,
    noise_gains,
    rounded_ripples,
    rounding_power,
)
from vdfstudio.structures.frm.spec import FrmSpec

POINTS_PER_TAP, MIN_POINTS = 4, 512
# The rounding table starts at a step of about the tighter ripple. Long filters get fewer rows, to stay quick.
ROUNDING_ROWS, MIN_ROUNDING_ROWS, ROUNDING_TAPS = 10, 4, 40_000
NODE_LABELS = {
    "shaping": "Shaping filter, Ha",
    "complement": "Complement, 1 − Ha",
    "masked_shaping": "Upper branch, Ha·Ma",
    "masked_complement": "Lower branch, (1 − Ha)·Mc",
    "output": "Output",
}
NOISE_LABELS = {
    "shaping": "Shaping filter",
    "delay": "Delay line",
    "mask": "Mask",
    "complement_mask": "Complement mask",
}


def _amplitudes(responses: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Frequencies, and the zero-phase response of each set of taps there."""
    steps = max(MIN_POINTS, 1 << (POINTS_PER_TAP * max(map(len, responses.values())) - 1).bit_length())
    return np.linspace(0, 1, steps + 1), {
        key: sampled_amplitude(taps, steps) for key, taps in responses.items()
    }


def _lines(title: str, unit: str, frequency: Array, values: Mapping[str, Array]) -> Chart:
    curves = tuple(
        Curve(frequency, y, label=label, tone=tone) for tone, (label, y) in enumerate(values.items())
    )
    return Chart(title, frequency_axis(), rounded_axis(unit, *extent(values.values()), least_span=0.1), curves)


def _gain_chart(title: str, responses: Mapping[str, Array]) -> Chart:
    return _lines(title, "Gain", *_amplitudes(responses))


def shaping_chart(spec: FrmSpec, filter: FrmFilter) -> Chart:
    nodes = filter.node_responses
    return _gain_chart("Shaping filter", {"Ha": nodes["shaping"], "1 − Ha": nodes["complement"]})


def masks_chart(spec: FrmSpec, filter: FrmFilter) -> Chart:
    return _gain_chart("Masks", {"Ma": filter.mask, "Mc": filter.complement_mask})


def branches_chart(spec: FrmSpec, filter: FrmFilter) -> Chart:
    nodes = filter.node_responses
    responses = {"Ha·Ma": nodes["masked_shaping"], "(1 − Ha)·Mc": nodes["masked_complement"]}
    return _gain_chart("Branches", responses)


def sensitivity_chart(spec: FrmSpec, filter: FrmFilter) -> Chart:
    """The three terms of equation 21, each named after the subfilter whose rounding it weighs."""
    labels = [row.label.lower() for row in filter.rows]
    frequency, values = _amplitudes(dict(zip(labels, component_taps(FrmPoint.of(filter)), strict=True)))
    terms = {label: length * values[label] ** 2 for label, length in zip(labels, filter.lengths, strict=True)}
    chart = _lines("Sensitivity to each subfilter", "Part of S₂", frequency, terms)
    return Chart(chart.title, chart.x, Axis(chart.y.label, 0.0, chart.y.high), chart.fixed)


def nodes_table(spec: FrmSpec, filter: FrmFilter) -> DataTable:
    rows = tuple(
        (NODE_LABELS[name], f"{scale.peak_gain:.5g}", f"{scale.impulse_sum:.5g}", str(scale.integer_bits))
        for name, scale in node_scales(filter).items()
    )
    caption = "For an input within ±1. The integer bits, without the sign, hold the worst input."
    return DataTable("Signal growth", ("Node", "Peak gain", "Σ|h|", "Integer bits"), rows, caption)


def noise_table(spec: FrmSpec, filter: FrmFilter) -> DataTable:
    bits = (spec.hardware or HardwareSpec()).input_bits - 1
    gains = {NOISE_LABELS[name]: gain for name, gain in noise_gains(filter).items()}
    gains["All four"] = sum(gains.values())
    powers = {label: gain * rounding_power(bits) for label, gain in gains.items()}
    rows = tuple(
        (label, f"{gains[label]:.4g}", decibel_text(math.sqrt(power)) if power else "none")
        for label, power in powers.items()
    )
    caption = f"With each signal rounded to the input's {bits} fraction bits; 0 dB is a power of 1."
    return DataTable("Round-off noise", ("Rounded after", "Noise gain", "Output noise"), rows, caption)


def rounding_table(spec: FrmSpec, filter: FrmFilter) -> DataTable:
    point = FrmPoint.of(filter)
    count = min(ROUNDING_ROWS, max(MIN_ROUNDING_ROWS, ROUNDING_TAPS // point.layout.span))
    first = min(math.ceil(-math.log2(min(spec.limits().values()))), MAX_BITS - ROUNDING_ROWS)
    rows = []
    for bits in np.linspace(first, first + ROUNDING_ROWS - 1, count).round().astype(int).tolist():
        passband, stopband = rounded_ripples(spec, filter, bits)
        relative = max(passband / spec.passband_ripple, stopband / spec.stopband_ripple)
        rows.append((f"2{superscript(-bits)}", f"{passband:.4g}", f"{stopband:.4g}", f"{relative:.3f}"))
    caption = f"Plain rounding of this filter, whose S₁² is {mean_sensitivity(point):.4g}."
    return DataTable(
        "Ripple by coefficient step", ("Step", "Passband", "Stopband", "× limit"), tuple(rows), caption
    )


PAGES = (
    Page("Response", (("magnitude",), ("passband", "error"))),
    Page("Subfilters", (("shaping", "masks"), ("branches", "sensitivity"))),
    Page("Impulse", (("impulse", "step"), ("phase", "group_delay"))),
    Page("Zeros", (("zeros",),)),
    Page("Word lengths", (("nodes",), ("noise", "rounding"))),
)
CHARTS = ChartSet[FrmSpec, FrmFilter](
    pages=lambda spec, filter: PAGES,
    builders={
        "shaping": shaping_chart,
        "masks": masks_chart,
        "branches": branches_chart,
        "sensitivity": sensitivity_chart,
        "nodes": nodes_table,
        "noise": noise_table,
        "rounding": rounding_table,
    },
)
