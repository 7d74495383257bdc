"""One call each, for any model: R0, the equilibrium, sensitivities, and the equations as LaTeX."""
