"""The optimizer that gives a Farrow filter its full-precision coefficients."""
