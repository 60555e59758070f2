"""A design's figures in the order in which they matter, for the results and the report."""

from __future__ import annotations

from dataclasses import dataclass, replace

from vdfstudio.charts.subject import is_weighted
from vdfstudio.core.design import Design
from vdfstudio.core.metric import LOWER_BOUND, Metric
from vdfstudio.core.offer import Offer
from vdfstudio.core.tolerances import PHASE_DELAY, RELATIVE_ERROR

# Figures that restate the bands' results, where there are such.
RESTATEMENTS = frozenset({RELATIVE_ERROR.key, "relative_ripple", "passband_ripple", "stopband_ripple"})
# Figures that few tasks are judged by, unless the spec limits or minimises them.
MINOR = frozenset(
    {"squared_error_db", "peak_gain", LOWER_BOUND.key, "nodes", "phase_penalty"}
    | {"mean_sensitivity", "peak_sensitivity", "component_sensitivity"}
    | {"direct_delay", "estimated_direct_delay"}
)
WEIGHTED = frozenset({"peak_error_db", "squared_error_db"})


@dataclass(frozen=True)
class ResultRow:
    """`value` is the delivered filter's, and `ideal` the full-precision one's where the two differ."""

    metric: Metric
    value: float | None
    ideal: float | None = None
    limit: float | None = None
    is_minor: bool = False

    @property
    def limit_text(self) -> str:
        """Such as "at least 60.00 dB"; empty without a limit."""
        word = "at least" if self.metric.is_minimum else "at most"
        return "" if self.limit is None else f"{word} {self.metric.text(self.limit)}"

    def holds(self, value: float) -> bool | None:
        return None if self.limit is None else self.metric.holds(value, self.limit)


def result_rows(design: Design) -> list[ResultRow]:
    """Each band's result, then the other figures that have a limit, then the rest, with the minor ones last."""
    results = design.band_results
    by_band = {result.metric.key.rpartition(".")[2] for result in results}
    values, limits = {**design.details, **design.metrics}, design.spec.limits()
    ideal = {} if design.discrete is None else design.ideal_metrics
    others = []
    for metric in design.structure.known_metrics:
        if (key := metric.key) in values and key not in by_band:
            value = values[key]
            if design.discrete is not None and key in design.design_remarks.details:
                shown = ResultRow(metric, None, value)  # a bound or a baseline of the full-precision design
            else:
                shown = ResultRow(_labelled(metric, design), value, ideal.get(key), limits.get(key))
            others.append(replace(shown, is_minor=_is_minor(key, value, design)))
    others.sort(key=lambda figure: (figure.is_minor, figure.limit is None))
    return [ResultRow(result.metric, result.value, result.ideal, result.limit) for result in results] + others


def offer_for(design: Design) -> Offer | None:
    """A cheaper way to meet the spec, where one is known. An import is not ours to change."""
    return None if design.imported else design.structure.offer(design.spec, design.delivered, design.metrics)


def has_blank_zeros(design: Design) -> bool:
    """Whether zeros are left blank in tables of coefficients: pruning has taken them out of the filter."""
    return bool(getattr(design.spec, "prune", False))


def _is_minor(key: str, value: float, design: Design) -> bool:
    if design.band_results and key in RESTATEMENTS:
        return True
    if key in design.spec.limits() or key == design.structure.objective(design.spec):
        return False
    is_exact_by_symmetry = key == PHASE_DELAY.key and value == 0
    is_superseded = key == "peak_error_db" and bool(design.band_results)
    return key in MINOR or is_exact_by_symmetry or is_superseded


def _labelled(metric: Metric, design: Design) -> Metric:
    if metric.key in WEIGHTED and is_weighted(design.spec):
        return replace(metric, label=f"Weighted {metric.label.lower()}")
    return metric
