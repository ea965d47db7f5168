"""Permutation groups for tests: many small ones, with all three types of irreps."""

import itertools
import math

from symnpa.groups.permutation_group import PermutationGroup


def from_cycles(degree, *cycles):
    images = list(range(degree))
    for cycle in map(list, cycles):
        for point, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            images[point] = image
    return tuple(images)


def cyclic(n):
    return PermutationGroup(n, [from_cycles(n, range(n))])


def dihedral(n):
    return PermutationGroup(n, [from_cycles(n, range(n)), [-k % n for k in range(n)]])


def symmetric(n):
    return PermutationGroup(n, [from_cycles(n, range(n)), from_cycles(n, (0, 1))])


def affine(n, factor):
    """The maps k → k + 1 and k → factor·k modulo n."""
    return PermutationGroup(n, [from_cycles(n, range(n)), [factor * k % n for k in range(n)]])


def linear(p, *matrices):
    """2 × 2 matrices modulo p, acting on vectors."""
    vectors = list(itertools.product(range(p), repeat=2))
    return PermutationGroup(
        p * p,
        [
            [vectors.index(((a * u + b * v) % p, (c * u + d * v) % p)) for u, v in vectors]
            for a, b, c, d in matrices
        ],
    )


def product(*groups):
    degree, offset, generators = sum(group.degree for group in groups), 0, []
    for group in groups:
        end = offset + group.degree
        generators += [
            (*range(offset), *(offset + k for k in g), *range(end, degree))
            for g in group.generators
        ]
        offset = end
    return PermutationGroup(degree, generators)


def signed(n):
    """The signed permutations of n things, of order 2ⁿ n!."""
    pairs = [[2 * g[k // 2] + k % 2 for k in range(2 * n)] for g in symmetric(n).generators]
    return PermutationGroup(2 * n, [*pairs, from_cycles(2 * n, (0, 1))])


QUATERNION = linear(3, (0, 2, 1, 0), (1, 1, 1, 2))

# Each with its order.
SMALL_GROUPS = {
    "trivial": (PermutationGroup(3), 1),
    "redundant": (PermutationGroup(3, [(0, 1, 2), (1, 0, 2), (1, 0, 2)]), 2),
    **{f"cyclic-{n}": (cyclic(n), n) for n in (2, 3, 4, 5, 12)},
    **{f"dihedral-{2 * n}": (dihedral(n), 2 * n) for n in (3, 4, 7, 12, 20)},
    **{f"symmetric-{n}": (symmetric(n), math.factorial(n)) for n in (4, 5)},
    "klein": (product(cyclic(2), cyclic(2)), 4),
    "abelian": (product(cyclic(2), cyclic(6), cyclic(2)), 24),
    "dihedral-times-cyclic": (product(dihedral(4), cyclic(3)), 24),
    "quaternion": (QUATERNION, 8),
    "quasidihedral": (affine(8, 3), 16),
    "frobenius-21": (affine(7, 2), 21),
    "frobenius-39": (affine(13, 3), 39),
    "affine-16": (affine(16, 3), 64),
    "SL(2,3)": (linear(3, (1, 1, 0, 1), (0, 2, 1, 0)), 24),
    "GL(2,3)": (linear(3, (1, 1, 0, 1), (0, 1, 1, 0)), 48),
    "SL(2,5)": (linear(5, (1, 1, 0, 1), (0, 4, 1, 0)), 120),
    "A5": (PermutationGroup(5, [from_cycles(5, range(5)), from_cycles(5, range(3))]), 60),
    "signed-3": (signed(3), 48),
}
