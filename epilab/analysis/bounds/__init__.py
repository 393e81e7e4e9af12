"""Bounds on totals, for boundedness and for Lyapunov functions."""
