"""`vdfstudio sweep`."""

from __future__ import annotations

import argparse
from pathlib import Path

from vdfstudio.cli.columns import print_columns
from vdfstudio.cli.progress_bar import progress_bar
from vdfstudio.cli.sources import chosen_design, warn
from vdfstudio.cli.typed_numbers import allow_negative_numbers, as_option, number
from vdfstudio.core.design import Design
from vdfstudio.core.errors import CancelledError, InputError, SolverError
from vdfstudio.core.spec import Spec
from vdfstudio.files.examples import load_example
from vdfstudio.files.project import save_project
from vdfstudio.files.spec_file import load_spec
from vdfstudio.files.sweep_file import save_sweep
from vdfstudio.workflow.sweeps.kinds import KINDS
from vdfstudio.workflow.sweeps.pool import ProcessPool, usable_cores
from vdfstudio.workflow.sweeps.result import Sweep
from vdfstudio.workflow.sweeps.running import sweep

MAX_JOBS = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    allow_negative_numbers(parser)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "kinds:\n" + "\n".join(
        f"  {name:12}{kind.description}\n{'':14}--values: {kind.values}"
        + (f"\n{'':14}--series: {kind.series}" if kind.series else "")
        for name, kind in KINDS.items()
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("project", nargs="?", type=Path, metavar="FILE", help="a spec, or a project (.vdf)")
    source.add_argument("--example", metavar="NAME", help="a shipped spec; `vdfstudio examples` lists them")
    parser.add_argument("--design", metavar="NAME", help="a design's name or number (default: the first)")
    parser.add_argument("-k", "--kind", default="size", help="one of the kinds below (default: size)")
    parser.add_argument("--values", type=number, nargs="+", metavar="X", help="the settings along each curve")
    parser.add_argument("--series", type=number, nargs="+", metavar="X", help="the setting of each curve")
    parser.add_argument("-j", "--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="write the points")
    parser.add_argument("--keep", type=Path, metavar="OUT.vdf", help="write the points' designs as a project")


def run(arguments: argparse.Namespace) -> int:
    base = _base(arguments)
    _check_options(arguments)
    try:
        with progress_bar() as progress, ProcessPool(arguments.jobs or usable_cores()) as pool:
            result = sweep(
                base, arguments.kind, arguments.values, arguments.series, executor=pool, progress=progress
            )
    except InputError as error:
        raise as_option(error, ("kind", "values", "series")).in_file(
            arguments.project or arguments.example
        ) from None
    designs = [point.design for point in result.points if point.design]
    if not designs:
        raise (
            SolverError(f"every point failed: {result.points[0].problem}")
            if result.is_complete
            else CancelledError
        )
    _print(result)
    if arguments.output is not None:
        save_sweep(arguments.output, result)
    if arguments.keep is not None:
        save_project(arguments.keep, designs)
    return 0


def _base(arguments: argparse.Namespace) -> Design | Spec:
    if arguments.example is not None:
        return load_example(arguments.example)
    return (
        chosen_design(arguments) if arguments.project.suffix.lower() == ".vdf" else load_spec(arguments.project)
    )


def _check_options(arguments: argparse.Namespace) -> None:
    """Fail before the work rather than after it."""
    if arguments.jobs is not None and not 1 <= arguments.jobs <= MAX_JOBS:
        raise InputError(f"is {arguments.jobs}; give from 1 to {MAX_JOBS}", "--jobs")
    for path, suffix in ((arguments.output, ".csv"), (arguments.keep, ".vdf")):
        if path is None:
            continue
        if path.suffix.lower() != suffix:
            raise InputError(
                f"must end in {suffix}; -o writes the points, and --keep the designs", file=str(path)
            )
        if not path.parent.is_dir():
            raise InputError("its folder does not exist; create it or choose another", file=str(path))
        if arguments.project is not None and path.exists() and path.samefile(arguments.project):
            raise InputError("is the input itself; choose another name", file=str(path))


def _print(result: Sweep) -> None:
    print(result.title)
    good = [point for point in result.points if point.design]
    rows = [(point.series, point.setting, result.x.text(point.x), result.y.text(point.y)) for point in good]
    print_columns([("Curve", "Setting", result.x.label, result.y.label), *rows])
    levels = ("Limit", result.y, result.limit), ("Limit", result.x, result.x_limit)
    for name, metric, level in (*levels, ("Full precision", result.y, result.bound)):
        if level is not None:
            print(f"{name}: {metric.label.lower()} {metric.text(level)}")
    if result.remark:
        print(result.remark)
    for point in result.failures:
        warn(f"{point.series}, {point.setting} failed: {point.problem}")
    if not result.is_complete:
        warn(f"Stopped after {len(result.points)} of {result.planned} points, which are kept.")
