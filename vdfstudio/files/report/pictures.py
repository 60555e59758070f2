"""Heat maps as PNG images inside the page."""

from __future__ import annotations

import base64
import struct
import zlib

import numpy as np

from vdfstudio.charts.maps import column_peaks
from vdfstudio.core.arrays import Array
from vdfstudio.core.chart import Axis

# Five points of viridis (van der Walt and Smith, CC0), which the window's maps use too.
RAMP = np.array([(68, 1, 84), (59, 82, 139), (33, 145, 140), (94, 201, 98), (253, 231, 37)])
SHADES = 255  # the one other index is blank
PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
PALETTE_TYPE = 3


def colour_image(values: Array, scale: Axis) -> str:
    """A data URL. Row 0 is at the bottom, and NaN is transparent."""
    peaks = column_peaks(values[::-1])
    shades = 1 + np.rint(np.interp(peaks, (scale.low, scale.high), (0, SHADES - 1)))
    png = _png(np.nan_to_num(shades).astype(np.uint8))
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _png(indices: Array) -> bytes:
    stops = np.linspace(1, SHADES, len(RAMP))
    palette = np.column_stack([np.interp(np.arange(SHADES + 1), stops, part) for part in RAMP.T])
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", indices.shape[1], indices.shape[0], 8, PALETTE_TYPE, 0, 0, 0),
        b"PLTE": palette.round().astype(np.uint8).tobytes(),
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(np.pad(indices, ((0, 0), (1, 0))).tobytes()),  # each line starts with filter 0
        b"IEND": b"",
    }
    return PNG_SIGNATURE + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
