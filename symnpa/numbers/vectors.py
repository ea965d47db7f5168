"""Sparse vectors of exact numbers, and Gaussian elimination on them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from symnpa.numbers.algebraic import Number, reciprocal, simplest

Key = TypeVar("Key")
Vector = dict[Key, Number]
"""The nonzero coordinates."""


def echelon(
    vectors: Iterable[Vector[Key]], lead: Callable[[Vector[Any]], Key] = max
) -> dict[Key, Vector[Key]]:
    """The reduced echelon basis of their span, by leading key. If `lead` goes by an order of the
    keys, it depends only on the span.
    """
    basis: dict[Key, Vector[Key]] = {}
    for vector in vectors:
        _extend(basis, vector, lead)
    return basis


def independent(vectors: Iterable[Vector[Any]]) -> list[int]:
    """The places of the vectors that do not lie in the span of earlier ones."""
    basis: dict[Any, Vector[Any]] = {}
    return [place for place, vector in enumerate(vectors) if _extend(basis, vector, max)]


def _extend(
    basis: dict[Key, Vector[Key]], vector: Vector[Key], lead: Callable[[Vector[Any]], Key]
) -> bool:
    if rest := reduced(vector, basis):
        first = lead(rest)
        scale = reciprocal(rest[first])
        rest = {key: simplest(c * scale) for key, c in rest.items()}
        for key, other in basis.items():
            if first in other:
                basis[key] = reduced(other, {first: rest})
        basis[first] = rest
    return bool(rest)


def reduced(vector: Vector[Key], basis: Mapping[Key, Vector[Key]]) -> Vector[Key]:
    """The vector modulo the span of an `echelon` basis: empty if it lies in the span."""
    rest = dict(vector)
    for first, factor in vector.items():
        for key, c in basis.get(first, {}).items():
            rest[key] = rest.get(key, 0) - factor * c
    return {key: simplest(c) for key, c in rest.items() if c}


def combinations_of(
    vectors: Iterable[Vector[Key]], spanning: Sequence[Vector[Key]]
) -> list[list[Number] | None]:
    """Each vector as a combination of `spanning`, or None if it is not one.

    Of dependent vectors in `spanning`, the earliest are used.
    """
    count, places = len(spanning), dict[Key, int]()

    def numbered(vector: Vector[Key]) -> Vector[int]:
        return {count + places.setdefault(key, len(places)): c for key, c in vector.items()}

    # The first coordinates, which are eliminated last, keep track of the combination.
    basis = echelon({**numbered(vector), k: -1} for k, vector in enumerate(spanning))
    rests = (reduced(numbered(vector), basis) for vector in vectors)
    return [
        None if max(rest, default=-1) >= count else [rest.get(k, 0) for k in range(count)]
        for rest in rests
    ]


def dot(left: Vector[Key], right: Mapping[Key, Number]) -> Number:
    return simplest(sum(c * right[key] for key, c in left.items() if key in right))
