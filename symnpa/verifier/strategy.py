"""The other side of a bound: the exact value of a state and projective measurements.

Vectors are not normalised, and each party's basis is orthogonal with squared lengths of its own. So
the entries need no square roots, and usually lie in the field of the strategy's moments.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, reduce
from itertools import combinations, islice, product
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, Problem, Word
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Complex, Field
from symnpa.verifier.reading import listed, parts, require

Vector = list[Complex]
Operator = list[tuple[Vector, Vector]]
"""The sum of these columns times these rows."""


def attained_value(value: Any, scenario: Sequence[Sequence[int]], problem: Problem) -> Bound:
    """The objective's value on a file's "strategy", which must meet the constraints.

    The problem is in the statement's letters.
    """
    field, mean = means(value, scenario)
    for constraint in problem.constraints:
        allowed = (0,) if constraint.comparison == "=" else (0, 1)
        require(field.sign(mean(constraint.slack)) in allowed, "the strategy breaks a constraint")
    over_norm = field_inverse(mean(problem.objective.coerce(1)), field.modulus)
    return Bound.of(field, mean(problem.objective) * over_norm % field.modulus)


def means(
    value: Any, scenario: Sequence[Sequence[int]]
) -> tuple[Field, Callable[[Polynomial], fmpq_poly]]:
    """A strategy's field, and the map from F to ⟨ψ, Fψ⟩. The factor ⟨ψ, ψ⟩ in it is positive."""
    described, weights, measurements, state = parts(
        value, "the strategy", "field weights measurements state"
    )
    space = _Space(field := Field(described), listed(weights, "the weights", list, len(scenario)))
    letters = []
    for party, own in enumerate(listed(measurements, "the measurements", list, len(scenario))):
        settings = listed(own, "a party's measurements", list, len(scenario[party]))
        for setting, count in zip(settings, scenario[party], strict=True):
            *effects, last = space.projectors(party, listed(setting, "a measurement", list, count))
            if count == 2:
                effects[0] += [(ket, [x * -1 for x in bra]) for ket, bra in last]
            letters += [(party, effect) for effect in effects]
    ket = space.vector(state, math.prod(space.dimensions), "the state")
    bra = space.dual(ket, (reduce(space.times, w) for w in product(*space.weights)))
    require(space.dot(bra, ket).real, "the strategy's state is zero")
    embed = cache(field.embed)

    @cache
    def image(word: Word) -> Vector:
        return space.applied(*letters[word[0]], image(word[1:])) if word else ket

    @cache
    def coimage(word: Word) -> Vector:
        """⟨ψ| times a word."""
        if not word:
            return bra
        party, pairs = letters[word[-1]]
        return space.applied(party, [pair[::-1] for pair in pairs], coimage(word[:-1]))

    def mean(polynomial: Polynomial) -> fmpq_poly:
        """Words with the same first half share its product."""
        halves = defaultdict(list)
        for word, c in polynomial.terms.items():
            halves[word[: len(word) // 2]].append((embed(c), image(word[len(word) // 2 :])))
        moments = (space.dot(coimage(u), space.combined(terms)) for u, terms in halves.items())
        return sum((x.real for x in moments), fmpq_poly())

    return field, mean


def dot(row: Iterable[Complex], column: Iterable[Complex], modulus: fmpq_poly) -> Complex:
    real, imaginary = fmpq_poly(), fmpq_poly()
    for x, y in zip(row, column, strict=True):
        if term := x.real * y.real:
            real += term
        if x.imaginary or y.imaginary:
            real -= x.imaginary * y.imaginary
            imaginary += x.real * y.imaginary + x.imaginary * y.real
    return Complex(real % modulus, imaginary % modulus, modulus)


class _Space:
    """The tensor product of the parties' spaces, over K(i)."""

    def __init__(self, field: Field, weights: list[list[Any]]) -> None:
        self._field, self.dot = field, partial(dot, modulus=field.modulus)
        self.weights = [list(map(field.read, own)) for own in weights]
        self.dimensions = list(map(len, weights))
        positive = all(own and all(field.sign(w) > 0 for w in own) for own in self.weights)
        require(positive, "each party of the strategy needs positive weights")

    def vector(self, value: Any, length: int, what: str) -> Vector:
        entries = listed(value, what, length=length)
        pairs = (listed(x, "an entry", length=2) if type(x) is list else (x, "0") for x in entries)
        read = self._field.read
        return [Complex(read(a), read(b), self._field.modulus) for a, b in pairs]

    def times(self, x: fmpq_poly, y: fmpq_poly) -> fmpq_poly:
        return x * y % self._field.modulus

    def dual(self, vector: Vector, weights: Iterable[fmpq_poly]) -> Vector:
        """The row ⟨v, ·⟩."""
        return [x.conjugate() * self._real(w) for x, w in zip(vector, weights, strict=True)]

    def projectors(self, party: int, outcomes: list[list[Any]]) -> list[Operator]:
        """An orthogonal basis, shared out among the outcomes, makes a projective measurement."""
        size = self.dimensions[party]
        kets = [self.vector(v, size, "a vector") for own in outcomes for v in own]
        require(len(kets) == size, "a measurement needs as many vectors as its party's dimension")
        bras = [self.dual(ket, self.weights[party]) for ket in kets]
        overlaps = (self.dot(bras[j], kets[k]) for j, k in combinations(range(size), 2))
        require(all(x.is_zero() for x in overlaps), "a measurement's vectors are not orthogonal")
        for k, ket in enumerate(kets):
            require(norm := self.dot(bras[k], ket).real, "a measurement has a vector that is zero")
            factor = self._real(field_inverse(norm, self._field.modulus))
            bras[k] = [x * factor for x in bras[k]]
        pairs = zip(kets, bras, strict=True)
        return [list(islice(pairs, len(own))) for own in outcomes]

    def applied(self, party: int, operator: Operator, vector: Vector) -> Vector:
        """A party's operator times a vector of the product."""
        size, step = self.dimensions[party], math.prod(self.dimensions[party + 1 :])
        image = vector.copy()
        for start in (n for n in range(len(vector)) if n // step % size == 0):
            line = slice(start, start + size * step, step)
            overlaps = [self.dot(bra, vector[line]) for _, bra in operator]
            image[line] = [self.dot(overlaps, (v[i] for v, _ in operator)) for i in range(size)]
        return image

    def combined(self, terms: list[tuple[Complex, Vector]]) -> Vector:
        factors, vectors = zip(*terms, strict=True)
        return [self.dot(factors, entries) for entries in zip(*vectors, strict=True)]

    def _real(self, x: fmpq_poly) -> Complex:
        return Complex(x, fmpq_poly(), self._field.modulus)
