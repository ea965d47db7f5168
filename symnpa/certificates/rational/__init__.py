"""Proofs of a rational bound just past the solver's value."""
