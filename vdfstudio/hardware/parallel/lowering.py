"""The arithmetic of a fully parallel core: a constant matrix, Horner's rule and the gain, each built once."""

from __future__ import annotations

import math

from vdfstudio.core.datapath import Datapath, Stage
from vdfstudio.core.errors import InputError
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.fixedpoint.formats import finest_bit
from vdfstudio.fixedpoint.terms import digit_count
from vdfstudio.hardware.builder import Wire
from vdfstudio.hardware.lowering import Lowered, Lowering, TuningWord
from vdfstudio.hardware.netlist import Block, Part
from vdfstudio.hardware.parallel.gain import apply_gain
from vdfstudio.hardware.parallel.matrix import Column, apply_matrix
from vdfstudio.hardware.parallel.truncation import truncate
from vdfstudio.hardware.terms import row_terms

MAX_DIGITS = 40_000  # about as many adders, and some ten seconds of work


def lower(datapath: Datapath, spec: HardwareSpec) -> Lowered:
    """The netlist of the parallel core, whatever the spec's `clocks_per_sample`."""
    constants = (stage.matrix.ravel().tolist() for stage in datapath.stages if stage.segments == 1)
    digits = sum(digit_count(value.as_integer_ratio()[0]) for values in constants for value in values)
    if digits > MAX_DIGITS:
        raise InputError(
            f"the coefficients have {digits} signed digits, and a parallel circuit can have {MAX_DIGITS}; "
            "use fewer bits or terms, a smaller filter, or more clocks_per_sample",
            "discrete",
        )
    return _ParallelLowering.of(datapath, spec).result


class _ParallelLowering(Lowering):
    def _evaluate(self, stage: Stage, allowed: float) -> tuple[Wire | None, float]:
        builder, multiply = self.builder, self.spec.constants == "multiply" or stage.segments > 1
        rows = self._looked_up_rows(stage) if stage.segments > 1 else self._constant_rows(stage, multiply)
        builder.block = Block(stage.name, Part.HORNER if stage.rows > 1 else Part.MATRIX)
        value, error = self._horner(stage, rows, allowed / abs(stage.gain))
        builder.block = Block(stage.name, Part.GAIN)
        value, gain_error = apply_gain(builder, value, stage.gain, allowed, multiply)
        return value, abs(stage.gain) * error + gain_error

    def _constant_rows(self, stage: Stage, multiply: bool) -> list[Wire | None]:
        columns = [
            Column(wire, constants)
            for line in stage.delay_lines
            for delay, constants in line.used_taps
            if (wire := self._tap(line.source, delay))
        ]
        prefix = f"{stage.name}_" if len(self.datapath.stages) > 1 else ""
        return apply_matrix(self.builder, columns, self._row_names(stage), prefix, multiply, stage.adder_graph)

    def _looked_up_rows(self, stage: Stage) -> list[Wire | None]:
        bits = finest_bit(stage.matrix)
        return [
            self._sum_of_products(row_terms(stage, power, bits, self.taps), -bits, name)
            for power, name in enumerate(self._row_names(stage))
        ]

    def _horner(self, stage: Stage, rows: list[Wire | None], allowed: float) -> tuple[Wire | None, float]:
        """Σₗ uˡ · rows[l], and a bound on its error."""
        builder, reach = self.builder, self.reach
        total, error = None, 0.0
        for power in reversed(range(len(rows))):
            if total and self.variable:
                step, bits = math.ldexp(1.0, total.exponent), self.trims.get(power, 0)
                effect = step * reach ** (power + 1) * abs(stage.gain)
                self.tuning_words[power] = TuningWord(builder.nodes[total.node].width, effect)
                total = builder.align(total, total.exponent + bits, f"horner{power}_operand")
                error += ((1 << bits) - 1) * step
                total = builder.multiply(total, self.variable, f"horner{power}_product")
            total, product_error = truncate(builder, total, allowed / reach**power)
            row, row_error = truncate(builder, rows[power], allowed / reach**power)
            total = builder.add(total, row, f"horner{power}")
            error = reach * error + product_error + row_error
            if total and power < len(rows) - 1:
                self._narrow_partial_sum(total, stage, power, error)
        return total, error
