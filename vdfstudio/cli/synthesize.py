"""`vdfstudio synthesize`."""

from __future__ import annotations

import argparse

from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import add_design_arguments, chosen_design
from vdfstudio.core.errors import InputError
from vdfstudio.hardware.area import FAMILIES
from vdfstudio.workflow.synthesis import synthesize


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_design_arguments(parser)
    families = ", ".join(f"{name} ({family.title})" for name, family in FAMILIES.items())
    parser.add_argument("--family", type=str.lower, choices=list(FAMILIES), default="ecp5", help=families)


def run(arguments: argparse.Namespace) -> int:
    design = chosen_design(arguments)
    try:
        with progress_bar() as progress:
            result = synthesize(design, arguments.family, progress=progress)
    except InputError as error:
        raise (error.in_file(arguments.project) if error.key else error) from None
    print(f"{result.module} on {result}")
    return 0
