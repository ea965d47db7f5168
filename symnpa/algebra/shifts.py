"""The same algebra in letters that are shifted and scaled."""

from collections.abc import Sequence
from dataclasses import replace

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra
from symnpa.numbers.algebraic import Number, reciprocal, simplest


def shifted_algebra(
    algebra: Algebra, shifts: Sequence[Number], scales: Sequence[Number] = ()
) -> Algebra:
    """The algebra in the letters (X − shift)/scale. Each rule keeps its left side."""
    changes = list(zip(shifts, scales or [1] * len(shifts), strict=True))
    free = Algebra(algebra.names, algebra.adjoints, algebra.factors, {})
    originals = [Polynomial.word(free, k) * a + b for k, (b, a) in enumerate(changes)]
    rules = {}
    for left, right in algebra.rules.items():
        relation = Polynomial(free, {**right, left: -1}).substitute(originals)
        factor = -reciprocal(relation.terms[left])
        rules[left] = {
            word: simplest(factor * c) for word, c in relation.terms.items() if word != left
        }
    names = tuple(
        name if (shift, scale) == (0, 1) else f"({(Polynomial.word(free, k) - shift) / scale})"
        for k, (name, (shift, scale)) in enumerate(zip(algebra.names, changes, strict=True))
    )
    return replace(algebra, names=names, rules=rules, relations=(), systems=(), stated=None)
