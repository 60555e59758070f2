"""The ways in which a bare table could be a filter, and how much each is like a delay."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.importing import Ends, ImportConvention
from vdfstudio.core.spec import Spec
from vdfstudio.files.importing.discretising import scaled
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import NumberBlock
from vdfstudio.numerics.delay_fit import DelayFit, fit_delay
from vdfstudio.workflow.registry import STRUCTURES

Convention = ImportConvention[Any, Any]

# Integers with less gain than this, such as 1 2 1, are more likely taps than fixed-point words.
MIN_WORD_GAIN = 128
# A gain this near a power of two is that power, and the rest is the filter's own error.
SHIFT_TOLERANCE = 0.03


@dataclass(frozen=True)
class Interpretation:
    convention: Convention
    orientation: str
    powers: str
    variables: Ends
    written: Filter  # with the numbers as they are in the file
    scale: float
    fit: DelayFit

    @property
    def filter(self) -> Filter:
        return scaled(self.written, self.scale)


def candidates(block: NumberBlock, spec: Spec | None, options: ImportOptions) -> list[Interpretation]:
    """Every reading that the spec and the options allow. The first has the default layout."""
    found, refusals = [], []
    for convention in _conventions(block, spec, options):
        for orientation, powers in _layouts(block, convention, options):
            try:
                rows = _rows(block, orientation, powers, convention, spec)
                written = convention.filter([row[::-1] for row in rows] if options.reverse else rows, spec)
                for variables in _ranges(convention, written, spec, options):
                    scale = scale_of(block, convention, written, variables, spec, options)
                    filter = scaled(written, scale)
                    fit = fit_delay(filter, variables, convention.fixed_delay(filter, variables))
                    found.append(
                        Interpretation(convention, orientation, powers, variables, written, scale, fit)
                    )
            except InputError as error:
                refusals.append(error)
    if not found:
        raise refusals[0]
    return found


def _conventions(block: NumberBlock, spec: Spec | None, options: ImportOptions) -> list[Convention]:
    name = options.structure if spec is None else spec.structure
    known = {key: convention for key, structure in STRUCTURES.items() if (convention := structure.importing())}
    if name in known:
        return [known[name]]
    if name != "auto":
        raise InputError("has a structure that is read only from VDF Studio's own exports", "spec")
    unaided = [convention for convention in known.values() if convention.ranges]
    return unaided[:1] if 1 in block.matrix.shape else unaided


def _layouts(block: NumberBlock, convention: Convention, options: ImportOptions) -> Iterator[tuple[str, str]]:
    if not convention.size_keys:
        return iter([("columns" if options.orientation == "columns" else "rows", "ascending")])
    is_tall = len(block.rows) > len(block.rows[0])
    orientations = ("columns", "rows") if is_tall else ("rows", "columns")
    return product(
        orientations if options.orientation == "auto" else [options.orientation],
        ("ascending", "descending") if options.powers == "auto" else [options.powers],
    )


def _rows(
    block: NumberBlock, orientation: str, powers: str, convention: Convention, spec: Spec | None
) -> list[Array]:
    if not convention.size_keys and orientation == "rows":
        return list(block.rows)
    wanted = [getattr(spec, key, None) or 0 for key in convention.size_keys]
    matrix = block.matrix.T if orientation == "columns" else block.matrix
    if _is_memory_image(matrix, wanted):
        matrix = matrix.reshape(wanted)
    size = " × ".join(map(str, block.matrix.shape))
    for key, count, stated in zip(convention.size_keys, matrix.shape, wanted, strict=False):
        if stated not in (0, count):
            raise InputError(
                f"is {stated} in the spec, but the file has {size} values; correct one of them", key
            )
    most_rows, longest = convention.largest
    if matrix.shape[0] > most_rows or matrix.shape[1] > longest:
        raise InputError(f"has {size} values; the limit is {most_rows} subfilters of {longest} taps")
    return list(matrix[::-1] if powers == "descending" else matrix)


def _is_memory_image(matrix: Array, wanted: list[int]) -> bool:
    """One list that holds the subfilters of the spec, one after another."""
    return len(matrix) == 1 and bool(wanted) and all(wanted) and matrix.size == math.prod(wanted)


def _ranges(
    convention: Convention, filter: Filter, spec: Spec | None, options: ImportOptions
) -> tuple[Ends, ...]:
    if spec is not None:
        return ((spec.variable_at(0.0), spec.variable_at(1.0)),)
    if options.tuning is not None:
        return (options.tuning,)
    return convention.ranges if filter.is_tunable else convention.ranges[:1]


def steady_gain(filter: Filter) -> float | None:
    """The DC gain of a tunable FIR filter, if it is exactly the same for every δ and is not zero."""
    first, *others = (float(row.values.sum()) for row in filter.rows)
    return abs(first) if filter.has_gain and filter.is_tunable and first and not any(others) else None


def scale_of(
    block: NumberBlock,
    convention: Convention,
    written: Filter,
    variables: Ends,
    spec: Spec | None,
    options: ImportOptions,
) -> float:
    """What the numbers are multiplied by. Only integers are ever scaled unasked."""
    if options.scale is not None:
        return options.scale
    if not block.is_integer:
        return 1.0
    if block.fraction_bits is not None:
        return 2.0**-block.fraction_bits
    has_bands = spec is not None and bool(spec.bands_at(0.5))
    if (gain := steady_gain(written)) and (
        spec is None or all(band.gain == 1 for band in spec.bands_at(0.5) if band.low == 0)
    ):
        return 1 / gain
    if block.word_bits is not None and not has_bands and not written.is_tunable:
        return 2.0 ** (1 - block.word_bits)
    gain = convention.overall_gain(written, spec, variables)
    should_be_one = has_bands or fit_delay(written, variables).is_delay
    if not 0.5 < gain < 1e30 or (gain < MIN_WORD_GAIN and not should_be_one and written.has_gain):
        return 1.0
    return unit_scale(gain) if should_be_one and written.has_gain else 2.0 ** -round(math.log2(gain))


def unit_scale(gain: float) -> float:
    """What brings this gain to 1: a shift, where one comes near enough."""
    shift = 2.0 ** -round(math.log2(gain))
    return shift if abs(gain * shift - 1) <= SHIFT_TOLERANCE else 1 / gain
