"""What the papers print for their examples, to stand beside the figures of a design that is one of them."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.resources import resource
from vdfstudio.core.spec import KeyPath, Spec
from vdfstudio.core.table import key_name
from vdfstudio.files.examples import examples, load_example

# These say how a problem is solved, or how it is labelled, and leave it the same problem.
METHOD_KEYS = {"name", "hardware", "solver", "method", "effort", "seed", "region", "term_slack", "node_limit"}
BITS = "bits"


@dataclass(frozen=True)
class Publication:
    """One table of resources/examples/published.toml, which describes the keys."""

    source: str
    method_key: str
    method: str
    metric: str | None = None
    value: float = 0.0
    remark: str = ""


def published_method(spec: Spec | None, path: KeyPath) -> str | None:
    """The paper's own choice for this key, where the spec is a paper's example."""
    paper = spec and _publication(spec)
    return paper.method if paper and paper.method_key == key_name(path) else None


def published_lines(design: Design) -> tuple[str, ...]:
    """The published figure beside the design's, and the paper's method; nothing for any other design."""
    if (paper := _publication(design.spec)) is None or design.imported or design.edited:
        return ()
    used: Any = design.spec
    for name in paper.method_key.split("."):
        used = getattr(used, name)
    whose = "This is the paper's own method" if used == paper.method else "The paper's own method is"
    method = f'{whose}{"," if used == paper.method else ""} {paper.method_key} = "{paper.method}".'
    return tuple(filter(None, (f"{paper.source}: {_figures(paper, design)}", method, paper.remark)))


def _figures(paper: Publication, design: Design) -> str:
    if paper.metric is None:
        return "curves are published, and no figure."
    if paper.metric == BITS:
        ours = f"; here {design.rules.bits}" if design.rules else ""
        return f"{paper.value:g} fraction bits published{ours}."
    metric = design.structure.metric(paper.metric)
    is_comparable = design.spec.discrete is None or design.discrete is not None
    ours = f"; here {metric.text(design.metrics[metric.key])}" if is_comparable else ""
    return f"{metric.label[0].lower()}{metric.label[1:]} {metric.text(paper.value)} published{ours}."


@lru_cache(maxsize=16)
def _publication(spec: Spec) -> Publication | None:
    table = spec.to_table()
    for name, paper, written in _publications():
        # The numbers as written rule out nearly every spec, without the cost of validating the example.
        numbers = {key: value for key, value in written.items() if isinstance(value, int | float)}
        is_candidate = all(table.get(key) == value for key, value in numbers.items())
        if is_candidate and _problem(table, paper) == _problem(load_example(name).to_table(), paper):
            return paper
    return None


@cache
def _publications() -> list[tuple[str, Publication, dict[str, Any]]]:
    """Each example's name, its paper, and its keys as written."""
    papers, known = _toml(resource("examples", "published.toml")), examples()
    return [(name, Publication(**table), _toml(known[name].path)) for name, table in papers.items()]


def _toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text("utf-8"))


def _problem(table: dict[str, Any], paper: Publication) -> dict[str, Any]:
    return {
        name: _problem(value, paper) if isinstance(value, dict) else value
        for name, value in table.items()
        if name not in METHOD_KEYS and name != paper.method_key
    }
