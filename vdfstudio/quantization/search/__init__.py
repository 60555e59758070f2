"""The search for discrete coefficients, which knows no filter structure."""
