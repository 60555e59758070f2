"""The fewest non-zero coefficients that meet a limit, for any structure that has a `Fit`."""
