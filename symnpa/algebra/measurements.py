"""Projective measurements among an algebra's letters."""

from collections.abc import Sequence
from functools import lru_cache

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra, Terms, Word


def projector_rules(letters: Sequence[int]) -> dict[Word, Terms]:
    """The rules that make these letters orthogonal projectors."""
    return {(a, b): {(a,): 1} if a == b else {} for a in letters for b in letters}


@lru_cache(maxsize=8)
def measurements(algebra: Algebra) -> tuple[tuple[int, ...], ...] | None:
    """The letters of each measurement, if orthogonal projectors are all that the algebra has.

    A measurement of d outcomes has d − 1 letters; the last projector is 1 minus their sum.
    """
    partners: dict[int, set[int]] = {letter: {letter} for letter in range(len(algebra.names))}
    for left in algebra.rules:
        partners[left[0]].update(left)
    found = sorted({tuple(sorted(letters)) for letters in partners.values()})
    rules = {left: right for letters in found for left, right in projector_rules(letters).items()}
    disjoint = sum(map(len, found)) == len(partners)
    if disjoint and rules == algebra.rules and algebra.adjoints == tuple(partners):
        return tuple(found)
    return None


def projectors(algebra: Algebra, letters: Sequence[int]) -> list[Polynomial]:
    """All projectors of the measurement with these letters, the last one too."""
    last: Terms = {(): 1, **{(letter,): -1 for letter in letters}}
    return [*(Polynomial(algebra, {(letter,): 1}) for letter in letters), Polynomial(algebra, last)]
