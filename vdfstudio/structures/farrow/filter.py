"""A Farrow filter's coefficients."""

from __future__ import annotations

from vdfstudio.polynomial.filter import PolynomialFilter


class FarrowFilter(PolynomialFilter):
    """H(z, u) = gain · Σₗ uˡ Σₙ coefficients[l][n] z⁻ⁿ (Farrow, 1988), in one piece or in segments.

    Attributes:
        coefficients: Read-only, with `subfilters` rows for each segment in turn, and `taps` columns. A
            segment's row l multiplies the power l, and has the newest sample first.
        gain: Multiplies the output; linear.
        segments: The equal parts of the tuning range; `locate` gives the one that u picks, and its variable.
    """
