"""From a file or pasted text to a measured design."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.core.threads import single_threaded
from vdfstudio.files.importing.candidates import Interpretation, candidates
from vdfstudio.files.importing.discretising import adopted, scaled
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.readers import read_file, read_pasted
from vdfstudio.files.importing.reading import NumberBlock, Reading
from vdfstudio.files.importing.restoring import is_whole, restore
from vdfstudio.files.record import Record
from vdfstudio.files.text import errors_in, shortened
from vdfstudio.fixedpoint.formats import finest_bit
from vdfstudio.workflow.designing import quantize
from vdfstudio.workflow.registry import STRUCTURES, make_spec

PASTED_NAME = "Pasted coefficients"
MAX_NAME_LENGTH = 100
# Another layout is pointed out only where it is plainly the better delay.
PLAINLY_BETTER = 0.2

# Reals with finer steps than this are single-precision floats rather than words.
FINEST_WRITTEN_BIT = 24

_SET_BY_A_SPEC = ("structure", "tuning", "bandwidth")
_SET_BY_A_RECORD = (*_SET_BY_A_SPEC, "array", "orientation", "powers", "scale", "radix", "word_bits")


@dataclass(frozen=True)
class Imported:
    """A design, and how the file was read. `chosen` has the options that were left to the importer."""

    design: Design
    chosen: dict[str, Any]
    arrays: tuple[str, ...] = ()
    from_record: bool = False


def import_design(
    path: str | Path, spec: Spec | None = None, progress: Progress = SILENT, **options: object
) -> Design:
    """Read coefficients made elsewhere, and measure them.

    Args:
        path: A file of at most 8 MB: a table of text, `.coe`, `.mif`, `.mem`, `.fcf`, JSON, `.npy`, `.npz`,
            `.mat`, an array in source code, or an export of this program.
        spec: What to measure against. Coefficients that do not obey its `[discrete]` table are quantized to
            it. Without one, a spec is inferred from the coefficients.
        progress: Follows and can stop that quantization.
        **options: What is left out is taken from the file, the spec or the numbers themselves.

            - name: The design's name.
            - array: Which to read, in a file of several named arrays.
            - structure: "farrow" or "allpass". Not with a spec.
            - tuning: The lowest and the highest value of the polynomial's variable. Not with a spec.
            - bandwidth: The band in which a delay is measured, where 1 is Nyquist. Not with a spec.
            - orientation: Subfilters in "rows" or "columns".
            - powers: "ascending" or "descending".
            - guess: True takes the orientation and powers that look most like a fractional delay.
            - scale: Multiplies every number, such as 1/32768 for Q15 words.
            - radix: "decimal", "hex", "binary" or "csd", for numbers without a prefix.
            - word_bits: The width of two's complement words, in bits.
            - decimal: The decimal mark, "point" or "comma".
            - bare: True ignores the record in an export of this program.

    Returns:
        The measured `Design`, with a `discrete` filter where the numbers are fixed-point words. Its `notes`
        say how the file was read. Without bands to measure in, `metrics` may be empty.

    Raises:
        InputError: The file cannot be read, is ambiguous, or does not fit the spec, or an option is bad.
        UnreachableError: The spec's `minimize` finds no discrete filter that meets its limits.
        CancelledError: `progress` stopped the quantization before it had a filter.
    """
    design = import_file(path, spec, ImportOptions.from_table(options)).design
    if spec is None or spec.discrete in (None, design.spec.discrete):
        return design
    asked = design.spec.model_copy(update={"discrete": spec.discrete})
    return quantize(replace(design, spec=asked, discrete=None), progress)


def import_file(path: str | Path, spec: Spec | None = None, options: ImportOptions | None = None) -> Imported:
    options = options or ImportOptions()
    with errors_in(path):
        return interpret(read_file(Path(path), options), Path(path).stem, spec, options)


def import_text(text: str, spec: Spec | None = None, options: ImportOptions | None = None) -> Imported:
    options = options or ImportOptions()
    return interpret(read_pasted(text, options), PASTED_NAME, spec, options)


def interpret(reading: Reading, name: str, spec: Spec | None, options: ImportOptions) -> Imported:
    """Give the numbers their meaning. `name` is used where neither the options nor a spec give one."""
    if spec is not None:
        _refuse(options, _SET_BY_A_SPEC, "is set by the spec; leave it out")
    record = reading.record
    with single_threaded(), np.errstate(all="ignore"):
        if record is not None and is_whole(reading, record):
            return _own(reading, record, spec, options)
        if record is not None:
            reading = _lone_part(reading, record)
        return _foreign(reading, shortened(name, MAX_NAME_LENGTH), spec, options)


def _refuse(options: ImportOptions, keys: tuple[str, ...], problem: str) -> None:
    for key in keys:
        if key in options.model_dump(exclude_defaults=True):
            raise InputError(problem, key)


def _own(reading: Reading, record: Record, given: Spec | None, options: ImportOptions) -> Imported:
    _refuse(options, _SET_BY_A_RECORD, "is set by the record in this export; leave it out, or also set bare")
    spec, filter = restore(reading, record)
    if given is not None:
        _check_fit(given, spec, filter)
        spec = given.model_copy(
            update={"name": given.name or spec.name, "discrete": given.discrete or spec.discrete}
        )
    spec = spec.replace(name=options.name or spec.name)
    design = adopted(spec, filter, filter if record.is_discrete else None)
    notes = ("Exported by VDF Studio, and read back with its own layout and scale.", *reading.notes)
    return Imported(replace(design, design_remarks=Remarks(notes=notes)), {}, from_record=True)


def _check_fit(given: Spec, own: Spec, filter: Filter) -> None:
    """Another spec may ask for other bands, but not for another size or variable."""
    wanted, (first, last) = ([spec.variable_at(0.0), spec.variable_at(1.0)] for spec in (given, own))
    convention = STRUCTURES[own.structure].importing()
    sizes = convention.sizes(filter) if convention else {}
    is_resized = any(getattr(given, key, None) not in (None, size) for key, size in sizes.items())
    has_other_variable = filter.is_tunable and not np.allclose(wanted, [first, last])
    if given.structure != own.structure or is_resized or has_other_variable:
        variable = f" whose variable runs from {first:g} to {last:g}" if filter.is_tunable else ""
        problem = (
            f"does not fit this {own.structure} filter ({filter.size}){variable}; correct it or leave it out"
        )
        raise InputError(problem, "spec")


def _lone_part(reading: Reading, record: Record) -> Reading:
    bits = record.fraction_bits if record.word_bits else None
    arrays = {name: replace(reading.block(name), fraction_bits=bits) for name in reading.arrays}
    note = f"This is one of {len(record.parts)} files of an export, read alone as plain taps without the gain."
    return Reading(arrays, notes=(note,))


def _foreign(reading: Reading, name: str, spec: Spec | None, options: ImportOptions) -> Imported:
    if options.scale == 0:
        raise InputError("is 0, which would erase the filter; give a factor such as 1/32768", "scale")
    array = reading.default_name() if options.array is None else options.array
    block = reading.block(array)
    if not block.values.any():
        raise InputError("holds only zeros; check that it is the right file")
    choice, better = _choose(candidates(block, spec, options), options)
    filter, notes = choice.filter, [*reading.notes, *block.notes, *_notes(reading, array, block, choice)]
    if spec is None:
        spec = make_spec(choice.convention.spec_table(filter, choice.variables, options.bandwidth))
        notes += _assumptions(spec, choice, options)
    spec = spec.replace(name=options.name or spec.name or name, **choice.convention.sizes(filter))
    design = adopted(spec, filter, _words(block, choice))
    warnings = () if better is None else (f"It is more like a fractional delay {_layout_text(better)}.",)
    chosen = {
        "array": array,
        "structure": spec.structure,
        "orientation": choice.orientation,
        "powers": choice.powers,
        "scale": choice.scale,
        "tuning": choice.variables if filter.is_tunable else None,
        "bandwidth": next((band.high for band in spec.bands_at(0.5)), None),
        "word_bits": block.word_bits,
    }
    design = replace(design, design_remarks=Remarks(warnings, tuple(notes)))
    return Imported(design, chosen, tuple(reading.candidates))


def _choose(
    found: list[Interpretation], options: ImportOptions
) -> tuple[Interpretation, Interpretation | None]:
    """The reading to take, and a plainly better one if there is one. Ties go to the default."""

    def best(among: list[Interpretation]) -> Interpretation:
        return min(among, key=lambda candidate: candidate.fit.score)

    default = found[0].orientation, found[0].powers
    usual = best([one for one in found if (one.orientation, one.powers) == default])
    if not best(found).fit.score < PLAINLY_BETTER * usual.fit.score:
        return usual, None
    return (best(found), None) if options.guess else (usual, best(found))


def _words(block: NumberBlock, choice: Interpretation) -> Filter | None:
    """The filter with any scale but a shift kept in its gain, where it leaves the words exact."""
    if finest_bit(block.values) > FINEST_WRITTEN_BIT:
        return None
    if not choice.written.has_gain:
        return choice.filter
    shift = math.ldexp(1.0, math.frexp(choice.scale)[1] - 1)
    return scaled(choice.written, shift, choice.scale / shift)


def _layout_text(choice: Interpretation) -> str:
    return f"with the subfilters in {choice.orientation} and {choice.powers} powers"


def _notes(reading: Reading, array: str, block: NumberBlock, choice: Interpretation) -> Iterator[str]:
    if len(reading.candidates) > 1:
        yield f"The array '{shortened(array)}' was read, of {len(reading.candidates)} in the file."
    if "gain" in reading.arrays and array != "gain":
        yield "The file's own gain was not applied; give it as the scale if it should be."
    if choice.written.is_tunable:
        yield f"Read {_layout_text(choice)}."
    values = block.values
    if block.is_integer:
        words = f"{block.word_bits}-bit words" if block.word_bits else "integers"
        yield (
            f"{len(values)} values are {words} from {values.min():.0f} to {values.max():.0f}, with sum "
            f"{values.sum():.0f}, scaled by {scale_text(choice.scale)}."
        )
    elif not choice.written.is_tunable:
        yield f"{len(values)} real values with sum {values.sum() * choice.scale:.5g}."


def _assumptions(spec: Spec, choice: Interpretation, options: ImportOptions) -> Iterator[str]:
    if choice.written.is_tunable and options.tuning is None:
        how = "where it acts as a delay" if choice.fit.is_delay else "for want of a spec"
        yield f"The variable is taken to run from {choice.variables[0]:g} to {choice.variables[1]:g}, {how}."
    if options.bandwidth is None and (bands := spec.bands_at(0.5)):
        yield f"Measured as a delay up to {bands[0].high:g} of Nyquist, past which its error grows."


def scale_text(scale: float) -> str:
    return f"1/{1 / scale:.0f}" if 0 < scale < 1 and (1 / scale).is_integer() else f"{scale:.10g}"
