"""Affine derivations: maps with D(uv) = D(u) v + u D(v) that send letters to degree at most one.

One is given by the images of all letters, or by its sparse `Matrix` on the irreducible ones.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from symnpa.algebra import Algebra, Images, Polynomial, Terms, Word
from symnpa.algebra.relations import rule_terms
from symnpa.numbers.algebraic import Number, simplest, terms_of
from symnpa.numbers.vectors import Vector
from symnpa.symmetry.continuous.elimination import Allowance, Row

Entry = tuple[int, int]
Matrix = Vector[Entry]
"""At (x, y), the coefficient of the letter y, or of `ONE`, in the image of the letter x."""

ONE = -1


def derived(images: Images, polynomial: Polynomial) -> Polynomial:
    """The image of a polynomial, in its own algebra, under the derivation with these images."""
    return Polynomial.of(
        polynomial.algebra,
        (
            (word[:k] + middle + word[k + 1 :], c if a == 1 else c * a)
            for word, c in polynomial.terms.items()
            for k, letter in enumerate(word)
            for middle, a in images[letter].terms.items()
        ),
    )


def irreducible_letters(algebra: Algebra) -> list[int]:
    return [k for k in range(len(algebra.names)) if (k,) not in algebra.rules]


def as_matrix(algebra: Algebra, images: Images) -> Matrix:
    return {
        (x, word[0] if word else ONE): c
        for x in irreducible_letters(algebra)
        for word, c in images[x].terms.items()
    }


def as_images(algebra: Algebra, matrix: Matrix) -> Images:
    images = [Polynomial(algebra, {})] * len(algebra.names)
    for x, row in _rows(matrix).items():
        images[x] = Polynomial(algebra, {_word(y): c for y, c in row})
    for x in range(len(images)):
        if (x,) in algebra.rules:
            images[x] = derived(tuple(images), Polynomial.word(algebra, x))
    return tuple(images)


def starred(algebra: Algebra, matrix: Matrix) -> Matrix:
    """The derivation X → D(X*)*. It is D if D respects the adjoint."""
    images = as_images(algebra, matrix)
    adjoints = (images[k].adjoint() if images[k] else images[k] for k in algebra.adjoints)
    return as_matrix(algebra, tuple(adjoints))


def combination(pairs: Iterable[tuple[Number, Matrix]]) -> Matrix:
    """Σ coefficient · matrix."""
    return _collected((at, c if a == 1 else a * c) for a, m in pairs for at, c in m.items())


def combinations(coefficients: Iterable[Row], basis: Sequence[Matrix]) -> list[Matrix]:
    """For each row of real coefficients, a positive multiple of that combination of the basis."""
    return [primitive(combination((c, basis[k]) for k, c in row.items())) for row in coefficients]


def primitive(matrix: Matrix) -> Matrix:
    """The positive multiple whose entries are made of coprime integers."""
    rationals = [q for c in set(matrix.values()) for q in terms_of(c).values()]
    scale = Fraction(
        math.lcm(*(q.denominator for q in rationals)), math.gcd(*(q.numerator for q in rationals))
    )
    return combination([(simplest(scale), matrix)])


def product(first: Matrix, second: Matrix, allowance: Allowance) -> Matrix:
    """The map that applies `first` to a letter, and `second` to the result."""
    rows = _rows(second)
    allowance.spend(len(first) + len(second))
    if first:
        allowance.multiply(next(iter(first.values())), sum(len(rows[y]) for _, y in first))
    return _collected(((x, z), a * b) for (x, y), a in first.items() for z, b in rows[y])


def bracket(one: Matrix, other: Matrix, allowance: Allowance) -> Matrix:
    return combination([(1, product(other, one, allowance)), (-1, product(one, other, allowance))])


def trace_of_product(one: Matrix, other: Matrix) -> Number:
    return simplest(sum(c * other[y, x] for (x, y), c in one.items() if (y, x) in other))


def equations(
    algebra: Algebra, polynomials: Iterable[Terms], maps: dict[int, Matrix], allowance: Allowance
) -> list[Row]:
    """The conditions on the coefficients with which a sum of `maps` annihilates each polynomial."""
    moves: dict[int, list[tuple[int, Word, Number]]] = defaultdict(list)
    for unknown, matrix in maps.items():
        for (x, y), c in matrix.items():
            moves[x].append((unknown, _word(y), c))
    polynomials = list(polynomials)
    allowance.spend(
        sum(len(moves[x]) * len(word) for terms in polynomials for word in terms for x in word)
    )
    found: list[Row] = []
    for terms in polynomials:
        rows: dict[Word, Row] = defaultdict(dict)
        for word, c in terms.items():
            for k, letter in enumerate(word):
                for unknown, middle, a in moves[letter]:
                    factor = c if a == 1 else c * a
                    for normal, b in algebra.normal_form(word[:k] + middle + word[k + 1 :]).items():
                        row, term = rows[normal], factor if b == 1 else factor * b
                        if total := row.pop(unknown) + term if unknown in row else term:
                            row[unknown] = total
        found += filter(None, rows.values())
    return found


def generating_rules(algebra: Algebra) -> list[Terms]:
    """Rules among the irreducible letters from which the relations inside each factor follow."""
    longest: float = math.inf
    if algebra.relations and not algebra.confluent:
        longest = max(len(word) for relation in algebra.relations for word in relation.terms)
    return [terms for terms in rule_terms(algebra) if 1 < max(map(len, terms)) <= longest]


def commutators(algebra: Algebra, entries: Iterable[Entry]) -> list[Terms]:
    """The commutators between factors that a map with these entries may fail to annihilate."""
    factors = algebra.factors
    reached = {(x, factors[y]) for x, y in entries if y != ONE and factors[x] != factors[y]}
    pairs = {
        (min(x, y), max(x, y))
        for x, factor in reached
        for y in algebra.factor_letters[factor]
        if (y,) not in algebra.rules
    }
    return [{(x, y): 1, (y, x): -1} for x, y in sorted(pairs)]


def _word(letter: int) -> Word:
    return () if letter == ONE else (letter,)


def _rows(matrix: Matrix) -> dict[int, list[tuple[int, Number]]]:
    rows = defaultdict(list)
    for (x, y), c in matrix.items():
        rows[x].append((y, c))
    return rows


def _collected(pairs: Iterable[tuple[Entry, Number]]) -> Matrix:
    total: Matrix = {}
    for at, c in pairs:
        total[at] = total[at] + c if at in total else c
    return {at: simplest(c) for at, c in total.items() if c}
