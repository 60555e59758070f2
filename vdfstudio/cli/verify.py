"""`vdfstudio verify`."""

from __future__ import annotations

import argparse

from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import add_design_arguments, chosen_design, warn
from vdfstudio.core.errors import InputError, VdfError
from vdfstudio.hardware.simulators import SIMULATORS
from vdfstudio.workflow.hardware import core_verdict, verify


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    parser.add_argument(
        "--format", choices=list(SIMULATORS), help="one language (default: each whose simulator is installed)"
    )


def run(arguments: argparse.Namespace) -> int:
    design = chosen_design(arguments)
    try:
        with progress_bar() as progress:
            verdicts = verify(design, [arguments.format] if arguments.format else [], progress)
    except InputError as error:
        raise (error.in_file(arguments.project) if error.key else error) from None
    for verdict in verdicts:
        print(verdict)
    if own := core_verdict(design):
        (print if own.passes else warn)(own.text)
    for simulator in SIMULATORS.values():
        if not arguments.format and not simulator.is_installed:
            warn(simulator.advice)
    if failed := [verdict for verdict in verdicts if not verdict.passed]:
        raise VdfError(f"{failed[0].simulator} printed:\n{failed[0].log.strip()}")
    return 0
