"""`vdfstudio self-test`: exercises every library and shipped file that an installation could lack."""

from __future__ import annotations

import argparse
import platform
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.errors import VdfError
from vdfstudio.core.resources import manual_folder
from vdfstudio.core.units import decibel_text
from vdfstudio.core.version import __version__

# Each has a limit, so a design that comes back wrong fails the check.
DELAY = {
    "structure": "farrow",
    "taps": 8,
    "subfilters": 4,
    "tuning": [-0.5, 0.5],
    "delay_offset": [-0.5, 0.5],
    "peak_limit_db": -47,
    "band": [{"low": 0, "high": 0.6}],
}
RESAMPLER = {
    "structure": "resampler",
    "input_rate": 48000,
    "output_rate": 32000,
    "passband_edge": 8000,
    "ripple_db": 0.5,
    "attenuation_db": 40,
}
SPECS: dict[str, Mapping[str, Any]] = {
    "Farrow filter": DELAY,
    "All-pass filter": {
        "structure": "allpass",
        "order": 6,
        "degree": 3,
        "tuning": [-0.5, 0.5],
        "bandwidth": 0.6,
        "delay_peak_limit": 0.02,
    },
    "Masking filter": {
        "structure": "frm",
        "passband_edge": 0.3,
        "stopband_edge": 0.34,
        "passband_ripple": 0.05,
        "stopband_ripple": 0.05,
    },
    "Resampler": RESAMPLER,
    "cvxpy back end": {**DELAY, "solver": "cvxpy"},
}
DISCRETE = {**DELAY, "peak_limit_db": -40, "discrete": {"bits": 10, "total_terms": 36, "effort": "quick"}}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-window", action="store_true", help="skip the window, where Qt is not needed")


def run(arguments: argparse.Namespace) -> int:
    print(f"VDF Studio {__version__}, Python {platform.python_version()}, {platform.system()}")
    checks: dict[str, Callable[[Path], str]] = {name: partial(_designs, table) for name, table in SPECS.items()}
    checks |= {
        "Conversion": _conversion,
        "Exports": _exports,
        "Spreadsheets": _spreadsheets,
        "Sound files": _sound_files,
        "Shipped files": _shipped_files,
    }
    if not arguments.no_window:
        checks["Window"] = _window
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        passed = sum(_passes(name, check, Path(folder)) for name, check in checks.items())
    print(f"{passed} of {len(checks)} checks passed")
    return int(passed < len(checks))


def _passes(name: str, check: Callable[[Path], str], folder: Path) -> bool:
    try:
        passed, remark = True, check(folder)
    except Exception as error:  # a broken installation can fail in any way, and the other checks still tell
        passed, remark = False, f"{type(error).__name__}: {error}"
    print(f"{'ok' if passed else 'FAIL':5}{name:17}{remark}", flush=True)
    return passed


def _designed(table: Mapping[str, Any]) -> Design:
    from vdfstudio.workflow.designing import design
    from vdfstudio.workflow.registry import make_spec

    result = design(make_spec(table))
    if not result.meets_spec:
        raise VdfError(result.warnings[0])
    return result


def _designs(table: Mapping[str, Any], _folder: Path) -> str:
    result = _designed(table)
    metric = result.structure.metric(result.structure.objective(result.spec))
    return f"{metric.label} {metric.text(result.metrics[metric.key])}"


def _conversion(folder: Path) -> str:
    import numpy as np
    import soundfile

    from vdfstudio.files.signals.applying import apply_file

    tone = 0.5 * np.sin(2 * np.pi * 20000 / 48000 * np.arange(4800))
    soundfile.write(folder / "tone.wav", tone, 48000, "FLOAT")
    apply_file(_designed(RESAMPLER), folder / "tone.wav", folder / "converted.wav")
    converted, rate = soundfile.read(folder / "converted.wav")
    settled = converted[800:2400]  # a whole number of periods of every spur
    alias = float(np.abs(np.fft.rfft(settled)).max()) / (0.5 * len(settled) / 2)
    if rate != 32000 or alias > 0.01:
        raise VdfError(f"a 20 kHz tone came through at {decibel_text(alias)}, at a rate of {rate} Hz")
    return f"48 to 32 kHz, with an alias at {decibel_text(alias)}"


def _spreadsheets(folder: Path) -> str:
    import openpyxl

    from vdfstudio.files.importing import import_design

    taps, book = [0.25, 0.5, 0.25], openpyxl.Workbook()
    book.worksheets[0].append(taps)
    book.save(folder / "taps.xlsx")
    if import_design(folder / "taps.xlsx").transfer()[0].tolist() != taps:
        raise VdfError("a spreadsheet did not import as it was written")
    return "taps imported from .xlsx"


def _exports(folder: Path) -> str:
    from vdfstudio.files.export import FORMATS, export
    from vdfstudio.files.project import load_project, save_project
    from vdfstudio.files.report import write_report

    result = _designed(DISCRETE)
    for name in FORMATS:
        export(result, name, folder / name)
    save_project(folder / "project.vdf", [result])
    if load_project(folder / "project.vdf").designs[0].spec != result.spec:
        raise VdfError("a project did not open as it was saved")
    write_report(result, folder / "report.html")
    return f"a multiplierless filter in {len(FORMATS)} formats, a project and a report"


def _sound_files(folder: Path) -> str:
    import soundfile

    samples = [0.0, 0.5, -0.25]
    soundfile.write(folder / "signal.wav", samples, 48000)
    if list(soundfile.read(folder / "signal.wav")[0]) != samples:
        raise VdfError("a WAV file did not read back as it was written")
    return "WAV written and read"


def _shipped_files(_folder: Path) -> str:
    from vdfstudio.files.examples import examples

    specs = [example.spec() for example in examples().values()]
    pages = list(manual_folder().rglob("*.md"))
    if not (specs and pages):
        raise VdfError("the examples or the manual are missing; install again")
    return f"{len(specs)} examples, {len(pages)} pages of the manual"


def _window(folder: Path) -> str:
    from vdfstudio.gui.self_test import check_window

    return check_window(folder)
