"""What the hardware panels run in a child process. It must not import Qt."""

from __future__ import annotations

from dataclasses import dataclass, replace

from vdfstudio.core.design import Design
from vdfstudio.core.progress import Progress
from vdfstudio.gui.hardware.conversion_drawing import conversion_diagram
from vdfstudio.gui.hardware.drawing import Drawing, block_diagram
from vdfstudio.gui.hardware.folded_drawing import folded_diagram
from vdfstudio.hardware.conversion.core import AnyCore, ConversionCore
from vdfstudio.hardware.estimates import estimated_area
from vdfstudio.hardware.simulators import Verdict
from vdfstudio.hardware.synthesis import Synthesis
from vdfstudio.workflow.architectures import Architecture, architecture, folding_clocks
from vdfstudio.workflow.core_verdict import judge_core
from vdfstudio.workflow.hardware import Fact, build_core, core_facts, hardware_files, verify
from vdfstudio.workflow.synthesis import synthesize
from vdfstudio.workflow.tune_step import tune_step

MAX_PREVIEW_LINES = 4000  # more would hold up the window while it is laid out


@dataclass(frozen=True)
class CoreReport:
    """All that the window shows of a core. `sources` is empty unless a language was asked for."""

    facts: tuple[Fact, ...]
    caution: str
    drawing: Drawing
    sources: dict[str, str]
    architectures: tuple[Architecture, ...]


def report_job(design: Design, language: str | None, progress: Progress) -> CoreReport:
    core = build_core(design)
    progress.check()
    files = hardware_files(design, language, core) if language else {}
    sources = {name: _shortened(text) for name, text in files.items() if not name.endswith(".txt")}
    step = tune_step(design, core)
    # Under a limit the results give the core its own verdict, which says the same.
    caution = step.caution if step and step.caution and judge_core(design, core) is None else ""
    built = Architecture(core.spec.clocks_per_sample, estimated_area(core.rtl))
    report = CoreReport(core_facts(core, step), caution, _diagram(core), sources, (built,))
    if (clocks := folding_clocks(design.spec)) == 1:
        return report
    progress.update(0.5, "Building the other core", partial=report)
    return replace(report, architectures=(built, architecture(design, 1 if core.spec.is_folded else clocks)))


def _diagram(core: AnyCore) -> Drawing:
    if isinstance(core, ConversionCore):
        return conversion_diagram(core)
    return folded_diagram(core, core.schedule) if core.schedule else block_diagram(core)


def synthesize_job(design: Design, family: str, progress: Progress) -> Synthesis:
    return synthesize(design, family, progress=progress)


def verify_job(design: Design, progress: Progress) -> list[Verdict]:
    return verify(design, progress=progress)


def _shortened(text: str) -> str:
    lines = text.splitlines()
    if len(lines) <= MAX_PREVIEW_LINES:
        return text
    return "\n".join([*lines[:MAX_PREVIEW_LINES], "", f"… The export has all {len(lines)} lines."])
