"""Checks on numbers, dates, arrays, schedules and files, with errors that say what to write."""
