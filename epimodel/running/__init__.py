"""`simulate`, `ensemble` and `stochastic`, for any model."""
