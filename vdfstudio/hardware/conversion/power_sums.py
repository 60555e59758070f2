"""The front of the transposed form: the sums of step·x·uˡ over each output period, and their bit-true model.

An input needs one product for each power, each from the one before. A lane makes as many in turn as there are
clocks between inputs, and passes the last to the next lane. Every product is rounded down, and none can then
exceed the step in size, so no sum overflows. Finished sums wait in a queue for the matrix.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.conversion.ports import Intake
from vdfstudio.hardware.interfaces.queue import Queue
from vdfstudio.hardware.rtl.module import Memory, Module, word
from vdfstudio.hardware.rtl.values import (
    BIT,
    LOW,
    Signal,
    Value,
    concatenate,
    index_shape,
    mux,
    signed,
    unsigned,
)

STEP_BITS = 32
SUM_INTEGER_BITS = 2  # with the sign


class ClosedSums(NamedTuple):
    """The oldest finished sums, of one channel. Whoever takes them drives `send`."""

    sums: list[Signal]
    is_ready: Value
    send: Signal


class _Carried(NamedTuple):
    """What passes from lane to lane. An input `continues` an output period or opens one, and may close it."""

    term: Value
    variable: Signal
    continues: Signal
    closes: Signal


@dataclass(frozen=True)
class PowerSums:
    """The three counts are the fraction bits of the products, of the finished sums and of u."""

    spec: HardwareSpec
    powers: int
    term_bits: int
    sum_bits: int
    u_bits: int

    @property
    def weight_bits(self) -> int:
        """The top bits of `step` by which an input is weighted."""
        return min(self.term_bits, STEP_BITS)

    @property
    def lane_powers(self) -> int:
        """The fewest that need no more lanes than keep up."""
        lanes = -(-self.powers // self.spec.clocks_per_sample)
        return -(-self.powers // lanes)

    @property
    def latency(self) -> int:
        """Clocks from an issue to its sums at the head of the queue."""
        return self.powers + 2

    def run_codes(self, data: Sequence[int], steps: Sequence[int]) -> Iterator[list[int]]:
        """The sums of each output period that these inputs finish."""
        phase, sums = 0, [0] * self.powers
        for sample, step in zip(data, steps, strict=True):
            variable = (phase >> (STEP_BITS - 1 - self.u_bits)) - (1 << self.u_bits)
            term = sample << (self.term_bits - self.spec.input_bits + 1)
            term = term * (step >> (STEP_BITS - self.weight_bits)) >> self.weight_bits
            for power in range(self.powers):
                sums[power] += term
                term = term * variable >> self.u_bits
            closes, phase = divmod(phase + step, 1 << STEP_BITS)
            if closes:
                yield [total >> (self.term_bits - self.sum_bits) for total in sums]
                sums = [0] * self.powers

    def add_to(self, intake: Intake) -> ClosedSums:
        module, issue = intake.module, intake.issue
        carried, weight, closing = self._add_phase(intake)
        module.section("Timing: at_power_L is high while an input's product for u^L is made")
        pulses: list[Value] = [issue]
        for power in range(self.powers + 1):
            pulses.append(module.register(f"at_power_{power}", pulses[-1], reset=True))
        # Two output periods of every channel ride out the unequal lengths of the periods.
        depth = 1 << index_shape(2 * self.spec.channels + self.latency // self.spec.clocks_per_sample + 1).width
        stores: list[Memory] = []
        for first in range(0, self.powers, self.lane_powers):
            powers = range(first, min(first + self.lane_powers, self.powers))
            module.section(f"Products and sums for u^{first}" + f" to u^{powers[-1]}" * (len(powers) > 1))
            timing = pulses[first : powers.stop + 2]
            carried = self._add_products(module, first, timing, carried, weight)
            stores += self._add_sums(module, powers, timing, carried, depth)

        module.section("Queue of finished sums")
        send = module.signal("sums_leave", BIT)
        queue = Queue.add(module, "sums", depth, issue & closing, pulses[-1] & carried.closes, send)
        is_busy = reduce(operator.or_, pulses[1 : self.lane_powers], LOW)
        module.drive(issue, intake.has_sample & ~is_busy & queue.has_room)
        module.drive(intake.wants_sample, ~intake.has_sample | issue)
        sums = [
            module.wire(f"closed_sum{power}", word(store, queue.sent)) for power, store in enumerate(stores)
        ]
        return ClosedSums(sums, queue.has_data, send)

    def _add_phase(self, intake: Intake) -> tuple[_Carried, Signal, Value]:
        """Also returns the weight, and whether the input that is next to be issued closes its period."""
        module = intake.module
        module.section("Phase: the time of the newest input within its output period")
        starts = module.wire("round_starts", intake.issue & intake.is_channel(0))
        phase = module.signal("phase", unsigned(STEP_BITS))
        ahead = module.wire("next_phase", phase.fit(STEP_BITS + 1) + intake.rate)
        carry = ahead.bit(STEP_BITS)
        module.clock(phase, ahead, starts, reset=True)
        is_open = module.register("period_is_open", ~carry, starts, reset=True)
        below_top = phase.fit(self.u_bits, self.u_bits + 1 - STEP_BITS)
        variable = concatenate(~phase.bit(STEP_BITS - 1), below_top, is_signed=True)  # 2 · phase − 1
        weight = intake.rate.fit(signed(self.weight_bits + 1), self.weight_bits - STEP_BITS)
        carried = _Carried(
            module.register("sample", intake.newest, intake.issue),
            module.register("u", variable, starts),
            module.register("continues", is_open, starts),
            module.register("closes", carry, starts),
        )
        return (
            carried,
            module.register("weight", weight, starts),
            mux(intake.is_channel(0), carry, carried.closes),
        )

    def _add_products(
        self, module: Module, first: int, timing: Sequence[Value], carried: _Carried, weight: Signal
    ) -> _Carried:
        """`timing` runs from the clock before the lane's first product to the clock after its last."""
        start, repeats = timing[1], len(timing) > 3
        term = module.signal(f"term{first}", signed(self.term_bits + 1))
        variable = module.register(f"u_at_{first}", carried.variable, timing[0]) if first else carried.variable
        operand, factor = carried.term, variable if first else weight
        if repeats:
            operand = mux(start, operand.fit(term.shape, term.width - operand.width), term)
            operand = module.wire(f"operand{first}", operand)
        if repeats and not first:
            width = max(weight.width, variable.width)
            factor = module.wire(
                "factor", mux(start, *(v.fit(width, width - v.width) for v in (weight, variable)))
            )
        product = module.register(f"product{first}", operand * factor)
        module.drive(term, product.fit(term.shape, self.term_bits - (product.width - 2)))
        continues = module.register(f"continues{first}", carried.continues, start)
        return _Carried(term, variable, continues, module.register(f"closes{first}", carried.closes, start))

    def _add_sums(
        self, module: Module, powers: range, timing: Sequence[Value], carried: _Carried, depth: int
    ) -> list[Memory]:
        """The running sums of every channel and power take turns in one ring. Returns each power's queue."""
        first, shape = powers[0], signed(self.term_bits + SUM_INTEGER_BITS)
        adds = module.named(f"adds{first}", reduce(operator.or_, timing[2:]))
        total = module.signal(f"sum{first}", shape)
        if (count := self.spec.channels * len(powers)) == 1:
            earlier = module.register(f"sum{first}_so_far", total, adds)
        else:
            ring = module.ram(f"sums{first}", shape, count)
            address = module.counter(f"sums{first}_at", count, reduce(operator.or_, timing[1:-1]))
            earlier = module.read(f"sum{first}_so_far", ring, address)
            module.write(ring, module.register(f"sums{first}_was_at", address), total, adds)
        module.drive(total, mux(carried.continues, earlier, 0) + carried.term)
        finished = total.fit(self.sum_bits + SUM_INTEGER_BITS, self.sum_bits - self.term_bits)
        place = module.counter(f"closed{first}_at", depth, timing[-1] & carried.closes)
        stores = [module.ram(f"closed_sums{power}", finished.shape, depth) for power in powers]
        for store, pulse in zip(stores, timing[2:], strict=True):
            module.write(store, place, finished, pulse & carried.closes)
        return stores
