"""The response of a Farrow filter, as its metrics, optimizer and quantizer all need it."""
