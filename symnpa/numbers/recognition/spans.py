"""A number field from many of its numbers at once.

A minimal polynomial of degree D and height H takes D·H bits to find, and H itself grows with D.
But among half again as many as D numbers x θ^k, with small k, the relations are short, and take far
fewer bits. They leave a lattice of rank D, and tell how θ acts on it. Its characteristic polynomial
is that of θ, as in block Krylov methods, and the numbers x have small coordinates in that lattice.
"""

import math
from collections.abc import Sequence
from typing import Any

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from symnpa.numbers.recognition.lattice import Lattice, height, lll, powers

_DEPTH = 3
_GAP = 4
"""By so many bits the relations must be shorter than all else, to be taken for all."""

Span = tuple[fmpz_poly, list[fmpq_poly] | None]


def spanned(root: Any, numbers: Sequence[Any], size: int, bits: int, most_fed: int) -> Span | None:
    """The minimal polynomial of θ, from a lattice of about this size, and a basis for the numbers.

    The first of them is 1. There is no basis unless those that were used lie in Q(θ).
    """
    depth = max(_DEPTH, math.ceil(size / len(numbers)))
    count = math.ceil(size / depth)
    # Keep the first two, and draw the others evenly.
    rest = numbers[2:]
    sample = [*numbers[:2], *(rest[k * len(rest) // (count - 2)] for k in range(count - 2))]
    products = [(x * power).mid() for power in powers(root, depth) for x in sample]
    lattice, tried = Lattice(products, bits), 0
    while lattice.fed < most_fed and lattice.feed(8 * size):
        rows = lattice.rows.tolist()
        rank = len(rows) - next((k for k, r in enumerate(rows) if not lattice.vanishes(r)), 0)
        relations, others = rows[:-rank], rows[-rank:]
        if len(relations) <= tried or max(map(height, relations)) + _GAP > min(map(height, others)):
            continue
        # The relations must give the highest products in terms of the lower ones.
        if fmpz_mat([row[-count:] for row in relations]).rank() < count:
            continue
        tried = len(relations)
        # The last columns of the inverse are the products' coordinates, modulo the relations.
        inverse = fmpq_mat(lattice.rows).inv().numer_denom()[0].transpose().tolist()
        coordinates = fmpz_mat(lll(inverse[-rank:])).transpose().tolist()
        action = _action(coordinates[:-count], coordinates[count:])
        if action is not None:
            return in_powers(action, fmpq_mat(coordinates[:1]))
    return None


def _action(before: list[list[fmpz]], after: list[list[fmpz]]) -> fmpq_mat | None:
    """The matrix M with before · M = after, if there is just one."""
    a, b = fmpq_mat(before), fmpq_mat(after)
    if fmpz_mat(before).rank() < a.ncols():
        return None
    action = (a.transpose() * a).solve(a.transpose() * b)
    return action if a * action == b else None


def in_powers(action: fmpq_mat, one: fmpq_mat) -> Span:
    """The minimal polynomial of θ, and the basis as polynomials in θ, if they all are."""
    if (krylov := _krylov(action, one)) is None:
        return action.minpoly().numer(), None
    inverse = krylov.inv()
    last = fmpq_mat(krylov.tolist()[-1:]) * action * inverse
    return fmpq_poly([*(-last).entries(), 1]).numer(), list(map(fmpq_poly, inverse.tolist()))


def denominator_bits(action: fmpq_mat, one: fmpq_mat) -> float:
    """Of a typical member of the lattice, as a polynomial in θ."""
    if (krylov := _krylov(action, one)) is None:
        return math.inf
    member = fmpq_mat([[k * k + 1] for k in range(one.ncols())])
    return krylov.transpose().solve(member).numer_denom()[1].bit_length()


def _krylov(action: fmpq_mat, one: fmpq_mat) -> fmpq_mat | None:
    """The coordinates of the powers of θ, if those span the lattice."""
    rows = [one]
    while len(rows) < one.ncols():
        rows.append(rows[-1] * action)
    krylov = fmpq_mat([row.entries() for row in rows])
    return krylov if krylov.numer_denom()[0].rank() == len(rows) else None
