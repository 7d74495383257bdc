"""Estimate any model's parameters from observations of one of its quantities."""
