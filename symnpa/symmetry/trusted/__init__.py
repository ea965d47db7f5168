"""Symmetries of problems with trusted systems, and the letters that suit them."""
