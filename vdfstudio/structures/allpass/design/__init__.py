"""The optimizer that gives an all-pass filter its full-precision coefficients."""
