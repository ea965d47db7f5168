"""The group that some affine automorphisms generate, if it is finite."""

import math
import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symnpa.algebra import Algebra, Images, Polynomial, Terms, algebra_letters
from symnpa.algebra.images import images_text
from symnpa.errors import InputError, TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import orbit_action
from symnpa.symmetry.group import SymmetryGroup

MOST_POINTS = 10_000
_RANDOM_PRODUCTS = 40


def generated_group(algebra: Algebra, maps: Sequence[Images]) -> SymmetryGroup:
    """The group as permutations of the letters' orbits, which close exactly if it is finite."""
    letters = algebra_letters(algebra)
    suspicious = 3 * len(set(letters)) + 30

    def watch(done: int, found: int) -> None:
        if found > MOST_POINTS:
            raise TooLargeError(
                f"the symmetries send the operators to over {MOST_POINTS:,} different ones: "
                "the group is not finite, or is too large"
            )
        if done == suspicious < found:
            _refuse_infinite_order(algebra, maps)

    points, permutations = orbit_action(letters, maps, affine_image, watch)
    return SymmetryGroup(algebra, tuple(points), PermutationGroup(len(points), permutations))


def affine_image(images: Sequence[Polynomial], p: Polynomial) -> Polynomial:
    """`p.substitute(images)` for degree at most one, without a look at the other images."""
    one: Terms = {(): 1}
    parts = ((c, images[word[0]].terms if word else one) for word, c in p.terms.items())
    pairs = ((word, c * d) for c, terms in parts for word, d in terms.items())
    return Polynomial.of(images[0].algebra, pairs)


def _refuse_infinite_order(algebra: Algebra, maps: Sequence[Images]) -> None:
    """Look for an element of infinite order, which by Schur's theorem an infinite group has."""
    matrices = [_matrix(algebra, images) for images in maps]
    for number, (images, matrix) in enumerate(zip(maps, matrices, strict=True), 1):
        if _has_infinite_order(matrix):
            raise InputError(
                f"symmetry {number} ({images_text(algebra, images)}) has infinite order, "
                "and the group must be finite"
            )
    chooser = random.Random(0)
    for count in range(_RANDOM_PRODUCTS):
        word = [chooser.randrange(len(maps)) for _ in range(2 + count // 3)]
        if _has_infinite_order(np.linalg.multi_dot([matrices[k] for k in word])):
            raise InputError(
                "the group is not finite: the product of symmetries "
                f"{', '.join(str(k + 1) for k in word)} has infinite order"
            )


def _matrix(algebra: Algebra, images: Images) -> np.ndarray:
    """The action on 1 and the irreducible letters."""
    words = [(), *((k,) for k in range(len(images)) if (k,) not in algebra.rules)]
    rows: list[Terms] = [{(): 1}, *(images[word[0]].terms for word in words[1:])]
    return np.array([[complex(row.get(word, 0)) for word in words] for row in rows])


def _has_infinite_order(matrix: np.ndarray) -> bool:
    """Whether an eigenvalue is clearly no root of unity, or the matrix has a Jordan block."""
    tolerance = 1e-12 * max(len(matrix), float(np.linalg.norm(matrix))) ** 2
    if not tolerance < 1e-6:
        return False  # Floats cannot tell.
    order = 1
    for value in np.linalg.eigvals(matrix):
        turn = Fraction(np.angle(value) / math.tau).limit_denominator(MOST_POINTS)
        if abs(value - np.exp(1j * math.tau * turn)) > tolerance:
            return True
        order = math.lcm(order, turn.denominator)
    error = np.linalg.matrix_power(matrix, order) - np.eye(len(matrix))
    return bool(abs(error).max() > 100 * order * tolerance)
