"""Fixed-point words, signed digits, and the sets of values that a coefficient may take."""
