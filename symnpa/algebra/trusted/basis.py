"""The choice of a basis for the algebra of some matrices.

Any basis gives the same bound, so floats may choose it. A good one is far from dependent, has short
entries, and has norms that follow from its rules. The user's own matrices and their products are
taken where they are so, and otherwise the matrix units of their diagonal blocks. Long decimals
therefore never enter a rule within the basis: relations that they obey only nearly are not used.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import combinations, combinations_with_replacement, count
from operator import add

import numpy as np

from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.system import System
from symnpa.errors import InputError
from symnpa.numbers.algebraic import height_bits, root_of_unity
from symnpa.numbers.vectors import independent

_SHORT_BITS = 28
_SMALL_SIZE = 3
_APART = 0.2
_ZERO = 1e-10
_WORST_CONDITION = 300


def system_of(
    size: int,
    letters: Mapping[str, Matrix],
    given: Sequence[str],
    prefix: str,
    is_full: bool = False,
) -> System:
    """The system of these matrices; if it `is_full`, it holds every matrix of this size.

    The `given` ones are the user's, and any others were added before. New letters are R_1, R_2, …
    for polynomials in them, and R_0_1 for |0⟩⟨1|, where R is the `prefix`.
    """
    span, names = _Span(size), (f"{prefix}_{k}" for k in count(1))
    for unitary in _weyl_operators(letters.values()) if len(given) == len(letters) else ():
        if not span.holds(unitary):
            span.offer(next(names), unitary)
    for name, matrix in letters.items():
        span.offer(name, matrix)
    is_closed = letters and not is_full and span.close(names)
    if is_closed and all(_is_short(m) and span.holds(m) for m in letters.values()):
        system = System.of((span.members | dict(letters)).items(), given)
        with suppress(InputError):  # Floats have only proposed that the span is closed.
            if span.has(len(system.basis) + 1) and system.rules(0):
                return system
    from scipy.sparse.csgraph import connected_components

    is_full = is_full or not letters
    pattern = np.any([np.full((size, size), is_full), *(m.floats for m in letters.values())], 0)
    blocks = connected_components(pattern, directed=False)[1]
    units = {
        f"{prefix}_{i}_{j}": Matrix(size, {(i, j): 1})
        for i, j in combinations_with_replacement(range(size), 2)
        if blocks[i] == blocks[j]
    }
    for name, unit in units.items() if span.members else ():
        span.offer(name, unit)
    is_spanned = span.has(sum(np.bincount(blocks) ** 2))
    basis = span.members if is_spanned else dict(list(units.items())[:-1])
    return System.of((basis | dict(letters) | (units if is_full else {})).items(), given)


def _weyl_operators(matrices: Iterable[Matrix]) -> list[Matrix]:
    """The unitaries Σ ωᵃᵏ P_a of complete measurements, if those commute up to phases.

    Their products have one term each. In a large system that is far less work than the projectors.
    """
    found = [
        m for m in matrices if m.size > _SMALL_SIZE and _is_short(m) and m @ m == m == m.adjoint()
    ]
    partners = (
        tuple(q for q in found if q == p or abs(p.floats @ q.floats).max() < _ZERO) for p in found
    )
    bases = [own for own in dict.fromkeys(partners) if own and len(own) == own[0].size]

    def unitary(basis: Sequence[Matrix], k: int) -> Matrix:
        return reduce(
            add, (p * root_of_unity(Fraction(a * k, p.size)) for a, p in enumerate(basis))
        )

    arrays = [unitary(basis, 1).floats for basis in bases]
    if len(bases) < 2 or any(
        abs(np.vdot(u @ v, v @ u)) < len(u) - _ZERO for u, v in combinations(arrays, 2)
    ):
        return []
    return [unitary(basis, k) for basis in bases for k in range(1, len(basis) // 2 + 1)]


def _has_norm(matrix: Matrix) -> bool:
    """Whether it has at most two singular values, so that `norms` reads a bound off the rules."""
    h = matrix.adjoint() @ matrix
    return len(independent(m.entries for m in (Matrix.identity(h.size), h, h @ h))) < 3


def _is_short(matrix: Matrix) -> bool:
    return height_bits(matrix.entries.values()) <= _SHORT_BITS


class _Span:
    """Of 1, some members and their adjoints."""

    def __init__(self, size: int) -> None:
        self.members: dict[str, Matrix] = {}
        self._vectors = [np.eye(size, dtype=complex).ravel() / size**0.5]
        self._rows = np.array(self._vectors)

    def holds(self, matrix: Matrix) -> bool:
        return not matrix.entries or _apart(self._rows, matrix.floats)[0] < _ZERO

    def has(self, dimension: int) -> bool:
        return len(self._vectors) == dimension and self._is_steady()

    def _is_steady(self) -> bool:
        return bool(np.linalg.cond(np.array(self._vectors)) < _WORST_CONDITION)

    def offer(self, name: str, matrix: Matrix) -> bool:
        """Make it a member, if it is a good one."""
        if not (_is_short(matrix) and 1 / 8 <= np.linalg.norm(matrix.floats, 2) <= 8):
            return False
        rows, vectors = self._rows, []
        for array in (matrix.floats, matrix.floats.conj().T):
            distance, direction = _apart(rows, array)
            if distance > _APART:
                rows = np.vstack([rows, direction])
                vectors.append(array.ravel() / np.linalg.norm(array))
            elif distance > _ZERO or not vectors:
                return False
        if not _has_norm(matrix):
            return False
        self.members[name], self._rows = matrix, rows
        self._vectors += vectors
        return True

    def close(self, names: Iterator[str]) -> bool:
        """Offer the members' products. Whether that ends in a good basis of an algebra."""
        factors = list(dict.fromkeys(m for a in self.members.values() for m in (a, a.adjoint())))
        words, missed, name = list(factors), [], next(names)
        for word in words:
            for factor in factors:
                array = word.floats @ factor.floats
                if abs(array).max() < _ZERO or _apart(self._rows, array)[0] < _ZERO:
                    continue
                whole = word @ factor
                # If only its Hermitian part is new, or only the rest, more symmetries keep that.
                parts = [(whole + whole.adjoint() * sign) * Fraction(1, 2) for sign in (1, -1)]
                choices = [*parts, whole] if any(map(self.holds, parts)) else [whole]
                if new := next((m for m in choices if self.offer(name, m)), None):
                    words += [new, new.adjoint()]
                    name = next(names)
                else:
                    missed.append(whole)
        return self._is_steady() and all(map(self.holds, missed))


def _apart(rows: np.ndarray, array: np.ndarray) -> tuple[float, np.ndarray]:
    """The sine of its angle with the span of orthonormal rows, and the direction out of that."""
    rest = array.ravel() / np.linalg.norm(array)
    for _ in range(2):
        rest = rest - (rows.conj() @ rest) @ rows
    distance = float(np.linalg.norm(rest))
    return distance, rest / (distance or 1)
