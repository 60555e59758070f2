"""The keys of a frequency-response masking spec."""

from __future__ import annotations

from functools import partial
from typing import Literal, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Band, Spec
from vdfstudio.core.table import FREQUENCY, REQUIRED, key
from vdfstudio.structures.frm.discrete_spec import FrmDiscreteSpec
from vdfstudio.structures.frm.response.geometry import MAX_FACTOR, Masking, estimated_length, working_maskings

SUGGESTED_FACTORS = 3


class FrmSpec(Spec):
    """In zero phase, H(ω) = Mc(ω) + Ha(factor · ω) · (Ma(ω) − Mc(ω))."""

    structure: Literal["frm"] = key("frm", "Structure", "The kind of filter.")
    passband_edge: float = key(
        REQUIRED, "Passband edge", "Moving it towards the stopband edge costs multipliers.", unit=FREQUENCY
    )
    stopband_edge: float = key(
        REQUIRED,
        "Stopband edge",
        "Above the passband edge for a low-pass, below it for a high-pass.",
        unit=FREQUENCY,
    )
    passband_ripple: float = key(
        REQUIRED,
        "Passband ripple",
        "The largest deviation from 1, linear. Raising it saves multipliers.",
        unit="passband ripple",
        gt=0,
        lt=1,
    )
    stopband_ripple: float = key(
        REQUIRED,
        "Stopband ripple",
        "The largest gain in the stopband, linear. Raising it saves multipliers.",
        unit="stopband ripple",
        gt=0,
        lt=1,
    )
    factor: int | None = key(
        None,
        "Factor",
        "M, by which the shaping filter is stretched. A larger one shortens it and lengthens the masks.",
        blank="cheapest",
        ge=2,
        le=MAX_FACTOR,
    )
    lengths: tuple[int, int, int] | None = key(
        None,
        "Lengths",
        "Taps of the shaping filter, the mask and the complement mask. More lower the ripple. "
        "0 leaves that one to be chosen.",
        unit="taps",
        blank="fewest",
    )
    criterion: Literal[
        "mean-sensitivity", "peak-sensitivity", "component-sensitivity", "minimax", "separate"
    ] = key(
        "mean-sensitivity",
        "Criterion",
        "The least sensitivity to rounding within the ripples (S₁², S₂ or S₃), the least ripple, "
        "or Lim's separately designed subfilters.",
    )
    masking_case: Literal["any", "shaping", "complement"] = key(
        "any",
        "Masking case",
        "Whose band edge becomes the transition band: the shaping filter's (Lim's case A) or its "
        "complement's (case B). Each factor has one case, so this narrows the choice of factor.",
        advanced=True,
    )
    mask_parity: Literal["any", "odd", "even"] = key(
        "any",
        "Mask parity",
        "Odd masks give a delay of whole samples. Even ones add half a sample and may save multipliers.",
        advanced=True,
    )
    discrete: FrmDiscreteSpec | None = key(None, "Discrete", "Rules for discrete coefficients.")

    @property
    def is_high_pass(self) -> bool:
        return self.passband_edge > self.stopband_edge

    @property
    def transition(self) -> tuple[float, float]:
        """The lower and the upper edge, as fractions of Nyquist."""
        low, high = sorted((self.passband_edge, self.stopband_edge))
        return low / self.nyquist, high / self.nyquist

    @property
    def fixed_lengths(self) -> tuple[int, int, int]:
        """0 stands for a length that is to be chosen."""
        return self.lengths or (0, 0, 0)

    def estimated_taps(self, width: float | None = None) -> float:
        """Of a direct-form filter with these ripples, and this transition width or another."""
        low, high = self.transition
        return estimated_length(width or high - low, self.passband_ripple, self.stopband_ripple)

    def mask_parities(self) -> tuple[int, ...]:
        """The remainders, on division by 2, that the masks' lengths may have."""
        if given := max(self.fixed_lengths[1:]):
            return (given % 2,)
        if self.is_high_pass or self.mask_parity == "odd":
            return (1,)
        return (0,) if self.mask_parity == "even" else (1, 0)

    def maskings(self) -> list[Masking]:
        """The factors that work and that the other keys allow."""
        shaping = self.fixed_lengths[0]
        return [
            masking
            for masking in working_maskings(*self.transition)
            if self.factor in (None, masking.factor)
            and self.masking_case in ("any", masking.case)
            and not (shaping and (shaping - 1) * masking.factor % 2)
        ]

    def bands_at(self, position: float) -> tuple[Band, ...]:
        passes, stops = self.passband_edge / self.nyquist, self.stopband_edge / self.nyquist
        passband = partial(Band, deviation=self.passband_ripple)
        stopband = partial(Band, gain=0.0, deviation=self.stopband_ripple)
        if passes < stops:
            return (
                passband(0.0, passes, high_path=("passband_edge",)),
                stopband(stops, 1.0, low_path=("stopband_edge",)),
            )
        return (
            stopband(0.0, stops, high_path=("stopband_edge",)),
            passband(passes, 1.0, low_path=("passband_edge",)),
        )

    def limits(self) -> dict[str, float]:
        return {"passband_ripple": self.passband_ripple, "stopband_ripple": self.stopband_ripple}

    @model_validator(mode="after")
    def _check_edges(self) -> Self:
        for name in ("passband_edge", "stopband_edge"):
            if not 0 < (edge := getattr(self, name)) < self.nyquist:
                raise InputError(f"is {edge:g}; keep it above 0 and below Nyquist ({self.nyquist:g})", name)
        if self.passband_edge == self.stopband_edge:
            raise InputError("equals the passband edge; leave a transition band", "stopband_edge")
        return self

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if min(self.fixed_lengths) < 0:
            raise InputError("holds a negative length; give a count of taps, or 0 to have it chosen", "lengths")
        parities = {"odd" if length % 2 else "even" for length in self.fixed_lengths[1:] if length}
        if len(parities) > 1:
            raise InputError("has one odd and one even mask; make both odd or both even", "lengths")
        if parities and self.mask_parity not in ("any", *parities):
            raise InputError(
                f"contradicts the lengths, whose masks are {min(parities)}; remove it", "mask_parity"
            )
        if self.is_high_pass and "even" in (self.mask_parity, *parities):
            raise InputError(
                "gives even masks, which have no gain at Nyquist; make them odd for a high-pass",
                "lengths" if parities else "mask_parity",
            )
        if self.fixed_lengths[0] and (self.fixed_lengths[0] - 1) * (self.factor or 0) % 2:
            raise InputError(
                "has an even shaping filter, whose delay is not whole samples with an odd factor; make it odd",
                "lengths",
            )
        return self

    @model_validator(mode="after")
    def _check_factor(self) -> Self:
        factor = self.factor
        if factor is None:
            if self.masking_case != "any" and not self.maskings():
                raise InputError("fits no factor at these band edges; remove it", "masking_case")
            return self
        masking = Masking(*self.transition, factor)
        if not masking.works:
            others = [other.factor for other in self.model_copy(update={"factor": None}).maskings()]
            nearest = sorted(sorted(others, key=lambda other: abs(other - factor))[:SUGGESTED_FACTORS])
            remedy = (
                f"use one of the nearest that work ({', '.join(map(str, nearest))}), or leave it out"
                if nearest
                else "no factor suits this spec, so leave it out"
            )
            raise InputError(f"{factor} puts an image on the transition band; {remedy}", "factor")
        if self.masking_case not in ("any", masking.case):
            raise InputError(
                f"contradicts factor {factor}, whose case is {masking.case}; remove it", "masking_case"
            )
        return self
