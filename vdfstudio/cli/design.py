"""`vdfstudio design`."""

from __future__ import annotations

import argparse
from pathlib import Path

from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import add_spec_arguments, chosen_spec, warn
from vdfstudio.core.design import Design
from vdfstudio.core.durations import duration_text
from vdfstudio.core.errors import InputError
from vdfstudio.core.unreachable import UnreachableError
from vdfstudio.files.project import save_project
from vdfstudio.workflow.designing import design
from vdfstudio.workflow.summary import delay_text, metric_lines, verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_spec_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.vdf", help="the project to write")


def run(arguments: argparse.Namespace) -> int:
    spec, output = chosen_spec(arguments), arguments.output
    source = arguments.spec or arguments.example
    if output is not None:
        _check_output(output, arguments.spec)
    try:
        with progress_bar() as progress:
            result = design(spec, progress)
    except InputError as error:
        raise error.in_file(source) from None
    except UnreachableError as error:
        raise UnreachableError(f"{source}: {error}") from None
    if output is not None:
        save_project(output, [result])
    print_summary(result)
    return 0


def print_summary(result: Design) -> None:
    print(f"{result.name}: {result.delivered.size}, delay {delay_text(result)}")
    for line in (*metric_lines(result), *result.notes):
        print(f"  {line}")
    print(f"{verdict(result)} ({duration_text(result.seconds)})")
    if result.spec.hardware is not None and result.discrete is not None:
        _print_core(result)
    for warning in result.warnings:
        warn(warning)


def _print_core(result: Design) -> None:
    """The core's estimated size and its own verdict. Neither changes the exit code, which is the filter's."""
    from vdfstudio.hardware.estimates import estimated_area
    from vdfstudio.workflow.core_verdict import judge_core
    from vdfstudio.workflow.hardware import build_core

    try:
        core = build_core(result)
        print(f"Core, estimated for a Lattice ECP5: {estimated_area(core.rtl)}")
        if (judged := judge_core(result, core)) is not None:
            print(judged.text)
    except InputError as error:
        warn(f"The core cannot be built: {error}")


def _check_output(output: Path, spec_file: Path | None) -> None:
    """Fail before the work rather than after it."""
    if not output.parent.is_dir():
        raise InputError("its folder does not exist; create it or choose another", file=str(output))
    if spec_file is not None and output.exists() and output.samefile(spec_file):
        raise InputError("is the spec itself; choose another output, such as OUT.vdf", file=str(output))
