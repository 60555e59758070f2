"""Warnings that follow from the metrics of a frequency-response masking filter."""

from __future__ import annotations

from collections.abc import Mapping

from vdfstudio.structures.frm.filter import FrmFilter

# Lim's separate design has an S₁² of about 0.4 per tap. This much costs four more bits in every coefficient.
HIGH_SENSITIVITY_PER_TAP = 100


def review_frm(filter: FrmFilter, metrics: Mapping[str, float]) -> tuple[str, ...]:
    sensitivity = metrics.get("mean_sensitivity", 0.0)
    if sensitivity <= HIGH_SENSITIVITY_PER_TAP * sum(filter.lengths):
        return ()
    return (
        f"S₁² is {sensitivity:.3g}: the two branches are large and cancel, so coefficients and signals "
        "need long words. Design with a sensitivity criterion, or with longer subfilters.",
    )
