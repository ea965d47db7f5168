"""The views of the applications' results."""
