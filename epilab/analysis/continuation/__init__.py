"""Follow equilibria as a parameter changes, for bifurcations."""
