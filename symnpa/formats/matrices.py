"""The lines `matrix` and `trusted` of a .ncp file."""

import re

from symnpa.algebra.declarations import Operators
from symnpa.algebra.trusted.matrices import Matrix, read_matrix
from symnpa.algebra.trusted.system import System
from symnpa.errors import InputError

_SYSTEM = re.compile(
    r"(.*?)(?:\b(?:of\s+)?dimension\s+([0-9]{1,9})\s*)?(?:\bwith\b(.*))?", re.DOTALL
)


class Matrices:
    """Those that a file defines, and that wait for their system."""

    def __init__(self) -> None:
        self._waiting: dict[str, Matrix] = {}

    @property
    def names(self) -> str:
        return " ".join(self._waiting)

    def define(self, text: str, is_only_system: bool) -> None:
        """From a text such as X = [[0, 1], [1, 0]]."""
        name, equals, rows = (part.strip() for part in text.partition("="))
        if not (equals and name.isidentifier()):
            raise InputError("expected a name and its rows, as in 'matrix: X = [[0, 1], [1, 0]]'")
        if name in self._waiting:
            raise InputError(f"the matrix {name} is defined twice")
        size = self._waiting.setdefault(name, read_matrix(rows, f"the matrix {name}")).size
        first, matrix = next(iter(self._waiting.items()))
        if is_only_system and size != matrix.size:
            raise InputError(
                f"the matrix {name} is {size} by {size}, but {first} is {matrix.size} by "
                f"{matrix.size}. For several systems, give each a line such as 'trusted: {first}'"
            )

    def declare(self, operators: Operators, text: str) -> Operators:
        """From a text such as X Z, or: of dimension 3."""
        match = _SYSTEM.fullmatch(text.strip())
        assert match  # the first group takes any text
        given, others = ((match[k] or "").replace(",", " ").split() for k in (1, 3))
        for name in (listed := given + others):
            if name not in self._waiting or listed.count(name) > 1:
                raise InputError(
                    f"'{name}' is no matrix, or is in a system already. List the names that lines "
                    "'matrix' define, or write 'trusted: of dimension 3'"
                )
        letters = {name: self._waiting.pop(name) for name in [*self._waiting] if name in listed}
        return operators._with_system(match[2] and int(match[2]), letters, given)

    def require_declared(self) -> None:
        if self._waiting:
            raise InputError(f"no line 'trusted' lists the matrices {self.names}")


def system_lines(system: System) -> list[str]:
    """With the letters that complete the basis, so that the file says what each one means."""
    others = [name for name in system.stated if name not in system.given]
    names = [*system.given, *["with"] * bool(others), *others]
    matrices = (f"matrix: {name} = {matrix}" for name, matrix in system.stated.items())
    return [f"trusted: {' '.join(names)}", *matrices]
