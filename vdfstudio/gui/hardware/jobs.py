"""What the hardware panels run in a child process. It must not import Qt."""

from __future__ import annotations

from dataclasses import dataclass

from vdfstudio.core.design import Design
from vdfstudio.core.progress import Progress
from vdfstudio.gui.hardware.drawing import Drawing, block_diagram
from vdfstudio.hardware.simulators import Verdict
from vdfstudio.workflow.hardware import Fact, build_core, core_facts, hardware_files, verify
from vdfstudio.workflow.tune_step import tune_step

MAX_PREVIEW_LINES = 4000  # more would hold up the window while it is laid out


@dataclass(frozen=True)
class CoreReport:
    """All that the window shows of a core. `sources` is empty unless a language was asked for."""

    facts: tuple[Fact, ...]
    caution: str
    drawing: Drawing
    sources: dict[str, str]


def report_job(design: Design, language: str | None, progress: Progress) -> CoreReport:
    core = build_core(design)
    progress.check()
    files = hardware_files(design, language, core) if language else {}
    sources = {name: _shortened(text) for name, text in files.items() if not name.endswith(".txt")}
    step = tune_step(design, core)
    return CoreReport(core_facts(core, step), step.caution if step else "", block_diagram(core), sources)


def verify_job(design: Design, progress: Progress) -> list[Verdict]:
    return verify(design, progress=progress)


def _shortened(text: str) -> str:
    lines = text.splitlines()
    if len(lines) <= MAX_PREVIEW_LINES:
        return text
    return "\n".join([*lines[:MAX_PREVIEW_LINES], "", f"… The export has all {len(lines)} lines."])
