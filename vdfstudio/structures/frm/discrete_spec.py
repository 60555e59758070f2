"""The key of `[discrete]` that a frequency-response masking filter adds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import key
from vdfstudio.structures.frm.filter import SUBFILTERS

BITS_DETAILS = tuple(f"{name}_bits" for name in SUBFILTERS)


class FrmDiscreteSpec(DiscreteSpec):
    """Each subfilter may have a word length of its own."""

    subfilter_bits: tuple[int, int, int] | None = key(
        None,
        "Bits by subfilter",
        "Fraction bits of the shaping filter, the mask and the complement mask, none above the common "
        "figure. More lower the ripple and widen that subfilter's adders.",
        unit="bits",
        blank="all the same",
    )

    @property
    def word_lengths(self) -> tuple[int, int, int]:
        return self.subfilter_bits or (self.bits, self.bits, self.bits)

    def for_row(self, row: int) -> Self:
        return self.replace(bits=self.word_lengths[row], subfilter_bits=None)

    def raisable_keys(self) -> list[str]:
        has_short_words = min(self.word_lengths) < self.bits
        return ["subfilter_bits"] * has_short_words + super().raisable_keys()

    def found_details(self, met: Self) -> dict[str, float]:
        return dict(zip(BITS_DETAILS, met.word_lengths, strict=True)) | super().found_details(met)

    def tightened(self, details: Mapping[str, float]) -> Self:
        if self.minimize != "bits" or "bits" not in details:
            return super().tightened(details)
        named = zip(BITS_DETAILS, self.word_lengths, strict=True)
        lengths = [details.get(name, min(ceiling, details["bits"])) for name, ceiling in named]
        return self.replace(minimize="error", bits=max(lengths), subfilter_bits=lengths)

    @model_validator(mode="after")
    def _check_word_lengths(self) -> Self:
        for bits in self.word_lengths:
            if not 1 <= bits <= self.bits:
                raise InputError(
                    f"holds {bits}; keep each from 1 to bits ({self.bits}), or raise bits", "subfilter_bits"
                )
        return self
