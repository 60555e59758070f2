"""What each structure can be swept over and compared by. One without an entry has the discrete sweeps."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from vdfstudio.core.design import Design
from vdfstudio.core.laws import law_range
from vdfstudio.structures.allpass.spec import MAX_DEGREE, MAX_ORDER
from vdfstudio.structures.farrow.spec import MAX_DESIGNED_TAPS, MAX_SUBFILTERS

Changes = dict[str, Any]  # keys of a spec; None removes one


@dataclass(frozen=True)
class Dimension:
    """One side of a filter's size. Values are offered `step` apart, so that the parity stays."""

    label: str
    wording: str
    of: Callable[[Any], int]
    most: int
    step: int = 1


@dataclass(frozen=True)
class Sizes:
    """`length` runs along the plot, with a curve for each `depth`."""

    length: Dimension
    depth: Dimension
    changes: Callable[[Design, int, int], Changes]


@dataclass(frozen=True)
class PeakTrade:
    """How to get from least squares to minimax: `limit_key` bounds the metric `peak` under `criterion`."""

    peak: str
    squared: str
    limit_key: str
    criterion: str
    delay_changes: Callable[[Design, float], Changes] | None = None  # for another delay at mid-range


@dataclass(frozen=True)
class Profile:
    """`errors` maps each metric that a limit can be drawn on to the criterion that minimises it."""

    errors: Mapping[str, str] = field(default_factory=dict)
    baselines: tuple[str, ...] = ()  # criteria that are swept as they are
    implied_limits: Mapping[str, float] = field(default_factory=dict)
    sizes: Sizes | None = None
    peak_trade: PeakTrade | None = None
    rules_tied_to_bits: tuple[str, ...] = ()
    # The largest |H − ideal| in dB, from the metrics: the figure by which unlike structures compare.
    peak_error_db: Callable[[Mapping[str, float]], float] = lambda metrics: metrics["peak_error_db"]


def chord_db(phase_error: float) -> float:
    """With a gain of exactly 1, |H − ideal| is the chord of the phase error."""
    return _decibels(2 * math.sin(min(phase_error, math.pi) / 2))


def _decibels(error: float) -> float:
    return 20 * math.log10(max(error, 1e-20))


def _shifted(law: Any, samples: float) -> Any:
    return [value + samples for value in law] if isinstance(law, tuple) else (law or 0.0) + samples


def _farrow_size(design: Design, taps: int, subfilters: int) -> Changes:
    """A total delay near the middle of the taps follows them. A lower one is a requirement, and stays."""
    spec, old_taps = _own(design)[0], _own(design)[1].taps
    changes: Changes = {"taps": taps, "subfilters": subfilters}
    if spec.delay is not None and abs(sum(law_range(spec.delay)) - (old_taps - 1)) <= 1:
        changes["delay"] = _shifted(spec.delay, (taps - old_taps) / 2)
    return changes


def _farrow_delay(design: Design, delay: float) -> Changes:
    spec, filter = _own(design)
    key = "delay_offset" if spec.delay is None else "delay"
    shift = delay - float(spec.delay_at(0.5, filter.taps))
    return {key: _shifted(getattr(spec, key), shift)} if shift else {}


def _frm_size(design: Design, shaping: int, longer_mask: int) -> Changes:
    """The masks grow together."""
    filter = _own(design)[1]
    growth = longer_mask - max(filter.lengths[1:])
    masks = (max(length + growth, 2 - longer_mask % 2) for length in filter.lengths[1:])
    factor = filter.factor if filter.factor > 1 else None
    return {"factor": factor, "lengths": [shaping, *masks], "mask_parity": None, "criterion": "minimax"}


def _own(design: Design) -> tuple[Any, Any]:
    """The spec and the filter, with the keys of their own structure."""
    return design.spec, design.filter


PROFILES = {
    "farrow": Profile(
        errors={"peak_error_db": "minimax"},
        baselines=("lagrange",),
        sizes=Sizes(
            Dimension("Taps", "{} taps", lambda filter: filter.taps, MAX_DESIGNED_TAPS, step=2),
            Dimension("Subfilters", "{} subfilters", lambda filter: filter.subfilters, MAX_SUBFILTERS),
            _farrow_size,
        ),
        peak_trade=PeakTrade(
            "peak_error_db", "squared_error_db", "peak_limit_db", "peak-constrained", _farrow_delay
        ),
    ),
    "allpass": Profile(
        errors={"peak_delay_error": "minimax", "peak_phase_error": "minimax-phase"},
        baselines=("linearised", "reweighted"),
        sizes=Sizes(
            Dimension("Order", "order {}", lambda filter: filter.order, MAX_ORDER),
            Dimension("Degree", "degree {}", lambda filter: filter.degree, MAX_DEGREE),
            lambda design, order, degree: {"order": order, "degree": degree},
        ),
        peak_trade=PeakTrade(
            "peak_delay_error", "rms_delay_error_percent", "delay_peak_limit", "least-squares"
        ),
        peak_error_db=lambda metrics: chord_db(metrics["peak_phase_error"]),
    ),
    "frm": Profile(
        errors={"relative_ripple": "minimax"},
        implied_limits={"relative_ripple": 1.0},
        sizes=Sizes(
            Dimension("Shaping taps", "{} shaping taps", lambda filter: filter.lengths[0], 1001, step=2),
            Dimension("Mask taps", "{} mask taps", lambda filter: max(filter.lengths[1:]), 1001, step=2),
            _frm_size,
        ),
        rules_tied_to_bits=("subfilter_bits",),
        peak_error_db=lambda metrics: _decibels(max(metrics["passband_ripple"], metrics["stopband_ripple"])),
    ),
}


def profile_of(design: Design) -> Profile:
    return PROFILES.get(design.structure.name, Profile())


def peak_error_db(design: Design) -> float:
    return profile_of(design).peak_error_db(design.metrics)


def limits_of(design: Design) -> dict[str, float]:
    return {**design.spec.limits(), **profile_of(design).implied_limits}


def limited_error(design: Design) -> str:
    """The error that the spec limits, or else the one that it minimises."""
    limited = [key for key in profile_of(design).errors if key in limits_of(design)]
    headline = design.structure.objective(design.spec)
    return limited[0] if limited and headline not in limited else headline
