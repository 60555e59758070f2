"""Puts a folded datapath together: histories, lanes, Horner's rule, the feedback and the output."""

from __future__ import annotations

from collections.abc import Sequence

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.hardware.engine import EngineInput
from vdfstudio.hardware.folded.accumulator import Accumulator
from vdfstudio.hardware.folded.arithmetic import Plan, Quantity, RowPlan, StagePlan
from vdfstudio.hardware.folded.history import Ring, TappedLine, Window, cheaper_history
from vdfstudio.hardware.folded.horner import Horner
from vdfstudio.hardware.folded.lane import Lane, ports_of
from vdfstudio.hardware.folded.schedule import MultiplierUnit, Schedule, ScheduledWork, Store
from vdfstudio.hardware.folded.sharing import Sharing, TooSlowError, lane_slots, row_name
from vdfstudio.hardware.folded.timeline import Timed, Timeline
from vdfstudio.hardware.netlist import TUNE
from vdfstudio.hardware.rtl.arithmetic import Arithmetic
from vdfstudio.hardware.rtl.module import Module, word
from vdfstudio.hardware.rtl.trees import add_tree, tree_latency
from vdfstudio.hardware.rtl.values import BIT, LOW, Signal, Value, mux, signed

TREE_LEVELS = {"none": 3, "balanced": 3, "full": 1, "dsp": 1}  # of adders between registers


