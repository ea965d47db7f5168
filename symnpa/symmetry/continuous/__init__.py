"""Compact groups of affine automorphisms, through their Lie algebras of derivations."""
