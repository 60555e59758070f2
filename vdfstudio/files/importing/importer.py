"""From a file or pasted text to a measured design."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.progress import SILENT, Progress
from vdfstudio.core.spec import Spec
from vdfstudio.core.threads import single_threaded
from vdfstudio.files.importing.discretising import adopted
from vdfstudio.files.importing.foreign import interpret_foreign
from vdfstudio.files.importing.imported import Imported
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.readers import read_file, read_pasted
from vdfstudio.files.importing.reading import Reading
from vdfstudio.files.importing.restoring import is_whole, restore
from vdfstudio.files.record import Record
from vdfstudio.files.text import errors_in, shortened
from vdfstudio.workflow.designing import quantize
from vdfstudio.workflow.registry import STRUCTURES

PASTED_NAME = "Pasted coefficients"
MAX_NAME_LENGTH = 100

_SET_BY_A_SPEC = ("structure", "tuning", "bandwidth")
_SET_BY_A_RECORD = (
    *_SET_BY_A_SPEC,
    "array",
    "orientation",
    "powers",
    "scale",
    "radix",
    "word_bits",
    "phases",
    "reverse",
)


def import_design(
    path: str | Path, spec: Spec | None = None, progress: Progress = SILENT, **options: object
) -> Design:
    """Read coefficients made elsewhere, and measure them.

    Args:
        path: A file of at most 8 MB: a table of text, `.coe`, `.mif`, `.mem`, Intel HEX, `.fcf`, JSON, `.npy`,
            `.npz`, `.mat`, `.xlsx`, source code (which is never run), or an export of this program.
        spec: What to measure against. Coefficients that do not obey its `[discrete]` table are quantized to
            it. Without one, a spec is inferred from the coefficients.
        progress: Follows and can stop that quantization.
        **options: What is left out is taken from the file, the spec or the numbers themselves.

            - name: The design's name.
            - array: Which array or column to read; or several, such as "c0,c1", as the subfilters.
            - structure: "farrow" or "allpass". Not with a spec.
            - tuning: The lowest and the highest value of the polynomial's variable. Not with a spec.
            - bandwidth: The band in which a delay is measured, where 1 is Nyquist. Not with a spec.
            - orientation: Subfilters in "rows" or "columns".
            - powers: "ascending" or "descending".
            - guess: True takes the orientation and powers that look most like a fractional delay.
            - scale: Multiplies every number, such as 1/32768 for Q15 words.
            - phases: Reads a polyphase table of this many phases, and fits a Farrow filter to it.
            - reverse: True where the file lists the oldest sample's tap first.
            - whole: True takes no row or column for an index, a time axis or a total.
            - define: The macros that the build of a C or Verilog file defines, such as "FAST,TAPS=32".
            - radix: "decimal", "hex", "binary" or "csd", for numbers without a prefix.
            - word_bits: The width of two's complement words, in bits.
            - decimal: The decimal mark, "point" or "comma".
            - bare: True ignores the record in an export of this program.

    Returns:
        The measured `Design`, with a `discrete` filter where the numbers are fixed-point words. Its `notes`
        say how the file was read, and its `warnings` what was guessed. Without bands to measure in,
        `metrics` may be empty.

    Raises:
        InputError: The file cannot be read, is ambiguous, or does not fit the spec, or an option is bad.
        UnreachableError: The spec's `minimize` finds no discrete filter that meets its limits.
        CancelledError: `progress` stopped the quantization before it had a filter.
    """
    design = import_file(path, spec, ImportOptions.from_table(options)).warned
    return held_to_rules(design, spec, progress)


def held_to_rules(design: Design, spec: Spec | None, progress: Progress) -> Design:
    """The design, quantized if its numbers do not obey the spec's `[discrete]` table."""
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
        return interpret_foreign(reading, shortened(name, MAX_NAME_LENGTH), spec, options)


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
