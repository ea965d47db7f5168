"""Projective measurements among an algebra's letters."""

from collections.abc import Sequence
from functools import lru_cache

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra, Terms, Word


def projector_rules(letters: Sequence[int]) -> dict[Word, Terms]:
    """The rules that make these letters orthogonal projectors."""
    return {(a, b): {(a,): 1} if a == b else {} for a in letters for b in letters}


def measurements(algebra: Algebra) -> tuple[tuple[int, ...], ...] | None:
    """The letters of each measurement, if orthogonal projectors are all that the algebra has.

    A measurement of d outcomes has d − 1 letters; the last projector is 1 minus their sum.
    """
    found = free_measurements(algebra)
    return found if sum(map(len, found)) == len(algebra.names) else None


@lru_cache(maxsize=8)
def free_measurements(algebra: Algebra) -> tuple[tuple[int, ...], ...]:
    """The sets of letters that are orthogonal projectors, and occur in no other rule."""
    met: dict[int, dict[Word, Terms]] = {letter: {} for letter in range(len(algebra.names))}
    for left, right in algebra.rules.items():
        for letter in {*left, *(letter for word in right for letter in word)}:
            met[letter][left] = right
    partners = {tuple(sorted({k for left in own for k in left})) for own in met.values()}

    def is_measurement(letters: tuple[int, ...]) -> bool:
        rules = {left: right for k in letters for left, right in met[k].items()}
        return rules == projector_rules(letters) and all(algebra.adjoints[k] == k for k in letters)

    return tuple(filter(is_measurement, sorted(filter(None, partners))))


def projectors(algebra: Algebra, letters: Sequence[int]) -> list[Polynomial]:
    """All projectors of the measurement with these letters, the last one too."""
    last: Terms = {(): 1, **{(letter,): -1 for letter in letters}}
    return [*(Polynomial(algebra, {(letter,): 1}) for letter in letters), Polynomial(algebra, last)]
