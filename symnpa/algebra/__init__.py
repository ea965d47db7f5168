"""Exact numbers, words, rewriting and polynomials. Nothing here knows of Bell or of groups."""
