"""The response of an all-pass filter, as its metrics, optimizer and quantizer all need it."""
