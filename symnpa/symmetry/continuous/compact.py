"""Compact Lie algebras of affine derivations, decided exactly.

A Lie algebra of matrices generates a group with a compact closure if and only if its trace form
tr(XY) is negative definite and each element of a basis is elliptic: diagonalisable, with imaginary
eigenvalues. The first makes it a sum of a compact semisimple algebra and a centre, and the second
makes the centre's flows bounded. With a finite group that normalises it, it stays compact.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from symnpa.errors import TooLargeError
from symnpa.groups.permutations import inverse, orbits
from symnpa.numbers.algebraic import Number, is_real, reciprocal, sign, simplest
from symnpa.numbers.vectors import Vector, reduced
from symnpa.symmetry.continuous.derivations import (
    ONE,
    Entry,
    Matrix,
    as_matrix,
    bracket,
    combinations,
    primitive,
    product,
    trace_of_product,
)
from symnpa.symmetry.continuous.elimination import Allowance, Row, null_space
from symnpa.symmetry.group import SymmetryGroup


class Spanned:
    """Independent matrices, in the order in which they were added."""

    def __init__(self, allowance: Allowance, matrices: Iterable[Matrix] = ()) -> None:
        self.allowance = allowance
        self.basis: list[Matrix] = []
        self._echelon: dict[Entry, Matrix] = {}
        for matrix in matrices:
            self.add(matrix)

    def add(self, matrix: Matrix) -> bool:
        """Add the matrix, unless it lies in the span."""
        rest = matrix
        self.allowance.spend(len(self._echelon) // 8)
        for lead, row in self._echelon.items():
            if lead in rest:
                self.allowance.multiply(rest[lead], len(row) + len(rest))
                rest = reduced(rest, {lead: row})
        if rest:
            scale = reciprocal(rest[lead := min(rest)])
            self._echelon[lead] = {at: simplest(c * scale) for at, c in rest.items()}
            self.basis.append(matrix)
        return bool(rest)


def generated(
    matrices: Sequence[Matrix], group: SymmetryGroup, allowance: Allowance, closed: int = 0
) -> Iterator[Matrix]:
    """A basis of the least Lie algebra that holds the matrices and that the group normalises.

    The first `closed` matrices are known to be a basis of a Lie algebra.
    """
    actions = [
        [as_matrix(group.algebra, group.images(h)) | {(ONE, ONE): 1} for h in (g, inverse(g))]
        for g in group.generators
    ]
    span = Spanned(allowance, matrices)
    for k, matrix in enumerate(span.basis):
        yield matrix
        following = [product(product(a, matrix, allowance), b, allowance) for a, b in actions]
        if k >= closed:
            following += [bracket(earlier, matrix, allowance) for earlier in span.basis[:k]]
        for other in filter(None, following):
            span.add(primitive(other))


def is_compact(basis: Sequence[Matrix], allowance: Allowance) -> bool:
    """Whether the Lie algebra with this basis belongs to a compact group."""
    if all(map(_is_skew, basis)):
        return True
    if not all(map(_may_turn, basis)):
        return False
    allowance.spend(len(basis) * sum(map(len, basis)))
    form = [[-trace_of_product(a, b) for b in basis[: k + 1]] for k, a in enumerate(basis)]
    return _is_positive(form, allowance) and all(is_elliptic(m, allowance) for m in basis)


def is_elliptic(matrix: Matrix, allowance: Allowance) -> bool:
    """Whether exp(tX) is bounded.

    By Hermite's criterion, that is so if the trace form is positive on the powers of iX.
    """
    if _is_skew(matrix):
        return True
    powers = Spanned(allowance)
    power: Matrix = {(x, x): 1 for at in matrix for x in at}
    while powers.add(power):
        power = product(power, matrix, allowance)
    form: list[list[Number]] = []
    for j, a in enumerate(powers.basis):
        allowance.spend(len(a) * j)
        traces = [trace_of_product(a, b) for b in powers.basis[: j + 1]]
        if any(traces[(j + 1) % 2 :: 2]):
            return False
        form.append([-t if (j + k) % 4 else t for k, t in enumerate(traces)])
    return _is_positive(form, allowance)


def compact_part(basis: list[Matrix], group: SymmetryGroup, allowance: Allowance) -> list[Matrix]:
    """A compact subalgebra that the group normalises, of a Lie algebra that it normalises.

    There may be many largest ones, and this need not be one. It grows from the rotations about the
    group's centre, by each element of the basis that leaves it compact.
    """
    found: list[Matrix] = []
    with suppress(TooLargeError):
        rotations = _rotations(basis, group, allowance)
        found = _joined([], rotations, group, allowance, len(rotations))
        for matrix in [*([] if found else rotations), *basis]:
            if _may_turn(matrix) and Spanned(allowance, found).add(matrix):
                found = _joined(found, [matrix], group, allowance, len(found))
    return found


def _joined(
    found: list[Matrix], more: list[Matrix], group: SymmetryGroup, allowance: Allowance, closed: int
) -> list[Matrix]:
    """What both generate if that is compact, and else `found`."""
    larger = []
    for matrix in generated([*found, *more], group, allowance, closed):
        if not _may_turn(matrix):
            return found
        larger.append(matrix)
    return larger if is_compact(larger, allowance) else found


def _may_turn(matrix: Matrix) -> bool:
    square = trace_of_product(matrix, matrix)
    return is_real(square) and sign(square) < 0


def _rotations(basis: list[Matrix], group: SymmetryGroup, allowance: Allowance) -> list[Matrix]:
    """The subalgebra that keeps Σ |X − centre|², for a centre that the group fixes."""
    centre = _centre(group)
    rows: dict[Entry, Row] = defaultdict(lambda: defaultdict(int))
    for k, matrix in enumerate(basis):
        for (x, y), c in matrix.items():
            rows[x, ONE][k] += c if y == ONE else c * centre.get(y, 0)
            if y != ONE:
                rows[x, y][k] += c
                rows[y, x][k] += c.conjugate()
    conditions = [{k: c for k, c in row.items() if c} for row in rows.values()]
    return combinations(null_space(conditions, range(len(basis)), allowance, real=True), basis)


def _centre(group: SymmetryGroup) -> Vector[int]:
    """The constant term of each letter's average over the group."""
    means: Vector[int] = {}
    for orbit in orbits(group.generators, len(group.points)):
        total = sum(group.points[k].constant for k in orbit)
        means |= dict.fromkeys(orbit, total * Fraction(1, len(orbit)))
    return {letter: means[point] for letter, point in enumerate(group._letter_points)}


def _is_skew(matrix: Matrix) -> bool:
    conjugates = {c: -c.conjugate() for c in set(matrix.values())}
    return all(matrix.get((y, x)) == conjugates[c] for (x, y), c in matrix.items())


def _is_positive(triangle: list[list[Number]], allowance: Allowance) -> bool:
    """Whether the symmetric matrix with this lower triangle is real and positive definite."""
    while triangle:
        *last, pivot = triangle.pop()
        if not (is_real(pivot) and all(map(is_real, last)) and sign(pivot) > 0):
            return False
        scale = reciprocal(pivot)
        for k, c in enumerate(last):
            if factor := c * scale:
                allowance.multiply(factor, k + 1)
                triangle[k] = [a - factor * b for a, b in zip(triangle[k], last, strict=False)]
    return True
