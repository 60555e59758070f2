"""The word-length analysis of Lim et al. (2007): signal growth, round-off noise and coefficient rounding."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from vdfstudio.core.design import Design
from vdfstudio.core.discrete_spec import MAX_BITS
from vdfstudio.core.errors import InputError
from vdfstudio.structures.frm.filter import FrmFilter
from vdfstudio.structures.frm.metrics import measure_ripples
from vdfstudio.structures.frm.response.amplitude import peak_gain
from vdfstudio.structures.frm.response.layout import FrmPoint
from vdfstudio.structures.frm.response.sensitivity import mean_sensitivity
from vdfstudio.structures.frm.spec import FrmSpec

USUAL_BITS = range(6, 21)


@dataclass(frozen=True)
class NodeScale:
    """How large the signal at one node can be, for an input of magnitude at most 1."""

    peak_gain: float  # reached by a sinusoid
    impulse_sum: float  # reached by the worst input

    @property
    def integer_bits(self) -> int:
        """Without the sign bit, so that no input can overflow."""
        return max(math.frexp(self.impulse_sum)[1], 0)


@dataclass(frozen=True)
class WordLengthAnalysis:
    """`noise_gains` are power gains to the output, from a rounding after each subfilter and after the delay.

    `ripples` holds the passband and stopband ripple after plain rounding, by fraction bits.
    """

    mean_sensitivity: float
    nodes: Mapping[str, NodeScale]
    noise_gains: Mapping[str, float]
    ripples: Mapping[int, tuple[float, float]]

    def noise_power(self, **fraction_bits: int) -> float:
        """At the output, when each named signal is rounded to so many bits: equation 26.

        The names are the keys of `noise_gains`, and a signal that is left out is not rounded.
        """
        for name in fraction_bits.keys() - self.noise_gains.keys():
            raise InputError(f"is not a signal; use one of {', '.join(self.noise_gains)}", name)
        return sum(self.noise_gains[name] * rounding_power(bits) for name, bits in fraction_bits.items())


def analyse_word_lengths(design: Design, bits: Iterable[int] = USUAL_BITS) -> WordLengthAnalysis:
    """The sensitivity, scaling and round-off noise of an FRM filter, after Lim et al. (2007).

    Args:
        design: An FRM design. Its delivered filter is analysed.
        bits: The fraction bits, each from 0 to 32, to which its full-precision filter is rounded for `ripples`.

    Returns:
        An object with `mean_sensitivity` (S₁²); `nodes`, each with its linear `peak_gain`, `impulse_sum` and
        `integer_bits`; `noise_gains`, as power gains to the output; `ripples`, the linear passband and stopband
        deviation by fraction bits; and `noise_power(**fraction_bits)`.

    Raises:
        InputError: The design is of another structure, or a number of bits is out of range.
    """
    spec, ideal, delivered = design.spec, design.filter, design.delivered
    if not (isinstance(spec, FrmSpec) and isinstance(ideal, FrmFilter) and isinstance(delivered, FrmFilter)):
        raise InputError(f"is {spec.structure}; the word-length analysis needs an frm design", "structure")
    return WordLengthAnalysis(
        mean_sensitivity(FrmPoint.of(delivered)),
        node_scales(delivered),
        noise_gains(delivered),
        {count: rounded_ripples(spec, ideal, count) for count in bits},
    )


def node_scales(filter: FrmFilter) -> dict[str, NodeScale]:
    responses = filter.node_responses.items()
    return {name: NodeScale(peak_gain(taps), float(np.abs(taps).sum())) for name, taps in responses}


def noise_gains(filter: FrmFilter) -> dict[str, float]:
    """Equation 27. The shaping filter's noise enters both branches, and so passes the masks' difference."""
    mask, complement = filter.padded_masks
    return {
        "shaping": float(((mask - complement) ** 2).sum()),
        "delay": float((complement**2).sum()),
        "mask": 1.0,
        "complement_mask": 1.0,
    }


def rounding_power(fraction_bits: int) -> float:
    return 4.0**-fraction_bits / 12


def rounded_ripples(spec: FrmSpec, filter: FrmFilter, bits: int) -> tuple[float, float]:
    """The passband and the stopband ripple with every coefficient rounded to a step of 2^-bits."""
    if bits not in range(MAX_BITS + 1):
        raise InputError(f"holds {bits}; give whole numbers from 0 to {MAX_BITS}", "bits")
    rounded = filter.with_rows([np.rint(row.values * 2.0**bits) / 2.0**bits for row in filter.rows])
    metrics = measure_ripples(spec, rounded)
    return metrics["passband_ripple"], metrics["stopband_ripple"]
