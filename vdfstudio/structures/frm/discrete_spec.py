"""The key of `[discrete]` that a frequency-response masking filter adds."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.errors import InputError
from vdfstudio.core.table import key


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

    @model_validator(mode="after")
    def _check_word_lengths(self) -> Self:
        for bits in self.word_lengths:
            if not 1 <= bits <= self.bits:
                raise InputError(
                    f"holds {bits}; keep each from 1 to bits ({self.bits}), or raise bits", "subfilter_bits"
                )
        return self
