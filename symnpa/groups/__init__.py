"""Finite permutation groups: their names, presentations, characters and irreps, from GAP."""
