"""The response of a frequency-response masking filter, as its metrics, optimizer and quantizer all need it."""
