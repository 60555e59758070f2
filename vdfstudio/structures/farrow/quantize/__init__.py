"""Discrete coefficients for a Farrow filter."""

from vdfstudio.structures.farrow.quantize.methods import quantize_farrow

__all__ = ["quantize_farrow"]
