"""A spec together with the filters made from it and what they measure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure

# Lets δ values that were computed, such as 0.1 * 3, count as the end of the range.
RANGE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """An immutable result. `metrics` describes `discrete` where there is one, else `filter`."""

    structure: Structure[Any, Any] = field(repr=False)
    spec: Spec
    filter: Filter
    discrete: Filter | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    ideal_metrics: Mapping[str, float] = field(default_factory=dict)
    design_remarks: Remarks = field(default=Remarks(), repr=False)
    discrete_remarks: Remarks = field(default=Remarks(), repr=False)
    seconds: float = 0.0
    imported: bool = False
    edited: bool = False

    @property
    def name(self) -> str:
        return self.spec.name or self.structure.title

    @property
    def delivered(self) -> Filter:
        """The filter that is measured and exported."""
        return self.filter if self.discrete is None else self.discrete

    @property
    def misses(self) -> dict[str, float]:
        """The limits of the spec that the delivered filter exceeds, by metric."""
        limits = self.spec.limits()
        return {key: limit for key, limit in limits.items() if self.metrics.get(key, limit) > limit}

    @property
    def meets_spec(self) -> bool:
        return not self.misses

    @property
    def warnings(self) -> tuple[str, ...]:
        missed = (
            f"{figure.label} is {figure.text(self.metrics[key])}, over the limit of {figure.text(limit)}."
            for key, limit in self.misses.items()
            for figure in [self.structure.metric(key)]
        )
        review = self.structure.review(self.spec, self.delivered, self.metrics)
        return (*missed, *self._remedy, *review, *self.design_remarks.warnings, *self.discrete_remarks.warnings)

    @property
    def _remedy(self) -> tuple[str, ...]:
        """What to raise, where the full-precision filter meets the limits that the discrete one misses."""
        rules, misses = self.spec.discrete, self.misses
        if rules is None or self.edited or not misses:
            return ()
        if any(self.ideal_metrics.get(key, limit) > limit for key, limit in misses.items()):
            return ()
        keys = [key for key in ("bits", "total_terms", "terms_per_coefficient") if getattr(rules, key)]
        other = "" if rules.method == "search" else ', or use method = "search"'
        return (f"To meet the spec, raise {' or '.join(f'discrete.{key}' for key in keys)}{other}.",)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.design_remarks.notes + self.discrete_remarks.notes

    @property
    def details(self) -> dict[str, float]:
        return {**self.design_remarks.details, **self.discrete_remarks.details}

    def position(self, tune: ArrayLike | None) -> Any:
        """Where δ lies along the tuning range, from 0 to 1. A δ outside the range is refused."""
        ends = self.spec.tuning_range
        if ends is None or (tune is None and not self.delivered.is_tunable):
            return 0.5
        if tune is None:
            raise InputError(f"is needed; give a value from {ends[0]:g} to {ends[1]:g}", "tune")
        values = np.asarray(tune, float)
        position = self.spec.position_of(values)
        outside = ~(np.abs(position - 0.5) <= 0.5 + RANGE_TOLERANCE)
        if outside.any():
            raise InputError(
                f"{values[outside].flat[0]:g} is outside the range; use {ends[0]:g} to {ends[1]:g}", "tune"
            )
        return np.clip(position, 0.0, 1.0)

    def transfer(self, tune: float | None = None) -> tuple[Array, Array]:
        """The delivered filter at one δ, as the (b, a) that `scipy.signal.lfilter` takes."""
        return self.delivered.transfer(float(self.spec.variable_at(self.position(tune))))

    def response(self, frequencies: ArrayLike, tune: float | None = None) -> Array:
        """The complex response at one δ. Frequencies are in the spec's unit."""
        numerator, denominator = self.transfer(tune)
        delay_term = np.exp(-1j * self.spec.radians(np.asarray(frequencies, float)))
        return polynomial.polyval(delay_term, numerator) / polynomial.polyval(delay_term, denominator)

    def delay(self, tune: float | None = None) -> float:
        """The total delay in samples that the filter aims at."""
        return float(self.structure.delay(self.spec, self.delivered, self.position(tune)))
