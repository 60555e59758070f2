"""The optimizer of a resampler: its error model, on the shared exchange method and size search."""
