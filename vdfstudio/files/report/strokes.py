"""Curves as SVG path data."""

from __future__ import annotations

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Style

MAX_POINTS = 2000  # a longer line is thinned to its extremes, about two to a pixel
FAR_PIXELS = 10_000  # well outside the plot, and inside what any viewer can draw
# Each is drawn from its point. A step of no length shows as a dot, through the stroke's round cap.
MARKS = {
    "dots": "h0",
    "locus": "h0",
    "crosses": "m-3.5 -3.5l7 7m0 -7l-7 7",
    "rings": "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0",
}


def path_data(style: Style, x: Array, y: Array, zero: float) -> str:
    """`x`, `y` and the height of `zero` are in pixels. NaN is a gap."""
    if style not in MARKS and len(x) > MAX_POINTS:
        kept = _extremes(y)
        x, y = x[kept], y[kept]
    is_drawn = np.isfinite(x) & np.isfinite(y)
    pairs = np.clip([x, y], -FAR_PIXELS, FAR_PIXELS)[:, is_drawn].T.tolist()
    points = [f"{across:.1f} {down:.1f}" for across, down in pairs]
    if style in MARKS:
        return "".join(f"M{point}{MARKS[style]}" for point in dict.fromkeys(points))
    if style == "stems":
        return "".join(f"M{point}m-1.5 0h3m-1.5 0V{zero:.1f}" for point in points)
    continues = np.r_[False, is_drawn[:-1]][: len(is_drawn)][is_drawn]
    return "".join(f"{'L' if joined else 'M'}{point}" for joined, point in zip(continues, points, strict=True))


def sample_data(style: Style) -> str:
    """A mark or a short line, for a legend of 18 × 8 pixels."""
    return f"M9 4{MARKS[style]}" if style in MARKS else "M3 4h12"


def _extremes(y: Array) -> Array:
    """The indices of the highest and the lowest point in each stretch, so that no peak is lost."""
    stretch = -(-2 * len(y) // MAX_POINTS)
    rows = np.pad(y, (0, -len(y) % stretch), constant_values=np.nan).reshape(-1, stretch)
    is_gap, starts = np.isnan(rows), stretch * np.arange(len(rows))
    lowest, highest = np.where(is_gap, np.inf, rows).argmin(1), np.where(is_gap, -np.inf, rows).argmax(1)
    return np.unique(np.r_[0, starts + lowest, starts + highest, len(y) - 1])
