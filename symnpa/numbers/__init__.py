"""Exact and long numbers, and matrices of them."""
