"""Proposing the symmetries of a general problem, from its coefficients as floats."""
