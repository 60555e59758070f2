"""The keys of `[discrete]` that a Farrow filter adds."""

from __future__ import annotations

from typing import Literal

from vdfstudio.core.table import key
from vdfstudio.polynomial.discrete_spec import PolynomialDiscreteSpec

WITH_BRANCH_AND_BOUND = {"method": ("branch-and-bound",)}


class FarrowDiscreteSpec(PolynomialDiscreteSpec):
    """Adds the papers' methods, with the settings of branch and bound."""

    method: Literal["search", "round", "greedy", "scaled-greedy", "branch-and-bound"] = key(  # type: ignore[assignment]
        "search", "Method", "Our search, plain rounding, or one of the papers' methods for comparison."
    )
    region: int = key(
        1,
        "Region ξ",
        "Least-squares branch and bound tries values this far from the scaled-greedy filter. "
        "A wider region may lower the error and takes many more nodes.",
        unit="steps",
        advanced=True,
        only_with=WITH_BRANCH_AND_BOUND,
        ge=1,
        le=16,
    )
    term_slack: int | None = key(
        None,
        "Term slack β",
        "Least-squares branch and bound cuts a branch that has spent this many more terms than the greedy "
        "allocation would. More cuts fewer. The paper takes 2 in the first half of the tree, then 1.",
        unit="terms",
        blank="the paper's",
        advanced=True,
        only_with=WITH_BRANCH_AND_BOUND,
        ge=1,
        le=1000,
    )
    node_limit: int | None = key(
        None,
        "Node limit",
        "Branch and bound stops after this many nodes. More take longer and may lower the error.",
        unit="nodes",
        blank="by effort",
        advanced=True,
        only_with=WITH_BRANCH_AND_BOUND,
        ge=1,
        le=10**8,
    )
