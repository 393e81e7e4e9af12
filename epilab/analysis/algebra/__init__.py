"""Exact algebra that several questions share: signs, conserved totals and roots."""
