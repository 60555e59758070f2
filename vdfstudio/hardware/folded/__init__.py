"""The folded architecture: a few multipliers, shared between the clocks of a sample."""
