"""Discrete coefficients for a polynomial FIR filter whose errors are linear in them."""
