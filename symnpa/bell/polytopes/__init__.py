"""Exact optima over the local and the no-signalling behaviours."""
