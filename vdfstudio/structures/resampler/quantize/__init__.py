"""Discrete coefficients for a resampler."""

from vdfstudio.structures.resampler.quantize.quantizer import quantize_resampler

__all__ = ["quantize_resampler"]
