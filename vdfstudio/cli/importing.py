"""`vdfstudio import`."""

from __future__ import annotations

import argparse
from pathlib import Path

from vdfstudio.cli.options import add_table_options, given_options, with_flag
from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import warn
from vdfstudio.core.errors import InputError
from vdfstudio.files.importing import ImportOptions, import_file
from vdfstudio.files.importing.importer import held_to_rules
from vdfstudio.files.project import save_project
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.summary import delay_text, metric_lines, verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a table, a workbook, a memory image, a MATLAB or NumPy file, or source code",
    )
    parser.add_argument("--spec", type=Path, metavar="SPEC.toml", help="what to measure the filter against")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.vdf", help="the project to write")
    add_table_options(parser, ImportOptions)


def run(arguments: argparse.Namespace) -> int:
    spec, output = arguments.spec and load_spec(arguments.spec), arguments.output
    try:
        options = ImportOptions.from_table(given_options(arguments, ImportOptions))
        imported = import_file(arguments.file, spec, options)
        with progress_bar() as progress:
            design = held_to_rules(imported.warned, spec, progress)
    except InputError as error:
        raise with_flag(error, ImportOptions).in_file(arguments.file) from None
    if output is not None:
        if output.exists() and any(map(output.samefile, filter(None, (arguments.file, arguments.spec)))):
            raise InputError("is one of the inputs; choose another output, such as OUT.vdf", file=str(output))
        save_project(output, [design])
    print(f"{design.name}: {design.delivered.size}, delay {delay_text(design)}")
    guessed = tuple(guess.text for guess in imported.guesses)
    for line in (*metric_lines(design), *(note for note in design.notes if note not in guessed)):
        print(f"  {line}")
    if design.spec.limits():
        print(verdict(design))
    for text, option in imported.guesses:
        warn(f"{text} Settle it with --{option.replace('_', '-')}." if option else text)
    for warning in design.warnings:
        if not warning.startswith(guessed):
            warn(warning)
    return 0
