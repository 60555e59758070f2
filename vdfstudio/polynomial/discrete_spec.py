"""The keys of `[discrete]` that a polynomial FIR filter adds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from vdfstudio.core.discrete_spec import DiscreteSpec
from vdfstudio.core.table import key


class PolynomialDiscreteSpec(DiscreteSpec):
    """Coefficients of magnitude at most 1, and one common gain."""

    top_exponent: ClassVar[int] = -1
    largest_value: ClassVar[float] = 1.0
    budget_keys: ClassVar[tuple[str, ...]] = (*DiscreteSpec.budget_keys, "gain_terms")
    refused_keys: ClassVar[Mapping[str, str]] = {}

    gain_terms: int | None = key(
        None,
        "Gain terms",
        "Signed powers of two in the common gain; 1 makes it a plain shift. More lower the error and "
        "cost an adder each.",
        unit="terms",
        blank="any gain",
        ge=1,
        le=16,
    )
