"""Proofs by an exact identity, whose bound is the optimum as an algebraic number."""
