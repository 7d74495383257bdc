"""From a model's NumPy functions to programs that can be solved, differentiated and exported.

`symbols` records the functions as a `program`, and `mistakes` explains what cannot be recorded.
`staging` splits the program at its jumps, and `problem` joins it to its values. `javascript` writes
it out for `solver.js` and `chance.js`. All of it needs only NumPy.
"""
