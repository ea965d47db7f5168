"""The trusted systems of a statement: matrices, which must obey every rule that a proof uses."""

from typing import Any

from symnpa.algebra import Algebra
from symnpa.algebra.trusted.joining import joined, placed_systems
from symnpa.algebra.trusted.matrices import Matrix, require_dimension, rows_of
from symnpa.algebra.trusted.system import System
from symnpa.numbers.parsing import parse_number
from symnpa.verifier.maps import free_letters
from symnpa.verifier.reading import listed, require

Systems = tuple[dict[str, str], ...]
"""For each system, the text of each matrix by its name."""


def read_systems(value: Any) -> Systems:
    systems = listed(value, "the trusted systems", dict)
    for system in systems:
        texts = listed([*system, *system.values()], "a trusted system", str)
        require(texts and all(map(str.isprintable, texts)), "a system needs printable matrices")
    return tuple(systems)


def with_systems(untrusted: Algebra, systems: Systems) -> Algebra:
    """The algebra in which these matrices commute with the other letters, and with each other's."""
    if not systems:
        return untrusted
    names = [name for system in systems for name in system]
    require("'" not in "".join(names), "the adjoint of a matrix is not stated, but computed")
    free_letters([*untrusted.names, *names])
    algebra = joined(untrusted, map(_system, systems))
    require_obeyed(algebra)
    return algebra


def _system(texts: dict[str, str]) -> System:
    """Entries mean just what they say: no decimal is taken for a rounding."""
    tables = {name: rows_of(text) for name, text in texts.items()}
    require_dimension(size := len(next(iter(tables.values()))))
    matrices = {}
    for name, rows in tables.items():
        require(
            {len(rows), *map(len, rows)} == {size}, f"the matrix {name} is not {size} by {size}"
        )
        entries = (((i, j), x) for i, row in enumerate(rows) for j, x in enumerate(row))
        matrices[name] = Matrix.of(size, ((place, parse_number(x)) for place, x in entries))
    return System.of(matrices.items())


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
