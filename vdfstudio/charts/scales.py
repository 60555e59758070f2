"""Other scales for a chart, and the map from an axis's data to the numbers that are drawn."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from vdfstudio.charts.ranges import MARGIN, extent, frequency_unit
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis, Chart, Curve

PROBES = (0.0, 0.5, 1.0)
LEAST_GAIN_SPAN = 1e-6
OFF_THE_LEFT = 1e-3  # of a logarithmic axis's low end: where frequency 0 is drawn


@dataclass(frozen=True)
class Scales:
    log_frequency: bool = False
    linear_magnitude: bool = False


def rescaled(chart: Chart, scales: Scales) -> Chart:
    """The chart on these scales, as far as they apply to it."""
    if scales.linear_magnitude and chart.y.is_gain:
        chart = _with_linear_gain(chart)
    if scales.log_frequency and chart.x.is_frequency:
        chart = _with_log_frequency(chart)
    return chart


def _probed(chart: Chart) -> list[Curve]:
    return [*chart.fixed, *(curve for position in PROBES for curve in chart.moving(position))]


def _with_linear_gain(chart: Chart) -> Chart:
    def linear(curves: tuple[Curve, ...]) -> tuple[Curve, ...]:
        return tuple(replace(curve, y=10 ** (curve.y / 20)) for curve in curves)

    levels = np.clip(extent(curve.y for curve in _probed(chart)), chart.y.low, chart.y.high)
    low, high = (10 ** (levels / 20)).tolist()
    margin = MARGIN * max(high - low, LEAST_GAIN_SPAN)
    axis = Axis("Gain", low - margin, high + margin)
    return replace(chart, y=axis, fixed=linear(chart.fixed), moving=lambda at: linear(chart.moving(at)))


def _with_log_frequency(chart: Chart) -> Chart:
    """It starts at the first frequency that was sampled, since nothing is known between that and 0."""
    sampled = (curve.x[curve.x > 0] for curve in _probed(chart) if curve.style == "line")
    low = max(chart.x.low, min(extent([np.zeros(0), *sampled], np.inf)[0], chart.x.high / 10))
    return replace(chart, x=replace(chart.x, low=low, is_log=True))


@dataclass(frozen=True)
class AxisMap:
    """Data times `factor` are in the user's `unit`. A logarithmic axis plots the logarithm of those."""

    axis: Axis
    factor: float = 1.0
    unit: str = ""

    @classmethod
    def of(cls, axis: Axis, sample_rate: float | None) -> AxisMap:
        return cls(axis, *frequency_unit(sample_rate)) if axis.is_frequency else cls(axis)

    @property
    def label(self) -> str:
        return f"{self.axis.label} ({self.unit})" if self.unit else self.axis.label

    @property
    def ends(self) -> tuple[float, float]:
        """The plotted range."""
        return self.place(self.axis.low), self.place(self.axis.high)

    def plotted(self, data: Array) -> Array:
        if self.axis.is_log:
            return np.log10(np.maximum(data, OFF_THE_LEFT * self.axis.low) * self.factor)
        return data * self.factor

    def place(self, value: float) -> float:
        """`plotted`, of one value."""
        return float(self.plotted(np.array(value))) if self.axis.is_log else value * self.factor

    def value_at(self, place: float) -> float:
        """The inverse of `place`."""
        return (10 ** min(place, 300.0) if self.axis.is_log else place) / self.factor

    def text(self, value: float) -> str:
        return f"{value * self.factor:.5g} {self.unit}".strip()
