"""The same algebra in letters shifted by constants."""

from collections.abc import Sequence

from symnpa.algebra.numbers import Number
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra


def shifted_algebra(algebra: Algebra, shifts: Sequence[Number]) -> Algebra:
    """The algebra in the letters X − shift. Each rule keeps its left side."""
    free = Algebra(algebra.names, algebra.adjoints, algebra.factors, {})
    originals = [Polynomial.word(free, letter) + shift for letter, shift in enumerate(shifts)]
    rules = {}
    for left, right in algebra.rules.items():
        relation = Polynomial(free, {**right, left: -1}).substitute(originals)
        rules[left] = {word: c for word, c in relation.terms.items() if word != left}
    names = tuple(
        f"({name} - {Polynomial(free, {(): shift})})" if shift else name
        for name, shift in zip(algebra.names, shifts, strict=True)
    )
    return Algebra(
        names,
        algebra.adjoints,
        algebra.factors,
        rules,
        confluent=algebra.confluent,
        parties=algebra.parties,
    )
