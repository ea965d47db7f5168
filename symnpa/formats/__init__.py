"""Reading and writing inequalities and problems."""

from symnpa.formats.reading import read_problem, read_problems
from symnpa.formats.writing import write_problem

__all__ = ["read_problem", "read_problems", "write_problem"]
