"""What a model is. It needs only NumPy. Read it in this order:

1. `definition`: `Model`, which is some equations, their starting values and their parameters.
2. `runge_kutta`: how to solve one, in thirty lines.
3. `flows`: `Flow` and `net`, which say who moves where.
4. `reproduction`: R0 from the flows. `closed_forms` has herd immunity and the final size.
5. `hints`: what a model may tell the charts and the fit about itself.
"""
