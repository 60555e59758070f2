"""Gives numbers that were made elsewhere their meaning, and says what had to be guessed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.spec import Spec
from vdfstudio.core.units import decibel_text
from vdfstudio.files.importing import kinds
from vdfstudio.files.importing.candidates import Interpretation, candidates, scale_of, steady_gain, unit_scale
from vdfstudio.files.importing.choosing import choices, chosen_block
from vdfstudio.files.importing.discretising import adopted, scaled
from vdfstudio.files.importing.imported import Imported
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.polyphase import PhaseTable, find_phases, fit_phases
from vdfstudio.files.importing.reading import Guess, NumberBlock, Reading
from vdfstudio.fixedpoint.formats import finest_bit
from vdfstudio.workflow.registry import STRUCTURES, make_spec

# Another layout is pointed out only where it is plainly the better delay.
PLAINLY_BETTER = 0.2
# Reals with finer steps than this are single-precision floats rather than words.
FINEST_WRITTEN_BIT = 24
EXACT_FIT = 1e-12


def interpret_foreign(reading: Reading, name: str, spec: Spec | None, options: ImportOptions) -> Imported:
    if options.scale == 0:
        raise InputError("is 0, which would erase the filter; give a factor such as 1/32768", "scale")
    array, block = chosen_block(reading, options.array)
    if not block.values.any():
        raise InputError("holds only zeros; check that it is the right file")
    is_told = options.structure != "auto" or options.powers != "auto" or _is_sized_for(block, spec)
    if not is_told:
        kinds.refuse_named_kinds(array, block)
    table = None
    if options.phases or (not is_told and (spec is None or spec.structure == "farrow")):
        table = find_phases(block.matrix, options.orientation, options.phases)
    if table is None:
        imported = _as_matrix(array, block, spec, options, is_told or spec is not None)
    else:
        imported = _as_phases(table, block, spec, options)
    design = imported.design
    notes = (*reading.notes, *block.notes, *design.notes)
    guesses = [guess for guess in (*block.guesses, *imported.guesses) if not _is_settled(guess, options)]
    if "gain" in reading.arrays and array != "gain" and options.scale is None:
        guesses.append(Guess("The file's own gain was not applied.", "scale"))
    named = design.spec.replace(name=options.name or design.spec.name or name)
    design = replace(design, spec=named, design_remarks=replace(design.design_remarks, notes=notes))
    chosen = imported.chosen | {
        "array": array,
        "structure": named.structure,
        "bandwidth": next((band.high for band in named.bands_at(0.5)), None),
        "word_bits": block.word_bits,
    }
    is_open = options.array is not None or any(guess.option == "array" for guess in guesses)
    arrays = choices(reading, array) if is_open else tuple(reading.candidates)
    return Imported(design, chosen, arrays, guesses=tuple(guesses))


def _is_settled(guess: Guess, options: ImportOptions) -> bool:
    """A reader may guess without knowing that the user has spoken."""
    return guess.option in ("reverse", "scale") and guess.option in options.model_dump(exclude_defaults=True)


def _is_sized_for(block: NumberBlock, spec: Spec | None) -> bool:
    """Whether the spec is for another structure, or for a Farrow matrix of just this many values."""
    if spec is None or spec.structure != "farrow":
        return spec is not None
    return math.prod(getattr(spec, key) or 0 for key in ("taps", "subfilters")) == block.values.size


def _as_matrix(
    array: str, block: NumberBlock, spec: Spec | None, options: ImportOptions, is_told: bool
) -> Imported:
    if not is_told:
        kinds.refuse_recursive(block)
    found = candidates(block, spec, options)
    choice, better = _choose(found, options)
    guesses = list(_scale_guess(block, choice.written, choice.scale, options))
    if not is_told and choice.written.is_tunable and not any(one.fit.is_delay for one in found):
        guesses += kinds.doubts(array, block)
    notes = list(_notes(block, choice))
    if spec is None:
        spec = make_spec(choice.convention.spec_table(choice.filter, choice.variables, options.bandwidth))
        guesses += _range_guess(choice, options)
        notes += _band_note(spec, options)
    guesses += _layout_guess(found[0], choice, better)
    design = adopted(
        spec.replace(**choice.convention.sizes(choice.filter)), choice.filter, _words(block, choice)
    )
    chosen = {
        "orientation": choice.orientation,
        "powers": choice.powers,
        "scale": choice.scale,
        "tuning": choice.variables if choice.filter.is_tunable else None,
    }
    return Imported(replace(design, design_remarks=Remarks(notes=tuple(notes))), chosen, guesses=tuple(guesses))


def _as_phases(table: PhaseTable, block: NumberBlock, spec: Spec | None, options: ImportOptions) -> Imported:
    convention = STRUCTURES["farrow"].importing()
    if convention is None or (
        spec is not None and (spec.structure != "farrow" or getattr(spec, "segments", 1) > 1)
    ):
        raise InputError("must be a Farrow spec in one segment, to measure a polyphase table", "spec")
    (count, taps), (rows, positions) = table.rows.shape, table.spread()
    rows, span = (rows[:, ::-1], -table.span) if options.reverse else (rows, table.span)
    if taps > convention.largest[1] or getattr(spec, "taps", None) not in (None, taps):
        raise InputError(f"is not the {taps} of this polyphase table's rows, or is past the limit", "taps")
    ends = (-1.0, 1.0) if spec is None else (spec.variable_at(0.0), spec.variable_at(1.0))
    if span * (1 if spec is None else _delay_change(spec, taps)) < 0:
        positions = 1 - positions
    matrix, error = fit_phases(rows, np.interp(positions, (0, 1), ends), getattr(spec, "subfilters", None))
    written = convention.filter(list(matrix), spec)
    scale = scale_of(block, convention, written, ends, spec, options)
    is_stated = options.scale is not None or block.fraction_bits is not None
    if block.is_integer and not is_stated and (gain := abs(rows.sum(axis=1).mean())) * scale > 0.5:
        scale = unit_scale(gain)
    filter = scaled(written, scale)
    closeness = "exactly" if error < EXACT_FIT else f"with an error of {decibel_text(error)}"
    text = (
        f"This is a polyphase table of {count} phases. A Farrow filter of {filter.size} fits them {closeness}."
    )
    notes = ["δ runs towards the longer delay, against the order of the table."] * (spec is None and span < 0)
    if spec is None:
        keys = convention.spec_table(filter, ends, options.bandwidth) | convention.sizes(filter)
        design = _with_own_limit(
            make_spec(keys | {"tuning": options.tuning or (0, 1), "variable": "centred"}), filter
        )
        notes += _band_note(design.spec, options)
    else:
        design = adopted(spec.replace(**convention.sizes(filter)), filter, None)
    if spec is None and design.spec.limits():
        notes.append("The peak limit is this filter's own error, for a design of this spec to match.")
    return Imported(
        replace(design, design_remarks=Remarks(notes=tuple(notes))),
        {"orientation": table.orientation, "scale": scale, "phases": count, "tuning": design.spec.tuning_range},
        guesses=(
            Guess(text),
            *_scale_guess(block, written, scale, options),
        ),
    )


def _delay_change(spec: Spec, taps: int) -> float:
    structure = STRUCTURES[spec.structure]
    silent = structure.filter_type.from_table({"coefficients": np.zeros((1, taps))})
    return float(structure.delay(spec, silent, 1.0) - structure.delay(spec, silent, 0.0))


def _with_own_limit(spec: Spec, filter: Filter) -> Design:
    """The limit is the measured error, rounded up, for a comparison with designs of the same error."""
    design = adopted(spec, filter, None)
    if not -300 < (error := design.metrics.get("peak_error_db", math.inf)) < 0:
        return design
    return replace(design, spec=design.spec.replace(peak_limit_db=math.ceil(10 * error) / 10))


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


def _layout_guess(
    default: Interpretation, choice: Interpretation, better: Interpretation | None
) -> Iterator[Guess]:
    if better is not None:
        yield Guess(f"It is more like a fractional delay {_layout_text(better)}.", "guess")
    elif choice.powers != default.powers or choice.orientation != default.orientation:
        option = "powers" if choice.powers != default.powers else "orientation"
        yield Guess(f"It is most like a fractional delay {_layout_text(choice)}, and was read so.", option)


def _scale_guess(block: NumberBlock, written: Filter, scale: float, options: ImportOptions) -> Iterator[Guess]:
    is_stated = options.scale is not None or block.fraction_bits is not None
    if (
        block.is_integer
        and not is_stated
        and np.abs(block.values).max() > 1
        and scale * (steady_gain(written) or 0) != 1
    ):
        yield Guess(
            f"The file does not state the scale of its integers; {scale_text(scale)} was taken.", "scale"
        )


def _range_guess(choice: Interpretation, options: ImportOptions) -> Iterator[Guess]:
    if choice.written.is_tunable and options.tuning is None:
        how = "where it acts as a delay" if choice.fit.is_delay else "for want of a spec"
        low, high = choice.variables
        yield Guess(f"The variable is taken to run from {low:g} to {high:g}, {how}.", "tuning")


def _band_note(spec: Spec, options: ImportOptions) -> Iterator[str]:
    if options.bandwidth is None and (bands := spec.bands_at(0.5)):
        yield f"Measured as a delay up to {bands[0].high:g} of Nyquist, past which its error grows."


def _notes(block: NumberBlock, choice: Interpretation) -> Iterator[str]:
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


def scale_text(scale: float) -> str:
    return f"1/{1 / scale:.0f}" if 0 < scale < 1 and (1 / scale).is_integer() else f"{scale:.10g}"
