"""Coefficient sets, and searches over them that know no filter structure."""
