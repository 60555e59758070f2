"""The Farrow FIR structure."""
