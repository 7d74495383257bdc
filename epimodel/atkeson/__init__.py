"""Atkeson's model, which is one `Model` among others. It needs only NumPy. Read it in this order:

1. `equations`: his equations, as the papers give them.
2. `parameters`: each parameter's meaning, unit and range. `scenarios` has each paper's values.
3. `measures`: what a run reports.
4. `textbook`: the simpler models that it is compared with.

`forms` joins the equations to their parameters, and `hints` says how to draw and fit them.
"""
