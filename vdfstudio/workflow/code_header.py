"""What the header of generated code says about the design, and how to tune it."""

from __future__ import annotations

import tomli_w

from vdfstudio.core.datapath import Datapath
from vdfstudio.core.design import Design
from vdfstudio.core.version import __version__
from vdfstudio.fixedpoint.formats import TuneFormat
from vdfstudio.hardware.conversion.core import AnyCore
from vdfstudio.workflow.core_verdict import judge_core
from vdfstudio.workflow.summary import delay_text, metric_lines
from vdfstudio.workflow.tune_step import tune_step


def about_core(design: Design, core: AnyCore) -> list[str]:
    """The design, and what the core's own words cost it."""
    lines = about_design(design, core.datapath, core.tune)
    step, verdict = tune_step(design, core), judge_core(design, core)
    if step:
        lines.append(f"  The largest change of the response from that rounding: {step.text}.")
    if verdict:
        return [*lines, "", verdict.text if verdict.passes else f"Warning: {verdict.text}"]
    return [*lines, f"Warning: {step.caution}"] if step and step.caution else lines


def about_design(design: Design, datapath: Datapath, tune: TuneFormat | None = None) -> list[str]:
    spec_lines = tomli_w.dumps(design.spec.to_table()).replace("[\n    ", "[").replace(",\n    ", ", ")
    return [
        f"Design: {design.name}",
        f"{design.structure.title}, {design.delivered.size}; delay {delay_text(design)}.",
        f"Written by VDF Studio {__version__}.",
        "",
        "Spec:",
        *(f"  {line}" for line in spec_lines.replace(",\n]", "]").split("\n") if line),
        *(["", "Measured:"] if design.metrics else []),
        *(f"  {line}" for line in metric_lines(design)),
        *(f"Warning: {warning}" for warning in design.warnings),
        *_tuning_lines(design, datapath, tune),
    ]


def _tuning_lines(design: Design, datapath: Datapath, tune: TuneFormat | None) -> list[str]:
    """How the user's own parameter becomes the variable, and a code of `tune`."""
    if datapath.variable_range is None or design.spec.tuning_range is None or datapath.conversion:
        return []
    symbol, variable = design.structure.tuning_symbol, datapath.variable
    (low, high), (first, last) = design.spec.tuning_range, datapath.variable_range
    lines = ["", f"Tuning: {symbol} runs from {low:.12g} to {high:.12g}."]
    if (low, high) != (first, last):
        lines.append(f"  {variable} = {_straight_line(symbol, (low, high), (first, last))}")
    elif variable != symbol:
        lines.append(f"  {variable} = {symbol}")
    if tune is not None:
        lines.append(
            f"  tune = round({variable} * 2^{tune.fraction_bits}), limited to {tune.low} .. {tune.high}"
        )
    control = design.structure.control(design.spec, design.delivered)
    if control and control.unit:
        name, ends = control.name.lower(), (control.first, control.last)
        unit = control.unit.replace("×Nyquist", "of Nyquist")
        lines.append(f"  From the {name}, which runs from {ends[0]:.12g} to {ends[1]:.12g} {unit}:")
        if tune is None:
            return [*lines, f"  {variable} = {_straight_line(name, ends, (first, last))}"]
        lines.append(f"  tune = round({_straight_line(name, ends, (first / tune.step, last / tune.step))})")
    return lines


def _straight_line(symbol: str, given: tuple[float, float], wanted: tuple[float, float]) -> str:
    slope = (wanted[1] - wanted[0]) / (given[1] - given[0])
    shifted = f"({symbol} {'-' if given[0] > 0 else '+'} {abs(given[0]):.12g})" if given[0] else symbol
    return f"{wanted[0]:.12g} {'-' if slope < 0 else '+'} {abs(slope):.12g} * {shifted}"
