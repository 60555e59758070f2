"""Discrete coefficients for a Farrow filter."""

from vdfstudio.structures.farrow.quantize.quantizer import quantize_farrow

__all__ = ["quantize_farrow"]
