"""`vdfstudio apply`."""

from __future__ import annotations

import argparse
from pathlib import Path

from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import add_design_arguments, chosen_design, warn
from vdfstudio.cli.typed_numbers import allow_negative_numbers, as_option, number
from vdfstudio.core.design import Design
from vdfstudio.core.errors import InputError
from vdfstudio.core.kernel import RateChange
from vdfstudio.files.signals.applying import apply_file
from vdfstudio.files.signals.layout import SAMPLE_FORMATS
from vdfstudio.files.text import parse_number
from vdfstudio.gui.editors.quantities import parse_control

OPTIONS = ("tune", "sweep", "resample", "ratio", "sample_rate", "sample_format", "bit_true")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    allow_negative_numbers(parser)
    add_design_arguments(parser)
    parser.add_argument("input", type=Path, metavar="IN.wav", help="a WAV, NPY or CSV file")
    parser.add_argument("output", type=Path, metavar="OUT.wav", help="ends in .wav, .npy or .csv")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--tune",
        metavar="VALUE",
        help="a fixed δ (p for an all-pass), or the slider's value with its unit, as in 5kHz",
    )
    action.add_argument(
        "--sweep", nargs=2, metavar=("FROM", "TO"), help="move δ from the first sample to the last"
    )
    action.add_argument(
        "--resample",
        type=number,
        metavar="HZ",
        help="resample to this rate (default: a resampler's output_rate)",
    )
    action.add_argument("--ratio", type=number, metavar="X", help="resample by this ratio, such as 160/147")
    parser.add_argument("--sample-rate", type=number, metavar="HZ", help="of an input that does not state it")
    parser.add_argument("--sample-format", choices=SAMPLE_FORMATS, help="of the output (default: the input's)")
    parser.add_argument("--bit-true", action="store_true", help="use the exported core's arithmetic")


def run(arguments: argparse.Namespace) -> int:
    design, options = chosen_design(arguments), {name: getattr(arguments, name) for name in OPTIONS}
    try:
        if arguments.tune is not None:
            options["tune"] = _delta(design, arguments.tune, "tune")
        if arguments.sweep is not None:
            options["sweep"] = [_delta(design, end, "sweep") for end in arguments.sweep]
        with progress_bar() as progress:
            written = apply_file(design, arguments.input, arguments.output, **options, progress=progress)
    except InputError as error:
        raise as_option(error, OPTIONS).in_file(arguments.project) from None
    channels = f" × {written.channels} channels" if written.channels > 1 else ""
    rate = f" at {written.sample_rate:.10g} Hz" if written.sample_rate else ""
    is_held = arguments.sweep is arguments.resample is arguments.ratio is None and not isinstance(
        design.spec, RateChange
    )
    tune = options["tune"] if design.delivered.is_tunable else None
    delay = f", total delay {design.delay(tune):g} samples" if is_held else ""
    print(f"{arguments.output}: {written.frames} samples{channels}{rate}{delay}")
    for warning in written.warnings:
        warn(warning)
    return 0


def _delta(design: Design, text: str, key: str) -> float:
    """A bare number is δ. One with a unit is what the window's slider reads: a cutoff, a centre or a delay."""
    control = design.structure.control(design.spec, design.delivered)
    try:
        if control is not None and control.unit and text[-1:].isalpha():
            return float(design.spec.delta_at(parse_control(text, control)))
        return parse_number(text)
    except InputError as error:
        raise InputError(error.problem, key) from None
