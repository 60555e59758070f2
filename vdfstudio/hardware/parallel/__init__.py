"""The fully parallel architecture: one sample a clock, with constants as shifts and adders."""
