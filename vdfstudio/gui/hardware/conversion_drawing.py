"""Lays out the block diagram of a resampler's core. It must not import Qt."""

from __future__ import annotations

from vdfstudio.core.units import counted
from vdfstudio.gui.hardware.drawing import GAP, PORT_ROOM, Box, Caption, Drawing
from vdfstudio.hardware.conversion.core import ConversionCore
from vdfstudio.hardware.conversion.transposed import TransposedCore

BOX_WIDTH, BOX_HEIGHT = 132, 84
DATA_ROW, PHASE_ROW, PHASE_HEIGHT = 60, 175, 48


def conversion_diagram(core: ConversionCore) -> Drawing:
    """The samples' path, and under it the phase, which gives u to one of its blocks."""
    blocks, tuned = _blocks(core)
    drawing, left = Drawing(0, PHASE_ROW + PHASE_HEIGHT), float(PORT_ROOM)
    drawing.port("in_data", core.input.bits, PORT_ROOM / 2 - 4, DATA_ROW)
    drawing.arrows.append([(0, DATA_ROW), (left, DATA_ROW)])
    for number, lines in enumerate(blocks):
        drawing.boxes.append(Box(left, DATA_ROW - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT, lines))
        if number == tuned:
            _draw_phase(drawing, core, left)
        right, left = left + BOX_WIDTH, left + BOX_WIDTH + (GAP if number < len(blocks) - 1 else PORT_ROOM + 8)
        drawing.arrows.append([(right, DATA_ROW), (left, DATA_ROW)])
    drawing.width = left
    drawing.port("out_data", core.output.bits, left - PORT_ROOM / 2 - 6, DATA_ROW)
    return drawing


def _blocks(core: ConversionCore) -> tuple[list[tuple[str, ...]], int]:
    """The lines of each block, and which of them takes u."""
    inner, rows = core.matrix, core.datapath.output.rows
    pace = f"in {inner.engine.spacing} clocks" if inner.spec.is_folded else counted(inner.adders, "adder")
    matrix = (f"{core.taps} taps × {rows}", counted(inner.multipliers, "multiplier"), pace)
    queue = ("Output queue", "lets either", "side stall")
    if isinstance(core, TransposedCore):
        products = counted(core.multipliers - inner.multipliers, "multiplier")
        return [("Σ step·x·uˡ", "for each output", products), ("Subfilters", *matrix), queue], 0
    return [("Newest sample", "replayed for", "each output"), ("Farrow filter", *matrix), queue], 1


def _draw_phase(drawing: Drawing, core: ConversionCore, left: float) -> None:
    top, middle = PHASE_ROW - PHASE_HEIGHT / 2, left + BOX_WIDTH / 2
    drawing.boxes.append(Box(left, top, BOX_WIDTH, PHASE_HEIGHT, ("Phase", "accumulator")))
    drawing.port(core.rate_port, core.rate_format.bits, PORT_ROOM / 2 - 4, PHASE_ROW)
    drawing.arrows += [
        [(0, PHASE_ROW), (left, PHASE_ROW)],
        [(middle, top), (middle, DATA_ROW + BOX_HEIGHT / 2)],
    ]
    drawing.captions.append(Caption((middle + 12, top - GAP), "u"))
