"""The discrete target cases, with the figures in their notes."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from tests.benchmarks.harness import cpu_seconds
from vdfstudio.core.design import Design
from vdfstudio.files.spec_file import load_spec
from vdfstudio.workflow.designing import design_ideal, quantize

FOLDER = Path(__file__).parent.parent / "cases" / "discrete"


@dataclass(frozen=True)
class Case:
    name: str
    ideal: Design
    printed: float | None
    best_known: float | None
    lowest: float
    highest: float


def _figure(pattern, text):
    found = re.search(pattern, text)
    return float(found[1]) if found else None


@cache
def cases():
    found = []
    for path in sorted(FOLDER.glob("*.toml")):
        text = path.read_text("utf-8")
        printed = _figure(r"# Dam.*?(-[\d.]+) dB", text)
        bounds = _figure(r">= (\S+)", text) or -400.0, _figure(r"<= (\S+)", text)
        ideal = design_ideal(load_spec(path))
        found.append(Case(path.stem, ideal, printed, _figure(r"Best known: (\S+)", text), *bounds))
    return found


def quantized(ideal, **rules):
    """CPU seconds and the design, with some of the rules changed."""
    spec = ideal.spec.replace(discrete=ideal.spec.discrete.replace(**rules).to_table())
    return cpu_seconds(lambda: quantize(replace(ideal, spec=spec)))


def objective_of(design):
    return design.metrics[design.structure.objective(design.spec)]


def decibels(value):
    return "–" if value is None else f"{value:.2f}".replace("-", "−")


def with_time(seconds, design):
    return f"{decibels(objective_of(design))} ({seconds:.1f} s)"
