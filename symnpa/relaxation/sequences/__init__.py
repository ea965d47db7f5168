"""Generating sequences: how they are named, and what they span."""
