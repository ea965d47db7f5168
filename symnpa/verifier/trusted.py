"""The trusted systems of a statement: matrices, which must obey every rule that a proof uses."""

from typing import Any

from symnpa.algebra import Algebra
from symnpa.algebra.trusted.joining import joined, placed_systems
from symnpa.algebra.trusted.matrices import Matrix, require_dimension
from symnpa.algebra.trusted.system import System
from symnpa.verifier.maps import free_letters
from symnpa.verifier.reading import listed, require
from symnpa.verifier.terms import coefficient


def read_systems(value: Any) -> list[dict[str, Matrix]]:
    """For each system, each matrix by its name."""
    systems = []
    for system in listed(value, "the trusted systems", dict):
        tables = {name: listed(rows, "a matrix", list) for name, rows in system.items()}
        require(tables, "a system needs matrices")
        require_dimension(size := len(next(iter(tables.values()))))
        systems.append({name: _matrix(name, rows, size) for name, rows in tables.items()})
    return systems


def _matrix(name: str, rows: list[list[Any]], size: int) -> Matrix:
    is_square = {len(rows), *map(len, rows)} == {size}
    require(is_square, f"the matrix {ascii(name)[:40]} is not {size} by {size}")
    entries = (((i, j), x) for i, row in enumerate(rows) for j, x in enumerate(row))
    return Matrix.of(size, ((place, coefficient(x)) for place, x in entries))


def with_systems(untrusted: Algebra, systems: list[dict[str, Matrix]]) -> Algebra:
    """The algebra in which these matrices commute with the other letters, and with each other's."""
    if not systems:
        return untrusted
    names = [name for system in systems for name in system]
    require("'" not in "".join(names), "the adjoint of a matrix is not stated, but computed")
    free_letters([*untrusted.names, *names])
    algebra = joined(untrusted, (System.of(system.items()) for system in systems))
    require_obeyed(algebra)
    return algebra


def require_obeyed(algebra: Algebra) -> None:
    """Put the matrices into each rule of their letters, however the rules were derived."""
    for system, letters in placed_systems(algebra):
        matrices = dict(zip(letters, system.matrices, strict=True))
        for k, matrix in matrices.items():
            fits = matrices.get(algebra.adjoints[k]) == matrix.adjoint()
            require(fits, f"the matrix {algebra.names[k]} has another adjoint")
        for left, right in algebra.rules.items():
            if left[0] in letters:
                value = matrices[left[0]]
                for k in left[1:]:
                    value = value @ matrices[k]
                text = " ".join(algebra.names[k] for k in left)
                fits = value == system.matrix(right, letters.start)
                require(fits, f"the matrices do not obey the rule for {text}")
