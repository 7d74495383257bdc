"""Solve a traced problem. Nothing here knows about epidemics.

`single` solves one run, `batch` many at once, and `chance` random ones. `large` calls a large
model's own function, with nothing traced.
"""
