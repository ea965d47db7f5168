"""A basis of a trusted system that a group only permutes, up to phases.

If a normal abelian subgroup has as many characters on the system's algebra as that has dimensions,
its joint eigenvectors are multiples of unitaries, and the whole group permutes them. For the
Clifford group they are the Weyl operators, in whichever basis the matrices were written.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from math import lcm
from operator import add, matmul

from symnpa import engine
from symnpa.algebra import Polynomial
from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.system import System
from symnpa.errors import TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, orbits
from symnpa.limits import search_seconds
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Algebraic, reciprocal, root_of_unity, sqrt
from symnpa.symmetry.group import SymmetryGroup

Character = tuple[Fraction, ...]


def working_basis(group: SymmetryGroup, system: System, letters: range) -> list[Matrix]:
    """Such a basis if one is found, and else the system's own, with its projectors centred."""
    own = [system.matrices[k] for k in system.basis]
    images = [
        image for g in group.generators for image in group.images(g)[letters.start : letters.stop]
    ]
    is_kept = all(k in letters for image in images for word in image.terms for k in word)
    points = [group._letter_points[letters[k]] for k in system.basis]
    moved = (group.points[g[k]] for g in group.generators for k in points)
    if is_kept and any(len(image.terms) > 1 for image in moved):
        with suppress(engine.GapTimeoutError, TooLargeError):
            if found := _eigenbasis(group, system, letters, points):
                return found
    return [m.traceless() if m @ m == m == m.adjoint() else m for m in own]


def _eigenbasis(
    group: SymmetryGroup, system: System, letters: range, seeds: list[int]
) -> list[Matrix] | None:
    kept = [
        k
        for orbit in orbits(group.generators, len(group.points))
        if set(seeds) & set(orbit)
        for k in orbit
    ]
    place = {k: j for j, k in enumerate(kept)}
    image = PermutationGroup(len(kept), ([place[g[k]] for k in kept] for g in group.generators))
    matrices = [system.matrix(group.points[k].terms, letters.start) for k in kept]
    is_real = group.algebra.is_real and all(p.is_real for p in group.points)

    def conjugate(matrix: Matrix) -> Matrix:
        terms = Polynomial(group.algebra, system.terms(matrix) or {}).conjugate().terms
        return system.matrix(terms)

    size, starts = len(system.basis) + 1, [place[k] for k in seeds]
    for generators in image.ask("NormalAbelianSubgroups", search_seconds() or 1, size=size):
        if found := _unitaries(generators, matrices, starts, conjugate if is_real else None):
            return found
    return None


def _unitaries(
    generators: Sequence[Permutation],
    matrices: Sequence[Matrix],
    seeds: Sequence[int],
    conjugate: Callable[[Matrix], Matrix] | None,
) -> list[Matrix] | None:
    """One for each character but the trivial. A real problem's `conjugate` must permute them."""
    orders = [lcm(*map(len, orbits([g], len(matrices)))) for g in generators]
    found: dict[Character, Matrix] = {}
    for character in product(*([Fraction(k, n) for k in range(n)] for n in orders)):
        if not any(character):
            continue
        inverse = tuple(-turn % 1 for turn in character)
        if inverse in found:
            found[character] = found[inverse].adjoint()
            continue
        parts = (_projected(seed, generators, orders, character, matrices) for seed in seeds)
        unitary = next((u for part in parts for u in _normalised(part, lcm(*orders))), None)
        if unitary is None:
            return None
        if conjugate and conjugate(unitary) not in (unitary, unitary.adjoint()):
            return None
        is_skew = conjugate is None and unitary.adjoint() == unitary * -1
        found[character] = unitary * IMAGINARY_UNIT if is_skew else unitary
    return list(found.values())


def _projected(
    seed: int,
    generators: Sequence[Permutation],
    orders: Sequence[int],
    character: Character,
    matrices: Sequence[Matrix],
) -> Matrix:
    """Σ χ(g) g(seed) over the subgroup."""
    images = [(seed, Fraction(0))]
    for g, order, turn in zip(generators, orders, character, strict=True):
        last = images
        for _ in range(order - 1):
            last = [(g[k], t + turn) for k, t in last]
            images = images + last
    return reduce(add, (matrices[k] * root_of_unity(turn) for k, turn in images))


def _normalised(matrix: Matrix, exponent: int) -> Iterator[Matrix]:
    """Its positive multiple that is a unitary of finite order, if there is one with our numbers."""
    one, square = Matrix.identity(matrix.size), matrix.adjoint() @ matrix
    if square.entries and not isinstance(square.mean, Algebraic) and square == one * square.mean:
        unitary = matrix * reciprocal(sqrt(square.mean))
        phase = reduce(matmul, [unitary] * exponent).mean
        if phase ** lcm(24, 2 * exponent) == 1:
            yield unitary
