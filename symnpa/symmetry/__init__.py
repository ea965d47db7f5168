"""Finite groups of affine automorphisms, their characters and their representations."""
