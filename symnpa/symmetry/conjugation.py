"""An antilinear symmetry, which makes the blocks real.

Conjugating the coefficients is one if they are all real. Otherwise it may become one when some
letters change sign as well, as all spins do under time reversal.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from symnpa.algebra import Polynomial, Terms, Word
from symnpa.algebra.relations import rule_terms
from symnpa.numbers.algebraic import Number, is_real, real_part, reciprocal
from symnpa.symmetry.group import SymmetryGroup


def reversal_signs(
    group: SymmetryGroup, fixed: Sequence[Polynomial], lines: Sequence[Polynomial]
) -> tuple[int, ...] | None:
    """The sign of each letter under such a symmetry that commutes with the group, if there is one.

    It must fix the polynomials `fixed`, and send each of the `lines` to a multiple of itself.
    """
    algebra = group.algebra

    def conditions() -> Iterator[tuple[Word, Number]]:
        """Words whose sign is + if the number is real, and − if it is imaginary."""
        for polynomial in fixed:
            yield from polynomial.terms.items()
        for terms in (*rule_terms(algebra), *(p.terms for p in lines)):
            yield from _relative(terms)
        yield from (((k, j), 1) for k, j in enumerate(algebra.adjoints))
        for g in group.generators:
            for letter, image in enumerate(group.images(g)):
                yield from (((letter, *word), c) for word, c in image.terms.items())

    # Linear equations modulo 2. Bit 0 holds the right side, and bit k + 1 stands for letter k.
    pivots: dict[int, int] = {}
    for word, c in conditions():
        if not is_real(c) and real_part(c):
            return None
        row = _bits(word) | (not is_real(c))
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row == 1:
            return None
        if row:
            pivots[row.bit_length()] = row
    solution = 1
    for length, row in sorted(pivots.items()):
        solution |= (row & solution).bit_count() % 2 << length - 1
    return tuple(-1 if solution >> k + 1 & 1 else 1 for k in range(len(algebra.names)))


def is_reversible(polynomial: Polynomial, signs: Sequence[int]) -> bool:
    """Whether conjugation with these signs fixes the polynomial."""
    terms = polynomial.terms.items()
    return all(c.conjugate() * math.prod(signs[k] for k in word) == c for word, c in terms)


def _relative(terms: Terms) -> Iterable[tuple[Word, Number]]:
    (first, lead), *others = terms.items()
    return ((first + word, c * reciprocal(lead)) for word, c in others)


def _bits(word: Word) -> int:
    bits = 0
    for letter in word:
        bits ^= 2 << letter
    return bits
