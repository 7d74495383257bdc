"""What makes `fit("US")` and `forecast("Ohio")` work: series of deaths, and the forecaster."""
