"""A sample-rate converter for any ratio: one piecewise-polynomial kernel, with its leak bounded."""
