"""The ways to share a sample's products out among multipliers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.folded.arithmetic import Plan, RowPlan, StagePlan
from vdfstudio.hardware.folded.dealing import deal
from vdfstudio.hardware.folded.lane import PRODUCT_LATENCY, Slot, Slots
from vdfstudio.hardware.parallel.pipeline import DSP_REGISTERS
from vdfstudio.hardware.terms import Tap, TapTerm

# Steps from a stage's last term to the first that can read its result: the read, the multiplier, the
# accumulator and the write.
RESULT_STEPS = 1 + PRODUCT_LATENCY + 1 + 1
ROW_SUM_STEPS = 3  # that a lender leaves for the adders which join the parts of a row


class TooSlowError(Exception):
    """This way of sharing does not keep up."""


class Sharing(NamedTuple):
    """A stage has the fewest lanes that make its products in time, and `extra_lanes` more.

    Attributes:
        is_serial: One lane does everything, stage after stage.
        lends: The last lane's multiplier also serves Horner's rule.
        horner_clocks: Otherwise, the length of one round.
        has_registers: Whether the lanes are pipelined. Only a tight feedback loop goes without.
    """

    is_serial: bool = False
    lends: bool = False
    horner_clocks: int = 2
    extra_lanes: int = 0
    has_registers: bool = True


def candidates(plan: Plan, spec: HardwareSpec) -> Iterator[list[Sharing]]:
    """Lists of sharings, the faster logic first within each. A later list is for when none before keeps up."""
    is_deep = spec.pipeline in ("full", "dsp")
    own = Sharing(horner_clocks=1 + DSP_REGISTERS) if spec.pipeline == "dsp" else Sharing()
    usual = [Sharing(is_serial=True, lends=True), Sharing(lends=True), own]
    if not plan.stages or not plan.stages[-1].stage.is_recursive:
        yield usual if is_deep else [*usual, Sharing(horner_clocks=1)]
        return
    # Feedback must be back in time for the channel's next sample. More lanes or fewer registers hasten it.
    extras = range(len(plan.stages[-1].rows))
    usual += [Sharing(extra_lanes=extra) for extra in extras]
    hurried = [
        Sharing(False, False, 1, extra, has_registers) for has_registers in (True, False) for extra in extras
    ]
    hurried.append(Sharing(horner_clocks=0, has_registers=False))
    yield from (usual, hurried) if is_deep else (usual + hurried,)


def row_name(stage: StagePlan, row: RowPlan) -> str:
    return stage.stage.name if stage.stage.rows == 1 else f"row{row.power}"


def lane_slots(stages: Sequence[StagePlan], data_exponent: int, sharing: Sharing, period: int) -> list[Slots]:
    """Each lane's work, in equally many steps. Only a serial sharing takes several stages."""
    if sharing.is_serial:
        slots = _serial(stages, data_exponent)
        if len(slots) > period:
            raise TooSlowError
        return [slots]
    (stage,) = stages
    terms = [slot for row in stage.rows for slot in _slots(stage, row, data_exponent)]
    rounds = len(stage.rows) - 1
    reserve = (PRODUCT_LATENCY + 1) * rounds + ROW_SUM_STEPS if sharing.lends and rounds else 0
    return deal(terms, -(-len(terms) // period) + sharing.extra_lanes, period, reserve)


def _serial(stages: Sequence[StagePlan], data_exponent: int) -> Slots:
    """A free step after each row but the first is for Horner's rule."""
    slots: Slots = []
    for number, stage in enumerate(stages):
        newest = {Tap(earlier.stage.name, 0) for earlier in stages[:number]}
        for row in stage.rows:
            own: Slots = [*_slots(stage, row, data_exponent)]
            own.sort(key=lambda slot: bool(slot and newest.intersection(slot.term.taps)))
            if row is not stage.rows[0]:
                own = [None] * (PRODUCT_LATENCY - len(own)) + own + [None]
            elif newest:
                early = sum(not (slot and newest.intersection(slot.term.taps)) for slot in own[:-1])
                own = [None] * (RESULT_STEPS - 1 - early) + own
            slots += own
    return slots


def _slots(stage: StagePlan, row: RowPlan, data_exponent: int) -> list[Slot]:
    if row.exact is None:
        return []
    width = row.exact.width + row.exact.exponent - data_exponent - stage.coefficient_exponent
    return [Slot(row_name(stage, row), _on_feedback(term, stage.stage.name), width) for term in row.terms]


def _on_feedback(term: TapTerm, output: str) -> TapTerm:
    """The newest sample in the history of a stage's own output is the one before."""
    first, *second = (Tap(tap.source, tap.delay - (tap.source == output)) for tap in term.taps)
    return term._replace(first=first, second=second[0] if second else None)
