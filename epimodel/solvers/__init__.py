"""From Python functions to solved differential equations. Nothing here knows about epidemics.

`tracing` records a model's functions as a `program`, and `mistakes` explains what cannot be
recorded. `staging` splits the program at its jumps, and `problem` joins it to its values. Then
`single`, `batch` and `solver.js` solve one run, many runs, and a run in the browser.
"""
