"""The whole model. Read it in this order:

1. `equations`: Atkeson's equations, as the papers give them.
2. `parameters`: each parameter's meaning, unit and range. `scenarios` has each paper's values.
3. `measures`: what a run reports.
4. `run`: `simulate`, and the `Run` that it returns.
5. `definition`: `Model`, for equations of your own. `atkeson` makes Atkeson's one of them.
6. `textbook`: SIR, and the results that have a closed form.
"""
