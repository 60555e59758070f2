"""Lays out the block diagram of a core, in units of about a pixel. It must not import Qt."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from vdfstudio.core.datapath import INPUT, Stage
from vdfstudio.core.filter import superscript
from vdfstudio.core.units import counted
from vdfstudio.hardware.core import Core
from vdfstudio.hardware.netlist import Block, Node, Op, Part, count

Point = tuple[float, float]

RADIUS = 12
GAP = 22
PORT_ROOM = 64  # for a port's name and its arrow
STEP_WIDTH = 88  # of one multiplier and its adder
SMALL_BOX = 84
MAX_STEPS_DRAWN = 4
MAX_TAPS_DRAWN = 16


class Box(NamedTuple):
    """A block, with its title first among its lines. One that `is_round` is an operator."""

    left: float
    top: float
    width: float
    height: float
    lines: tuple[str, ...]
    is_round: bool = False


class Caption(NamedTuple):
    centre: Point
    text: str


@dataclass
class Drawing:
    """Each arrow is a list of corners, with its head at the last."""

    width: float
    height: float
    boxes: list[Box] = field(default_factory=list)
    arrows: list[list[Point]] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)

    def operator(self, symbol: str, x: float, y: float) -> None:
        self.boxes.append(Box(x - RADIUS, y - RADIUS, 2 * RADIUS, 2 * RADIUS, (symbol,), is_round=True))

    def port(self, name: str, bits: int, x: float, y: float) -> None:
        self.captions += [Caption((x, y - 11), name), Caption((x, y + 11), f"{bits} bits")]


def block_diagram(core: Core) -> Drawing:
    """A core of one stage is drawn in detail; one of several has a block for each."""
    return _detailed(core) if len(core.datapath.stages) == 1 else _chained(core)


def _arithmetic(nodes: Iterable[Node]) -> str:
    adders, multipliers, _ = count(nodes)
    parts = [
        counted(number, noun) for number, noun in ((adders, "adder"), (multipliers, "multiplier")) if number
    ]
    return ", ".join(parts) or "wires only"


def _nodes(core: Core, stage: Stage, *parts: Part) -> list[Node]:
    return [node for node in core.netlist if node.block in [Block(stage.name, part) for part in parts]]


def _detailed(core: Core) -> Drawing:
    stage, y = core.datapath.output, 215
    products = [node for node in _nodes(core, stage, Part.HORNER) if node.op is Op.MULTIPLY]
    span = max(min(len(products), MAX_STEPS_DRAWN) * STEP_WIDTH + 2 * GAP, 240)
    drawing = Drawing(0, 300 if products else 260)
    lines = _nodes(core, stage, Part.LINES)
    stored = f"{counted(sum(node.samples for node in lines), 'sample')}, {count(lines).register_bits} bits"
    matrix = _arithmetic(_nodes(core, stage, Part.MATRIX))
    title = "Delay lines" if stage.is_recursive else "Delay line"
    drawing.port("in_data", core.input.bits, PORT_ROOM / 2 - 4, 35)
    drawing.boxes += [
        Box(PORT_ROOM, 10, span, 50, (title, stored)),
        Box(PORT_ROOM, 100, span, 50, ("Constant matrix", matrix)),
    ]
    drawing.arrows.append([(0, 35), (PORT_ROOM, 35)])
    taps = min(sum(len(line.used_taps) for line in stage.delay_lines), MAX_TAPS_DRAWN)
    drawing.arrows += [[(x, 60), (x, 100)] for x in (PORT_ROOM + span * (n + 0.5) / taps for n in range(taps))]
    path, x = _draw_horner(drawing, core, products, PORT_ROOM + span - GAP, y)
    steps: list[tuple[str, ...]] = []
    if stage.gain != 1:
        gain = _arithmetic(_nodes(core, stage, Part.GAIN))
        steps.append(("Gain", f"× {stage.gain:.5g}", gain))
    if stage.is_recursive:
        steps.append(("Saturate", f"{_nodes(core, stage, Part.STATE)[-1].width} bits"))
    for texts in [*steps, ("Round", "to nearest") if core.error_bound else ("Output", "exact")]:
        x += GAP
        drawing.arrows.append([*path, (x, y)])
        drawing.boxes.append(Box(x, y - 30, SMALL_BOX, 60, texts))
        x += SMALL_BOX
        path = [(x, y)]
    if stage.is_recursive:
        tap = x - SMALL_BOX - GAP + 7
        drawing.arrows.append([(tap, y), (tap, 35), (PORT_ROOM + span, 35)])
        drawing.captions.append(Caption(((tap + PORT_ROOM + span) / 2, 24), "in one clock"))
    draw_output(drawing, core, x, y)
    return drawing


def _draw_horner(
    drawing: Drawing, core: Core, products: list[Node], right: float, y: float
) -> tuple[list[Point], float]:
    """The rows, multipliers and adders. Returns the wire that leaves them, and where it has got to."""
    stage, symbol = core.datapath.output, core.datapath.variable
    drawn = min(len(products), MAX_STEPS_DRAWN)
    x = right - drawn * STEP_WIDTH
    path = [(x, 150.0), (x, y)]
    if not products or core.tune is None:
        return path, right
    top_row = f"{symbol}{superscript(drawn)}"
    if drawn < len(products):
        top_row = f"{symbol}{superscript(len(products))}…{top_row}"
        drawing.captions.append(Caption((PORT_ROOM - 26, y - 8), f"{len(products) - drawn} more"))
        drawing.captions.append(Caption((PORT_ROOM - 26, y + 8), "such steps"))
    drawing.captions.append(Caption((x + 8 + 3 * len(top_row), 168), top_row))
    drawing.port("tune", core.tune.bits, PORT_ROOM / 2 - 4, y + 62)
    for power, product in zip(reversed(range(drawn)), products[-drawn:], strict=True):
        middle, x = x + STEP_WIDTH / 2, x + STEP_WIDTH
        drawing.operator("×", middle, y)
        drawing.arrows += [[*path, (middle - RADIUS, y)], [(0, y + 62), (middle, y + 62), (middle, y + RADIUS)]]
        widths = "×".join(str(core.netlist[operand.node].width) for operand in product.operands)
        drawing.captions.append(Caption((middle + 26, y + 30), widths))
        path = [(middle + RADIUS, y)]
        if stage.matrix[power].any():
            drawing.operator("+", x, y)
            drawing.arrows += [[*path, (x - RADIUS, y)], [(x, 150), (x, y - RADIUS)]]
            drawing.captions.append(Caption((x + 14, 168), f"{symbol}{superscript(power)}"))
            path = [(x + RADIUS, y)]
    return path, x + RADIUS


def _chained(core: Core) -> Drawing:
    drawing, y, width, x = Drawing(0, 220), 110, 138, float(PORT_ROOM)
    drawing.port("in_data", core.input.bits, PORT_ROOM / 2 - 8, y)
    exits, previous, side = {INPUT: 0.0}, INPUT, 1
    for stage in core.datapath.stages:
        taps = sum(len(line.used_taps) for line in stage.delay_lines)
        longest = max(line.delays[-1] for line in stage.delay_lines)
        arithmetic = _arithmetic(_nodes(core, stage, *Part)).split(", ")
        texts = stage.label, counted(taps, "tap"), f"delays up to {longest}", *arithmetic
        drawing.boxes.append(Box(x, y - 48, width, 96, texts))
        for line in stage.delay_lines:
            if line.source == previous:
                drawing.arrows.append([(exits[previous], y), (x, y)])
            else:  # around the blocks between, below and above in turn
                branch, track, middle = (
                    max(exits[line.source] + 8, PORT_ROOM - 14),
                    y + 80 * side,
                    x + width / 2,
                )
                drawing.arrows.append([(branch, y), (branch, track), (middle, track), (middle, y + 48 * side)])
                name = "in_data" if line.source == INPUT else line.source
                drawing.captions.append(Caption(((branch + middle) / 2, track + 11 * side), name))
                side = -side
        exits[stage.name], previous = x + width, stage.name
        x += width + 1.5 * GAP
    draw_output(drawing, core, exits[previous], y)
    return drawing


def draw_output(drawing: Drawing, core: Core, x: float, y: float) -> None:
    drawing.width = x + PORT_ROOM + 8
    drawing.arrows.append([(x, y), (drawing.width, y)])
    drawing.port("out_data", core.output.bits, x + PORT_ROOM / 2 + 2, y)
