"""Estimate any model's parameters from observations, and say how far to trust the estimates."""
