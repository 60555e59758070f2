"""Rules for discrete coefficients that suit a design, as a start for the user's own."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vdfstudio.core.arrays import Array
from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import MAX_BITS
from vdfstudio.core.filter import Filter
from vdfstudio.core.hardware_spec import HardwareSpec
from vdfstudio.core.structure import Structure

FALLBACK_BITS, FEWEST_BITS = 14, 6
SPARE_BITS = 1  # finer steps cost few adders, since the search then picks sparser words
ROUNDING_SHARE = 0.5  # of the filter's own error, that plain rounding may add
# Under a limit it may add the spare error, and the search then adds several times less. Where there is less to
# spare than this, a size that the spec leaves free will grow.
MIN_SHARE = 0.003
# A second term in the gain is one adder, where a real gain costs about a fifth of a small core. Beside
# multipliers the gain is a plain shift.
GAIN_TERMS = {True: 2, False: 1}
PROBE_POSITIONS = (0.0, 0.3, 1.0)
PROBE_FREQUENCIES = 257


def suggested_rules(structure: Structure[Any, Any], design: Design | None) -> dict[str, Any]:
    """Words fine enough for the design's error. Where the spec has a limit to meet, they are the ceiling in a
    search for the fewest adders; or for the fewest bits, where the core multiplies by its coefficients.
    """
    rules: dict[str, Any] = {"bits": FALLBACK_BITS}
    is_shift_add = design is None or _is_shift_add(design)
    if structure.filter_type.has_gain:
        rules["gain_terms"] = GAIN_TERMS[is_shift_add]
    if design is not None and design.spec.bands_at(0.5):
        share, spare = ROUNDING_SHARE, structure.spare_error(design.spec, design.ideal_metrics)
        if is_limited := spare is not None and spare >= 0:
            share = float(np.clip(spare or 0.0, MIN_SHARE, share))
            # More effort seldom saves a whole bit.
            rules |= {"minimize": "adders"} if is_shift_add else {"minimize": "bits", "effort": "quick"}
        rules["bits"] = min(_harmless_bits(design, share, is_limited) + SPARE_BITS, MAX_BITS)
    return rules


def _is_shift_add(design: Design) -> bool:
    core = design.spec.hardware or HardwareSpec()
    return core.constants == "shift-add" and not core.is_folded and design.filter.segments == 1


def _harmless_bits(design: Design, share: float, is_limited: bool) -> int:
    """The fewest bits at which rounding moves the response by `share` of each band's error, or of its limit."""
    ideal = design.filter
    responses, wanted = _probe(design, ideal)
    errors = np.abs(responses - wanted).max(axis=(0, 2))
    if is_limited:
        errors = np.array(
            [band.deviation or error for band, error in zip(design.spec.bands_at(0.5), errors, strict=True)]
        )
    # With a gain, the words hold the coefficients over the largest of them.
    scale = max(1.0, *(np.abs(row.values).max() for row in ideal.rows)) if ideal.has_gain else 1.0

    def is_harmless(bits: int) -> bool:
        step = 2.0 ** (math.ceil(math.log2(scale)) - bits)
        rounded = ideal.with_rows([np.round(row.values / step) * step for row in ideal.rows])
        return bool((np.abs(_probe(design, rounded)[0] - responses) <= share * errors[:, None]).all())

    return next(filter(is_harmless, range(FEWEST_BITS, MAX_BITS)), MAX_BITS)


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
