"""Checks on the values that users give."""
