"""Semidefinite and linear programs as arrays. Nothing here knows of words or of groups."""
