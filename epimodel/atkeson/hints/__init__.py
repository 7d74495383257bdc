"""What Atkeson's model tells the charts, the fit and the advice. It changes no run."""
