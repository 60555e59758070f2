"""What a resampling kernel does to a tone."""
