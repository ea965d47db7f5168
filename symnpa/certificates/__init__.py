"""Proved bounds: sums of squares that the verifier accepts."""

DEFAULT_SECONDS = 300
"""How long the search for an exact optimum may take."""
