"""Rules for discrete coefficients that suit a design, as a start for the user's own."""

from __future__ import annotations

from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.filter import Filter
from vdfstudio.core.structure import Structure

FALLBACK_BITS = 14
BIT_RANGE = range(6, 27)
SPARE_BITS = 1  # finer steps cost few terms, since the search then picks sparser words
ROUNDING_SHARE = 0.5  # of the filter's own error, that plain rounding may add
# Under a limit the share follows the spare error. The search adds several times less than rounding does.
SEARCH_GAIN, MIN_SHARE = 4.0, 0.05
GAIN_TERMS = 2  # one adder, where a real gain costs about a fifth of a small core
PROBE_POSITIONS = (0.0, 0.3, 1.0)
PROBE_FREQUENCIES = 257


def suggested_rules(structure: Structure[Any, Any], design: Design | None) -> dict[str, Any]:
    """Words fine enough for the design's error; and the fewest terms, where the spec has a limit to meet."""
    rules: dict[str, Any] = {"bits": FALLBACK_BITS}
    if structure.filter_type.has_gain:
        rules["gain_terms"] = GAIN_TERMS
    if design is not None and design.spec.bands_at(0.5):
        share, spare = ROUNDING_SHARE, structure.spare_error(design.spec, design.ideal_metrics)
        if spare is not None and spare >= 0:
            rules["minimize"], share = "terms", float(np.clip(SEARCH_GAIN * spare, MIN_SHARE, share))
        rules["bits"] = _harmless_bits(design, share) + SPARE_BITS
    return rules


def _harmless_bits(design: Design, share: float) -> int:
    """The fewest bits at which rounding moves the response by `share` of the error in each band."""
    ideal = design.filter
    responses, wanted = _probe(design, ideal)
    allowed = share * np.abs(responses - wanted).max(axis=(0, 2), keepdims=True)
    for bits in BIT_RANGE:
        rounded = ideal.with_rows([np.round(row.values * 2**bits) / 2**bits for row in ideal.rows])
        if (np.abs(_probe(design, rounded)[0] - responses) <= allowed).all():
            break
    return bits


def _probe(design: Design, filter: Filter) -> tuple[Array, Array]:
    """The response and the ideal, indexed [position, band, frequency]."""
    responses, wanted = [], []
    for position in PROBE_POSITIONS:
        bands = design.spec.bands_at(position)
        omega = np.pi * np.array([np.linspace(band.low, band.high, PROBE_FREQUENCIES) for band in bands])
        gains = np.array([[band.gain] for band in bands])
        responses.append(filter.response(omega, design.spec.variable_at(position)))
        wanted.append(gains * np.exp(-1j * omega * design.structure.delay(design.spec, filter, position)))
    return np.array(responses), np.array(wanted)
