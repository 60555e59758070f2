"""Sharp fixed filters by frequency-response masking."""
