"""The keys of `[discrete]` that every structure has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from vdfstudio.core.errors import InputError
from vdfstudio.core.table import REQUIRED, Table, key, upper_bound

MAX_BITS = 32
MAX_BASE_VALUES = 8
FINEST_BASE_STEP = 256


class DiscreteSpec(Table):
    """Each coefficient is a sum of terms ±y·2⁻ᑫ, with y in `base` and q at most `bits`."""

    # The exponent of the largest term.
    top_exponent: ClassVar[int] = 3
    # The largest magnitude of a coefficient: here sixteen of the largest plain terms.
    largest_value: ClassVar[float] = 128.0
    # The keys that trade cost against error.
    budget_keys: ClassVar[tuple[str, ...]] = ("bits", "total_terms", "terms_per_coefficient")
    refused_keys: ClassVar[Mapping[str, str]] = {
        "gain_terms": "only a Farrow filter or a resampler has a common gain; remove this key"
    }

    bits: int = key(
        REQUIRED,
        "Fraction bits",
        "Fraction bits of each coefficient, without the sign. More bits lower the error and widen the adders.",
        unit="bits",
        ge=1,
        le=MAX_BITS,
    )
    total_terms: int | None = key(
        None,
        "Total terms",
        "Signed powers of two in the whole filter. Each costs about one adder; more lower the error.",
        unit="terms",
        blank="no limit",
        ge=1,
        le=100_000,
    )
    terms_per_coefficient: int | None = key(
        None,
        "Terms each",
        "Most terms in any one coefficient. More lower the error and deepen the adder tree.",
        unit="terms",
        blank="no limit",
        ge=1,
        le=MAX_BITS,
    )
    minimize: Literal["error", "terms", "bits", "adders"] = key(
        "error",
        "Minimise",
        "The error within the budgets, or the fewest terms, bits or adders that meet the spec's limits, "
        "with the fraction bits as the ceiling. Adders are those of the whole parallel shift-add core, "
        "and a size that is left out is chosen for them.",
    )
    base: tuple[float, ...] = key(
        (1.0,),
        "Base",
        "Subexpressions that count as one term, such as 1 and 0.75. Each costs a shared adder and "
        "makes the set of values denser.",
        min_length=1,
        max_length=MAX_BASE_VALUES,
    )
    method: Literal["search", "round"] = key(
        "search", "Method", "A search for the best coefficients, or plain rounding for comparison."
    )
    effort: Literal["quick", "normal", "thorough"] = key(
        "normal", "Effort", "An amount of work, not of time. More takes longer and may lower the error."
    )
    seed: int = key(
        0,
        "Seed",
        "Starts the search's random choices. The same seed gives the same filter; another may give a better.",
        advanced=True,
        ge=0,
        le=2**32 - 1,
    )

    def for_row(self, row: int) -> Self:
        """The rules of one row of the filter, where rows may differ."""
        return self

    def raisable_keys(self) -> list[str]:
        """The budgets that are set and are still below the most that their keys allow."""
        budgets = {name: getattr(self, name) for name in self.budget_keys}
        fields = type(self).model_fields
        return [name for name, value in budgets.items() if value and value < upper_bound(fields[name])]

    def found_details(self, met: Self) -> dict[str, float]:
        """What `minimize` found, given the rules that were met, in the form that a project stores."""
        if self.minimize == "bits":
            return {"bits": met.bits}
        return {"total_terms": met.total_terms} if self.minimize == "terms" and met.total_terms else {}

    def tightened(self, details: Mapping[str, float]) -> Self:
        """The rules that were met: the inverse of `found_details`. Raises `InputError` for damaged details."""
        found = {name: details[name] for name in ("bits", "total_terms") if details.get(name)}
        return self.replace(minimize="error", **found)

    @model_validator(mode="after")
    def _check_base(self) -> Self:
        for value in self.base:
            if not 0 < value <= 16 or not (value * FINEST_BASE_STEP).is_integer():
                raise InputError(
                    f"{value:g} cannot be built from shifts and adders; use multiples of "
                    f"1/{FINEST_BASE_STEP} above 0 and up to 16, such as [1, 0.75]",
                    "base",
                )
        if min(self.base) * 2.0**-self.bits > self.largest_value:
            raise InputError(
                f"has no term of at most {self.largest_value:g} with {self.bits} fraction bits; "
                "add 1 to the base, or raise bits",
                "base",
            )
        return self
