"""The cores of a resampler: control around a Farrow matrix, in the direct or the transposed form."""
