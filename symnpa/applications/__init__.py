"""Questions that are answered by building a problem and reading its result."""
