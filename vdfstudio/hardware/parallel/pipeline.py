"""Puts pipeline registers into a netlist, by as-soon-as-possible scheduling with operator chaining.

Each node v takes the earliest stage s(v) ≥ s(u), over its operands u, in which the logic that leads to it
lasts at most the limit. An edge u → v then gets s(v) − s(u) registers. That is a retiming (Leiserson and Saxe,
1991), so only the latency changes. A feedback loop can gain no register, and lies within one stage.

The registers run on every clock, so that a sample leaves a fixed number of clocks after it came. Delay lines
move only when their stage holds a valid sample.
"""

from __future__ import annotations

import math
from dataclasses import replace

from vdfstudio.hardware.netlist import Block, Netlist, Node, Op, Operand, ancestors

ADDERS_PER_STAGE = {"none": math.inf, "balanced": 3, "full": 1, "dsp": 1}
# How long each operation takes, in adders.
DURATIONS = {Op.ADD: 1, Op.SUBTRACT: 1, Op.CLAMP: 1, Op.LOOKUP: 1, Op.MULTIPLY: 3}
DSP_REGISTERS = 2  # after a multiplier: a DSP block's product register, and its output register


def pipelined(nodes: Netlist, level: str) -> Netlist:
    """The same circuit with its registers. Its latency is one more than the last node's stage."""
    stages = _schedule(nodes, ADDERS_PER_STAGE[level], DSP_REGISTERS if level == "dsp" else 0)
    first_use: dict[int, int] = {}
    for node, stage in zip(nodes, stages, strict=True):
        for operand in node.operands:
            first_use[operand.node] = min(stage, first_use.get(operand.node, stage))

    result: list[Node] = []
    copies: dict[tuple[int, int], int] = {}  # where each node is found at each stage

    def at_stage(index: int, stage: int, block: Block) -> int:
        node = nodes[index]
        if node.op is Op.CONSTANT:
            return copies[index, stages[index]]
        if (index, stage) not in copies:
            operands, name = (Operand(at_stage(index, stage - 1, block)),), f"{node.name}_q{stage}"
            copies[index, stage] = len(result)
            result.append(
                Node(name, Op.SHIFT, operands, node.low, node.high, node.width, block, 0, stage - 1, True)
            )
        return copies[index, stage]

    for index, (node, stage) in enumerate(zip(nodes, stages, strict=True)):
        operands = tuple(
            Operand(at_stage(n, stage, node.block), shift) for n, shift in node.operands if n < index
        )
        is_logic = node.op not in (Op.PORT, Op.CONSTANT, Op.DELAY)
        registered = is_logic and first_use.get(index, math.inf) > stage
        copies[index, stage + registered] = len(result)
        result.append(replace(node, operands=operands, stage=stage, registered=registered))
    for index, source in _feedback(nodes):
        place = copies[index, stages[index]]
        result[place] = replace(result[place], operands=(Operand(copies[source, stages[index]]),))
    return tuple(result)


def _feedback(nodes: Netlist) -> list[tuple[int, int]]:
    """Each delay that closes a loop, with its source."""
    return [(index, n) for index, node in enumerate(nodes) for n, _ in node.operands if n > index]


def _loop(nodes: Netlist) -> set[int]:
    """The nodes that lie on a feedback loop, and so have to share one stage."""
    members: set[int] = set()
    for delay, source in _feedback(nodes):
        members.add(delay)
        for index in sorted(ancestors(nodes, source)):
            if any(operand.node in members for operand in nodes[index].operands):
                members.add(index)
    return members


def _schedule(nodes: Netlist, limit: float, product_registers: int) -> list[int]:
    """Each node's stage: the earliest at which its logic fits."""
    loop = _loop(nodes)
    entries = {n for index in loop for n, _ in nodes[index].operands} - loop
    loop_stage = 0
    while True:
        times = _finishing_times(nodes, limit, loop, loop_stage, product_registers)
        needed = max((_next_clean_stage(times[entry], limit) for entry in entries), default=0)
        if needed <= loop_stage:
            late = [node.op is Op.MULTIPLY and index not in loop for index, node in enumerate(nodes)]
            return [
                stage - product_registers * is_late for (stage, _), is_late in zip(times, late, strict=True)
            ]
        loop_stage = needed


def _next_clean_stage(time: tuple[int, float], limit: float) -> int:
    """The first stage at which a signal comes straight from a register."""
    stage, elapsed = time
    return stage + (elapsed > 0 and limit < math.inf)


def _finishing_times(
    nodes: Netlist, limit: float, loop: set[int], loop_stage: int, product_registers: int
) -> list[tuple[int, float]]:
    """The stage at which each node can be used, and how much of that stage has passed by then."""
    times: list[tuple[int, float]] = []
    for index, node in enumerate(nodes):
        if index in loop or not node.operands:
            # The ports count as a whole stage, so that a pipelined core registers them first.
            times.append((loop_stage if index in loop else 0, 0 if node.op is Op.CONSTANT else limit))
            continue
        stage, elapsed = max(times[operand.node] for operand in node.operands)
        duration = min(DURATIONS.get(node.op, 0), limit)
        if node.op is Op.DELAY:
            times.append((_next_clean_stage((stage, elapsed), limit), 0))
        elif node.op is Op.MULTIPLY and product_registers:
            times.append((_next_clean_stage((stage, elapsed), limit) + product_registers, 0))
        elif elapsed + duration > limit:
            times.append((stage + 1, duration))
        else:
            times.append((stage, elapsed + duration))
    return times
