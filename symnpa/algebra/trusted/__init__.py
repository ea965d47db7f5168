"""Trusted systems: operators that are given as matrices."""