class Assembly:
    """Raises `TooSlowError` where the sharing does not keep up."""

    def __init__(
        self,
        module: Module,
        given: EngineInput,
        datapath: Datapath,
        plan: Plan,
        spec: HardwareSpec,
        sharing: Sharing,
        spacing: int,
    ) -> None:
        self.module, self.plan, self.spec, self.sharing = module, plan, spec, sharing
        self.timeline = Timeline(module, given.valid, spec.clocks_per_sample, spacing)
        self._nodes = {node.name: node for node in plan.netlist}
        self._arithmetic = Arithmetic(module, plan.netlist, {})
        self._inputs = {name: Timed.once(x, 0) for name, x in zip(datapath.inputs, given.data, strict=True)}
        self._tune, self._move = Timed.once(given.tune or LOW, 0), Timed.once(given.move, 0)
        self._tree_levels = TREE_LEVELS[spec.pipeline] if sharing.has_registers else None
        self._cuts: dict[Value, Value] = {}
        self._stores: list[Store] = []
        self._jobs: dict[str, list[ScheduledWork]] = {}
        output = datapath.output
        feedback = None
        if plan.stages and output.is_recursive:
            feedback = module.signal(f"{output.name}_previous", signed(plan.sources[output.name].width))
            self._inputs[output.name] = Timed.once(feedback, 0)
        clock = 0
        for group in [plan.stages] if sharing.is_serial and plan.stages else [[one] for one in plan.stages]:
            clock = self._add_group(group, clock)
        module.section("Output")
        clock = max(clock, 1)
        if feedback:
            self._feed_back(feedback, self._wired(plan.sources[output.name]), clock)
        rounded = self._arithmetic.expression(plan.netlist[-1])
        self.data = module.register("rounded", rounded, self.timeline.pulse(clock))
        self.valid = self.timeline.pulse(clock + 1)
        units = tuple(MultiplierUnit(name, (*jobs,)) for name, jobs in self._jobs.items())
        self.schedule = Schedule((*self._stores,), units, clock + 1)

    def _add_group(self, stages: Sequence[StagePlan], start: int) -> int:
        """Stages that share their lanes, from clock `start` on. Returns the clock of their result."""
        module, sharing, sources = self.module, self.sharing, self.plan.sources
        label = ", ".join(stage.stage.label for stage in stages)
        exponent = min(sources[tap.source].exponent for stage in stages for t in stage.terms for tap in t.taps)
        work = lane_slots(stages, exponent, sharing, self.timeline.period)
        ports = [port for slots in work for port in ports_of(slots)]
        window = Window(start, len(work[0]), self.spec.channels, sources, self._inputs, self._move)
        form = (
            Ring if len(stages) > 1 else cheaper_history(window, ports) if sharing.has_registers else TappedLine
        )
        module.section(f"{label}: {form.description}")
        history = form(self.timeline, window, ports)
        chosen = self.plan.segment
        is_looked_up = chosen and any(len(set(term.codes)) > 1 for term in stages[-1].terms)
        segment = self._from_tune(chosen) if chosen and is_looked_up else None
        lanes = [
            Lane(f"mac{len(self._jobs) + n}", history, s, segment, sharing.has_registers)
            for n, s in enumerate(work)
        ]
        sums, lender = self._accumulators(label, lanes, sharing.lends and len(stages[-1].rows) > 1)
        for stage in stages:
            module.section(f"{stage.stage.label}: sums of rows")
            rows = [self._row(stage, row, sums) for row in stage.rows]
            result = self._horner(stage, rows, lender)
            self._keep(stage, result)
        module.section(f"{label}: writing the samples")
        history.close()
        samples = 1 + max(delays[-1] for delays in history.delays.values())
        self._stores.append(Store(form.description, (*history.delays,), samples, tuple(x.name for x in lanes)))
        return result.first

    def _accumulators(
        self, label: str, lanes: Sequence[Lane], lends: bool
    ) -> tuple[list[Accumulator], Accumulator | None]:
        """One for each set of lanes that keep in step, and the one that lends, which is built later."""
        in_step: dict[object, list[Lane]] = {}
        for lane in lanes:
            jobs = [
                ScheduledWork("terms", run.row, lane.first_clock + run.first_step, run.steps)
                for run in lane.runs
            ]
            self._jobs[lane.name] = jobs
            in_step.setdefault(None if lends and lane is lanes[-1] else (*jobs,), []).append(lane)
        sums = []
        for jobs_key, group in in_step.items():
            self.module.section(f"{label}: multiply and accumulate, {', '.join(lane.name for lane in group)}")
            sums.append(Accumulator(group, self._tree_levels))
            if jobs_key:
                sums[-1].build()
        return sums, sums[-1] if lends else None

    def _row(self, stage: StagePlan, row: RowPlan, sums: Sequence[Accumulator]) -> Timed | None:
        """The parts of the row, added exactly and then cut to the step of Horner's rule."""
        if row.exact is None:
            return None
        name, module = row_name(stage, row), self.module
        parts = [part for accumulator in sums for owner, part in accumulator.results if owner == name]
        exponent = sums[0].first.history.exponent + stage.coefficient_exponent
        width, clock = row.exact.width + row.exact.exponent - exponent, max(part.first for part in parts)
        value = add_tree(
            module, name, [self.timeline.at(part, clock) for part in parts], width, self._tree_levels
        )
        clock += tree_latency(len(parts), self._tree_levels)
        shift = exponent - row.total.exponent
        # The rows of one accumulator share their wire, so that Horner's rule need not choose among them.
        cut = value.fit(max(value.width + shift, 1), shift)
        if cut not in self._cuts:
            self._cuts[cut] = module.named(f"{value.name if isinstance(value, Signal) else name}_cut", cut)
        return Timed.once(self._cuts[cut], clock, max(width + shift, 1))

    def _horner(self, stage: StagePlan, rows: list[Timed | None], lender: Accumulator | None) -> Timed:
        total, variable = next(filter(None, rows)), self.plan.variable
        if len(rows) == 1 or variable is None:
            return total
        self.module.section(f"{stage.stage.label}: Horner's rule")
        horner = Horner(
            self.timeline, self._from_tune(variable), variable.exponent, self.sharing.horner_clocks, lender
        )
        units = horner.units(stage.rows, rows, total.first)
        if lender and units[-1][-1].clock > lender.first.last_clock:
            raise TooSlowError
        for number, rounds in enumerate(units):
            name = f"horner{number}" if units[1:] else "horner"
            total = horner.add_unit(name, rounds, total)
            jobs = self._jobs.setdefault(lender.first.name if lender else name, [])
            jobs += [ScheduledWork("horner", row_name(stage, item.plan), item.clock, 1) for item in rounds]
        return total

    def _keep(self, stage: StagePlan, result: Timed) -> None:
        """The stage's result, for the stages after it and for the output."""
        name = stage.stage.name
        value = self.module.named(f"{name}_result", result.value.fit(self._nodes[stage.result.name].width))
        self._arithmetic.values[stage.result.name] = value
        self._inputs.setdefault(name, result._replace(value=value))

    def _wired(self, quantity: Quantity) -> Value:
        return self._arithmetic.wired(self._nodes[quantity.name])

    def _from_tune(self, quantity: Quantity) -> Timed:
        """Something that follows from the sample's tune alone."""
        self._arithmetic.values[TUNE] = self.timeline.at(self._tune, 1)
        return Timed(self._wired(quantity), 1, self.timeline.period)

    def _feed_back(self, previous: Signal, state: Value, clock: int) -> None:
        """Keeps each channel's newest output, which is there at `clock`, for that channel's next sample."""
        module, channels = self.module, self.spec.channels
        arrival, is_done = self.timeline.pulse(0), self.timeline.pulse(clock)
        slack = channels * self.timeline.period - clock
        if slack < (channels > 1):
            raise TooSlowError
        if channels == 1:
            kept = module.register("newest_output", state, is_done, reset=True)
            module.drive(previous, kept if slack else mux(is_done, state, kept))
            return
        memory = module.ram("newest_outputs", state.shape, channels)
        module.write(memory, module.counter("output_channel", channels, is_done), state, is_done)
        channel, has_past = module.counter("input_channel", channels, arrival), module.signal("has_past", BIT)
        module.clock(has_past, has_past | channel.equals(channels - 1), arrival, reset=True)
        module.drive(previous, mux(has_past, word(memory, channel), 0))
