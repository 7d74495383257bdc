"""Tracing, one run and many runs."""
