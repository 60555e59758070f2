"""Where the selected design stands, in a headline and a sentence of advice."""

from __future__ import annotations

from typing import NamedTuple

from vdfstudio.core.design import Design
from vdfstudio.gui.designer import Designer
from vdfstudio.gui.editors.wording import window_sentence
from vdfstudio.gui.entry import Entry, Need
from vdfstudio.gui.runs import is_quick
from vdfstudio.gui.widgets.labels import Tone
from vdfstudio.gui.workspace import Workspace
from vdfstudio.workflow.summary import verdict

WORKING = {Need.DESIGN: "Designing…", Need.MEASUREMENT: "Measuring…", Need.QUANTIZATION: "Quantizing…"}
TOO_SLOW_FOR_LIVE = {
    Need.DESIGN: "Live skips this spec, since it takes more than about a second to design.",
    Need.QUANTIZATION: "Live only rounds, since a search for coefficients takes a while.",
}


class Standing(NamedTuple):
    headline: str
    tone: Tone
    advice: str = ""


def standing(workspace: Workspace, designer: Designer) -> Standing:
    if (entry := workspace.current) is None:
        return Standing("No design", "muted", "Press New to start from a task.")
    old = " The figures and plots are of the last good design." if entry.design else ""
    model = entry.structure.spec_type
    if (error := workspace.error) is not None:
        return Standing("✖ The spec needs correcting", "bad", window_sentence(error, model) + old)
    if (running := designer.running) is not None:
        return Standing(WORKING[running], "muted")
    if designer.failure:
        return Standing("✖ No design for this spec", "bad", window_sentence(designer.failure, model) + old)
    if entry.need is Need.QUANTIZATION:
        advice = f"{_why_waiting(entry, designer)} Press Quantize, or Design (F5)."
        return Standing("Not quantized to these rules", "caution", advice.strip())
    if entry.is_stale or entry.design is None:
        advice = f"{_why_waiting(entry, designer)} Press Design (F5).{old}"
        return Standing("Out of date" if entry.design else "Not designed yet", "caution", advice.strip())
    return _of_result(entry.design)


def _why_waiting(entry: Entry, designer: Designer) -> str:
    if designer.failure is not None:
        return "The run was stopped before it had a result."
    is_skipped = designer.is_live and not is_quick(entry, entry.need)
    return TOO_SLOW_FOR_LIVE.get(entry.need, "") if is_skipped else ""


def _of_result(design: Design) -> Standing:
    advice = "Press Design to set the optimal filter for this spec beside it." if design.imported else ""
    if not design.spec.bands_at(0.5):
        advice = "Add a band to measure the filter against it."
    if not design.meets_spec:
        return Standing(f"✖ {verdict(design)}", "bad", advice)
    if not design.metrics.keys() & design.spec.limits().keys():
        return Standing(verdict(design), "text", advice)
    return Standing(f"✔ {verdict(design)}", "good", advice)
