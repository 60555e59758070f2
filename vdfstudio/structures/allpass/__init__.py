"""The all-pass variable fractional delay."""
