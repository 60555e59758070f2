"""A finished core: its ports, its cost and its bit-true behaviour."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.datapath import Datapath
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.units import decibels
from vdfstudio.fixedpoint.formats import TuneFormat, WordFormat
from vdfstudio.hardware.analysis import impulse_responses
from vdfstudio.hardware.backends.names import legal_identifier
from vdfstudio.hardware.engine import EngineInput, EngineOutput
from vdfstudio.hardware.folded.arithmetic import FoldedLowering
from vdfstudio.hardware.folded.engine import FoldedEngine
from vdfstudio.hardware.folded.schedule import Schedule
from vdfstudio.hardware.interfaces.ports import INTERFACES
from vdfstudio.hardware.model import outputs
from vdfstudio.hardware.netlist import Netlist
from vdfstudio.hardware.parallel.engine import ParallelEngine
from vdfstudio.hardware.parallel.lowering import lower
from vdfstudio.hardware.parallel.pipeline import pipelined
from vdfstudio.hardware.rtl.inventory import Inventory, inventory
from vdfstudio.hardware.rtl.module import Module
from vdfstudio.hardware.rtl.values import HIGH, Signal, Value

# Along the tuning range, away from the ends and the middle, where many filters need no rounding at all.
MEASURED_POSITIONS = (0.07, 0.29, 0.47, 0.71, 0.89)
MEASURED_SAMPLES = 2000  # over all tunings, which fixes a noise power to about 0.1 dB


class Accuracy(NamedTuple):
    """The model against the discrete filter in floating point. The errors are in LSBs of the output."""

    snr_db: float
    peak_error: float
    rms_error: float


class CountedCore(ABC):
    """The cost and the noise of any core, from its module and its measured accuracy."""

    @cached_property
    @abstractmethod
    def rtl(self) -> Module: ...

    @cached_property
    @abstractmethod
    def accuracy(self) -> Accuracy: ...

    @cached_property
    def inventory(self) -> Inventory:
        """Its multipliers, memories, adders, registers and multiplexers, with their widths."""
        return inventory(self.rtl)

    @property
    def adders(self) -> int:
        return self.inventory.adders

    @property
    def multipliers(self) -> int:
        return len(self.inventory.multipliers)

    @property
    def register_bits(self) -> int:
        """Delay lines, pipeline registers and control, without what is in RAM."""
        return self.inventory.register_bits

    @property
    def snr_db(self) -> float:
        """Measured on full-scale white noise. Infinite where the core is exact."""
        return self.accuracy.snr_db

    @property
    def rms_error(self) -> float:
        """The rounding noise in LSBs, measured in the same way."""
        return self.accuracy.rms_error


@dataclass(frozen=True, eq=False)
class Core(CountedCore):
    """`netlist` is the arithmetic of one sample, and `engine` the architecture that carries it out.

    No output is further than `error_bound` LSBs from the discrete filter in exact arithmetic.
    """

    name: str
    spec: HardwareSpec
    datapath: Datapath
    input: WordFormat
    tune: TuneFormat | None
    output: WordFormat
    error_bound: float
    netlist: Netlist
    engine: ParallelEngine | FoldedEngine

    @classmethod
    def build(cls, datapath: Datapath, spec: HardwareSpec, name: str) -> Core:
        """The module is named after `name`, which may be any text."""
        engine: ParallelEngine | FoldedEngine
        if spec.is_folded:
            datapath = replace(datapath, stages=datapath.folded_stages or datapath.stages)
            lowering = FoldedLowering.of(datapath, spec)
            netlist, ports, error_bound = lowering.result
            engine = FoldedEngine.cheapest(datapath, lowering.plan, spec)
        else:
            netlist, ports, error_bound = lower(datapath, spec)
            engine = ParallelEngine(datapath, pipelined(netlist, spec.pipeline), spec.channels)
        return cls(name, spec, datapath, *ports, error_bound, netlist, engine)

    @cached_property
    def rtl(self) -> Module:
        """The whole core with its ports, from which both languages and the counts come."""
        return INTERFACES[self.spec.interface].module(self.engine, self.datapath, self.input, self.tune)

    @cached_property
    def module(self) -> str:
        """The name of the module or entity."""
        return legal_identifier(self.name, self.rtl.names | {node.name for node in self.netlist})

    @property
    def schedule(self) -> Schedule | None:
        """What each multiplier does when. None for a parallel core."""
        return self.engine.schedule if isinstance(self.engine, FoldedEngine) else None

    @property
    def clocked(self) -> Netlist:
        """The netlist with a parallel core's pipeline registers."""
        return self.engine.clocked if isinstance(self.engine, ParallelEngine) else self.netlist

    @property
    def engine_latency(self) -> int:
        """Without the interface's own."""
        return self.engine.latency

    @property
    def latency(self) -> int:
        """Clocks from a valid input to its output, where nothing stalls."""
        return self.engine.latency + INTERFACES[self.spec.interface].latency

    def add_to(
        self, module: Module, valid: Value, data: Sequence[Signal], tune: Signal | None, move: Value = HIGH
    ) -> EngineOutput:
        """Puts the engine, without ports, into another module."""
        return self.engine.add_to(module, EngineInput(valid, data, tune, move))

    def run(self, samples: ArrayLike, variable: ArrayLike | None = None) -> Array:
        """One channel's output from a reset on, bit for bit, as real values and without the latency.

        `samples` are rounded and clipped to the input's −1 to 1. `variable` is u (p for an all-pass), one
        value or one for each sample, and is rounded and clipped to the codes of `tune`.
        """
        values = np.asarray(samples, float)
        if values.ndim != 1 or not np.isfinite(values).all():
            raise InputError("must be one channel of finite numbers", "samples")
        tunes = np.zeros(len(values), int)
        if self.tune is not None:
            settings = np.asarray(np.nan if variable is None else variable, float)
            if settings.shape not in ((), values.shape) or not np.isfinite(settings).all():
                raise InputError("must be a finite number, or one for each sample", "variable")
            tunes += self.tune.codes(settings)
        return self.run_codes(self.input.codes(values), tunes) * self.output.step

    def run_codes(self, data: Array, tunes: Array) -> Array:
        """One channel's codes of out_data for those of in_data and tune."""
        return np.fromiter(outputs(self.netlist, zip(data.tolist(), tunes.tolist(), repeat(True))), np.int64)

    def impulse_response(self, tune_code: int) -> Array:
        """The discrete filter's response in floating point, with `tune` held at one code."""
        variable = tune_code * self.tune.step if self.tune else 0.0
        return impulse_responses(self.datapath, variable)[self.datapath.output.name]

    @cached_property
    def accuracy(self) -> Accuracy:
        rng, settled = np.random.default_rng(0), self.datapath.memory
        tune = self.tune
        codes = [round(tune.low + (tune.high - tune.low) * at) for at in MEASURED_POSITIONS] if tune else [0]
        length = settled + MEASURED_SAMPLES // len(codes)
        wanted, errors = [], []
        for code in codes:
            data = rng.integers(self.input.least, self.input.most + 1, length)
            response = self.impulse_response(code)[:length] * self.input.step / self.output.step
            history = np.pad(data, (len(response) - 1, 0))[settled:]
            wanted.append(np.convolve(history, response, "valid"))
            errors.append(self.run_codes(data, np.full(length, code))[settled:] - wanted[-1])
        signal, noise = float(np.sum(np.square(wanted))), float(np.sum(np.square(errors)))
        snr_db = decibels(math.sqrt(signal / noise)) if signal and noise else math.inf
        return Accuracy(snr_db, float(np.abs(errors).max()), math.sqrt(noise / np.size(errors)))
