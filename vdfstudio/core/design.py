"""A spec together with the filters made from it and what they measure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vdfstudio.core.arrays import Array
from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.filter import Filter
from vdfstudio.core.metric import BandResult
from vdfstudio.core.outcome import Remarks
from vdfstudio.core.remedies import remedies
from vdfstudio.core.spec import Spec
from vdfstudio.core.structure import Structure

# Lets δ values that were computed, such as 0.1 * 3, count as the end of the range.
RANGE_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """A spec with the filters made from it and their measured metrics. It is immutable.

    Get one from `design`, `quantize`, `import_design` or `load_project`.

    Attributes:
        structure: The kind of filter; `structure.name` is the spec's `structure` key.
        spec: What was asked for.
        filter: The full-precision filter. Its arrays are read-only.
        discrete: The filter with discrete coefficients, or None.
        metrics: The metrics of `delivered` by key, such as `peak_error_db`, measured between grid points too.
            Keys ending in `_db` are in decibels and in `_percent` in percent; delay errors are in samples,
            phase errors in radians, and gains and ripples are linear.
        ideal_metrics: The same of `filter`.
        design_remarks: The optimizer's part of `warnings`, `notes` and `details`.
        discrete_remarks: The quantizer's part of them.
        seconds: The time spent designing and quantizing.
        imported: Whether the coefficients were made elsewhere.
        edited: Whether a coefficient was changed by hand.
    """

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
        """The spec's `name`, or else the structure's title."""
        return self.spec.name or self.structure.title

    @property
    def delivered(self) -> Filter:
        """The filter that is measured and exported: `discrete` where there is one, else `filter`."""
        return self.filter if self.discrete is None else self.discrete

    @cached_property
    def rules(self) -> DiscreteSpec | None:
        """The rules that the discrete filter meets; None where there is none.

        They are `spec.discrete`, with the bits or terms that `minimize` found in place of its ceiling.
        """
        if self.discrete is None or self.spec.discrete is None:
            return None
        try:
            return self.spec.discrete.tightened(self.discrete_remarks.details)
        except InputError:  # a project's details were damaged; the ceiling holds all the same
            return self.spec.discrete

    @property
    def misses(self) -> dict[str, float]:
        """The spec's limits, by metric, that the delivered filter exceeds or was not measured against."""
        return _missed(self.spec.limits(), self.metrics)

    @property
    def meets_spec(self) -> bool:
        """Whether every limit of the spec was measured and holds. True where the spec sets none."""
        return not self.misses

    @property
    def band_results(self) -> tuple[BandResult, ...]:
        """Each band's ripple, attenuation or delay error beside its tolerance; empty without tolerances."""
        ideal = None if self.discrete is None else self.ideal_metrics
        return self.structure.band_results(self.spec, self.metrics, ideal)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Messages for the user: one for all missed limits and their remedy, and any others."""
        unmeasured = (
            self._unmeasured(key, limit) for key, limit in self.misses.items() if key not in self.metrics
        )
        review = self.structure.review(self.spec, self.delivered, self.metrics)
        return (
            *self._missed,
            *unmeasured,
            *review,
            *self.design_remarks.warnings,
            *self.discrete_remarks.warnings,
        )

    def _unmeasured(self, key: str, limit: float) -> str:
        metric = self.structure.metric(key)
        return (
            f"{metric.label} was not measured, so its limit of {metric.text(limit)} may not hold. "
            "Give the spec its bands, or remove the limit."
        )

    @property
    def _missed(self) -> tuple[str, ...]:
        """The misses, and what to change where the full-precision filter has none of them."""
        if not (text := "; ".join(self.structure.missed_limits(self.spec, self.metrics))):
            return ()
        text, asked = f"{text[0].upper()}{text[1:]}.", self.spec.discrete
        if asked is None or self.edited or _missed(self.misses, self.ideal_metrics):
            return (text,)
        return (f"{text} To meet the spec, {remedies(asked)}.",)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences for the user that need no action, such as the size that was chosen."""
        return self.design_remarks.notes + self.discrete_remarks.notes

    @property
    def details(self) -> dict[str, float]:
        """What only the optimizers know, by key, such as `lower_bound_db` or `nodes`."""
        return {**self.design_remarks.details, **self.discrete_remarks.details}

    def position(self, tune: ArrayLike | None) -> Any:
        """Where δ lies along the tuning range.

        Args:
            tune: δ (p for an all-pass), within the spec's tuning range. A fixed filter or a resampler
                needs none.

        Returns:
            From 0 at the lowest δ to 1 at the highest, in the shape of `tune`; 0.5 for a fixed filter.

        Raises:
            InputError: `tune` is outside the range, or is missing for a tunable filter.
        """
        ends = self.spec.tuning_range
        if ends is None or (tune is None and not (self.delivered.is_tunable and self.structure.needs_tune)):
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
        """The delivered filter at one δ.

        Args:
            tune: δ (p for an all-pass), within the spec's tuning range. A fixed filter or a resampler
                needs none.

        Returns:
            (b, a): the numerator and denominator in powers of z⁻¹, gain included, as `scipy.signal.lfilter`
            takes them.

        Raises:
            InputError: `tune` is outside the range, or is missing for a tunable filter.
        """
        return self.delivered.transfer(self._variable(tune))

    def response(self, frequencies: ArrayLike, tune: float | None = None) -> Array:
        """The frequency response of the delivered filter at one δ.

        Args:
            frequencies: In Hz where the spec has a `sample_rate`; otherwise 1 is Nyquist.
            tune: δ (p for an all-pass), within the spec's tuning range. A fixed filter or a resampler
                needs none.

        Returns:
            The complex gain, total delay included, in the shape of `frequencies`.

        Raises:
            InputError: `tune` is outside the range, or is missing for a tunable filter.
        """
        return self.delivered.response(self.spec.radians(np.asarray(frequencies, float)), self._variable(tune))

    def delay(self, tune: float | None = None) -> float:
        """The delay that the filter aims at, at one δ.

        Args:
            tune: δ (p for an all-pass), within the spec's tuning range. A fixed filter or a resampler
                needs none.

        Returns:
            The total delay from input to output, in samples.

        Raises:
            InputError: `tune` is outside the range, or is missing for a tunable filter.
        """
        return float(self.structure.delay(self.spec, self.delivered, self.position(tune)))

    def _variable(self, tune: float | None) -> float:
        return float(self.spec.variable_at(self.position(tune)))


def _missed(limits: Mapping[str, float], metrics: Mapping[str, float]) -> dict[str, float]:
    return {key: limit for key, limit in limits.items() if not metrics.get(key, np.nan) <= limit}
