"""Discrete coefficients for a frequency-response masking filter."""

from vdfstudio.structures.frm.quantize.quantizer import quantize_frm

__all__ = ["quantize_frm"]
