"""Lays out a folded core: its shared datapath, and below it what each multiplier does on which clock."""

from __future__ import annotations

from vdfstudio.core.units import counted
from vdfstudio.gui.hardware.drawing import (
    GAP,
    PORT_ROOM,
    SMALL_BOX,
    Box,
    Caption,
    Drawing,
    draw_output,
)
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.folded.schedule import MultiplierUnit, Schedule

BOX_WIDTH, BOX_HEIGHT = 132, 64
PATH_Y = 126
LANE_HEIGHT = 24
MAX_UNITS_DRAWN = 5
CHARACTER_WIDTH = 8


def folded_diagram(core: Core, schedule: Schedule) -> Drawing:
    drawing, x, top = Drawing(0, 0), float(PORT_ROOM), PATH_Y - BOX_HEIGHT / 2
    drawing.port("in_data", core.input.bits, PORT_ROOM / 2 - 8, PATH_Y)
    drawing.arrows.append([(0, PATH_Y), (x, PATH_Y)])
    middles = []
    for lines in _blocks(core, schedule):
        drawing.boxes.append(Box(x, top, BOX_WIDTH, BOX_HEIGHT, lines))
        middles.append(x + BOX_WIDTH / 2)
        x += BOX_WIDTH + GAP
        drawing.arrows.append([(x - GAP, PATH_Y), (x, PATH_Y)])
    drawing.boxes.append(Box(x, top, SMALL_BOX, BOX_HEIGHT, ("Round", "to nearest")))
    draw_output(drawing, core, x + SMALL_BOX, PATH_Y)
    rom = ("Coefficient ROM", f"{core.inventory.rom_bits:,} bits")
    drawing.boxes.append(Box(middles[1] - BOX_WIDTH / 2, 14, BOX_WIDTH, 48, rom))
    drawing.arrows.append([(middles[1], 62), (middles[1], top)])
    if core.tune is not None:
        below = PATH_Y + BOX_HEIGHT
        drawing.port("tune", core.tune.bits, PORT_ROOM / 2 - 8, below)
        drawing.arrows.append([(0, below), (middles[-1], below), (middles[-1], top + BOX_HEIGHT)])
    if any(stage.is_recursive for stage in core.datapath.stages) or len(core.datapath.stages) > 1:
        back = x + SMALL_BOX / 2
        drawing.arrows.append([(back, top), (back, 4), (middles[0], 4), (middles[0], top)])
        drawing.captions.append(Caption((back - 56, 18), "results go back"))
    _draw_schedule(drawing, schedule, PATH_Y + BOX_HEIGHT + 44)
    return drawing


def _blocks(core: Core, schedule: Schedule) -> list[tuple[str, ...]]:
    def units(kind: str) -> list[MultiplierUnit]:
        return [unit for unit in schedule.units if any(job.kind == kind for job in unit.jobs)]

    longest = max((store.samples for store in schedule.stores), default=0)
    products = sum(job.clocks for unit in schedule.units for job in unit.jobs if job.kind == "terms")
    blocks = [
        ("Delay lines", f"up to {counted(longest, 'sample')}", counted(core.spec.channels, "channel")),
        ("Multiply, add", counted(len(units("terms")), "multiplier"), f"{products} clocks of work"),
    ]
    if horner := units("horner"):
        own = [unit for unit in horner if unit not in units("terms")]
        blocks.append(
            ("Horner's rule", counted(len(own), "multiplier") if own else "same multiplier", "× tune")
        )
    return [*blocks]


def _draw_schedule(drawing: Drawing, schedule: Schedule, top: float) -> None:
    drawn, left = schedule.units[:MAX_UNITS_DRAWN], PORT_ROOM + GAP
    scale = (drawing.width - left - GAP) / schedule.latency
    rest = len(schedule.units) - len(drawn)
    title = (
        f"One sample's {schedule.latency} clocks"
        + f"; {counted(rest, 'more multiplier')} not shown" * bool(rest)
    )
    drawing.captions.append(Caption((drawing.width / 2, top), title))
    for number, unit in enumerate(drawn):
        y = top + 14 + number * (LANE_HEIGHT + 4)
        drawing.captions.append(Caption((PORT_ROOM / 2 + 8, y + LANE_HEIGHT / 2), f"Multiplier {number + 1}"))
        for job in unit.jobs:
            width, label = job.clocks * scale, job.label if job.kind == "terms" else "Horner"
            lines = (label,) if len(label) * CHARACTER_WIDTH < width else ()
            drawing.boxes.append(Box(left + job.first_clock * scale, y, width, LANE_HEIGHT, lines))
    drawing.height = top + 18 + len(drawn) * (LANE_HEIGHT + 4)
