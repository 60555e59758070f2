"""Discrete coefficients for an all-pass filter, certified like the full-precision ones."""

from vdfstudio.structures.allpass.quantize.quantizer import quantize_allpass

__all__ = ["quantize_allpass"]
