"""The charts that every structure has, built from its sampled response."""
