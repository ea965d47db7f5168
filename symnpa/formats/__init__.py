"""Reading and writing inequalities and problems."""

from symnpa.formats.reading import read_problem

__all__ = ["read_problem"]
