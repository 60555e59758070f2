"""What an architecture gives a core: arithmetic with a fixed latency, ready to be put into a module."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from vdfstudio.core.datapath import Datapath
from vdfstudio.hardware.netlist import Block
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import Signal, Value


class EngineInput(NamedTuple):
    """`data` has a signal for each input of the datapath. Its delay lines keep a sample that has `move`."""

    valid: Value
    data: Sequence[Signal]
    tune: Signal | None
    move: Value


class EngineOutput(NamedTuple):
    """An input that comes while `ready` is low is ignored."""

    valid: Value
    data: Value
    ready: Value


class Engine(Protocol):
    @property
    def latency(self) -> int:
        """Clocks from a valid input to its output."""

    @property
    def spacing(self) -> int:
        """The fewest clocks from one input to the next."""

    def add_to(self, module: Module, given: EngineInput) -> EngineOutput: ...


def block_title(datapath: Datapath, block: Block) -> str:
    """The heading of one block in generated code."""
    label = next(stage.label for stage in datapath.stages if stage.name == block.stage_name)
    return f"{label}: {block.part.value}"
