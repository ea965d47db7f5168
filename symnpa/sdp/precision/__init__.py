"""Solving beyond the solvers' eight digits, up to any precision."""
