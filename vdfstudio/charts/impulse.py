"""The impulse and step responses."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from vdfstudio.charts.ranges import extent, rounded_axis
from vdfstudio.charts.sampling import Slice, slice_at, slices_across
from vdfstudio.charts.subject import Subject
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve, Style

MAX_STEMS = 200  # more merge into a block
TAIL_SAMPLES = 20  # of a recursive filter, after twice its order


def impulse_chart(subject: Subject) -> Chart:
    return _time_chart(subject, "Impulse response", _impulse)


def step_chart(subject: Subject) -> Chart:
    return _time_chart(subject, "Step response", lambda part: np.cumsum(_impulse(part)))


def _time_chart(subject: Subject, title: str, response: Callable[[Slice], Array]) -> Chart:
    responses = [response(part) for part in slices_across(subject)]
    index = np.arange(len(responses[0]), dtype=float)
    style: Style = "stems" if len(index) <= MAX_STEMS else "line"
    height = rounded_axis("", *extent([np.zeros(1), *responses]))

    def moving(position: float) -> tuple[Curve, ...]:
        part = slice_at(subject, position)
        marker = Curve(np.full(2, part.delay), np.array([height.low, height.high]), "guide", "total delay")
        return marker, Curve(index, response(part), style)

    return Chart(title, Axis("Sample", -0.5, len(index) - 0.5), height, (), moving)


def _impulse(part: Slice) -> Array:
    numerator, feedback = part.numerator, part.denominator[:0:-1]
    order = len(feedback)
    if order == 0:
        return numerator
    output = np.pad(numerator, (order, order + TAIL_SAMPLES))
    with np.errstate(all="ignore"):  # an unstable filter overflows, which draws as a gap
        for sample in range(order, len(output)):
            output[sample] -= feedback @ output[sample - order : sample]
    return np.where(np.abs(output) < 1e6, output, np.nan)[order:]
