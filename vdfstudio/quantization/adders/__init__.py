"""The search for the fewest adders, which builds the coefficients and their adder graph together."""
