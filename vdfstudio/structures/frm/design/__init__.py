"""The optimizer that gives a frequency-response masking filter its full-precision coefficients."""
