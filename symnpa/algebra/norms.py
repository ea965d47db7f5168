"""Bounds on the letters' norms, which follow from the rules or from positive operators."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import arb

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra, word_order
from symnpa.numbers.algebraic import Number, ball, is_real, reciprocal, sign

_HALF = Fraction(1, 2)


def norm_bounds(algebra: Algebra, positives: Sequence[Polynomial]) -> dict[int, arb]:
    """A number above the norm of each letter for which one is found."""
    letters = range(len(algebra.names))
    found = [bound for letter in letters for bound in _by_rules(algebra, letter)]
    found += [bound for p in positives for bound in _by_ellipsoid(p)]
    norms: dict[int, arb] = {}
    for letter, enclosure in found:
        for a in (letter, algebra.adjoints[letter]):
            norms[a] = min(enclosure.upper(), norms.get(a, enclosure.upper()))
    return norms


def _by_rules(algebra: Algebra, letter: int) -> Iterator[tuple[int, arb]]:
    """If h = a*a obeys h² = αh + β, as it does for projectors, unitaries and fermions."""
    h = Polynomial.word(algebra, algebra.adjoints[letter], letter)
    largest, square = max(h.terms, key=word_order, default=()), h * h
    alpha = square.terms.get(largest, 0) * reciprocal(h.terms.get(largest, 1))
    if not (beta := square - h * alpha).degree:
        middle = alpha * _HALF
        yield letter, _reach(middle, middle * middle + beta.constant).upper().sqrt()


def _by_ellipsoid(p: Polynomial) -> Iterator[tuple[int, arb]]:
    """If p = ρ − Σ α (a − c)*(a − c), with each α > 0."""
    algebra, rest, axes = p.algebra, p, []
    for word, c in p.terms.items():
        if len(word) == 2 and algebra.adjoints[word[0]] == word[1] and is_real(c) and sign(c) < 0:
            centre = p.terms.get(word[:1], 0) * reciprocal(-c) * _HALF
            shifted = Polynomial.word(algebra, word[1]) - centre
            rest -= shifted.adjoint() * shifted * c
            axes.append((word[1], centre, -c))
    if not rest.degree:
        yield from ((a, _reach(c, rest.constant * reciprocal(alpha))) for a, c, alpha in axes)


def _reach(centre: Number, squared_radius: Number) -> arb:
    return abs(ball(centre)) + abs(ball(squared_radius)).upper().sqrt()
