"""The other side of a bound: the exact value of a state and projective measurements.

Vectors are not normalised, and each party's basis is orthogonal with squared lengths of its own. So
the entries need no square roots, and usually lie in the field of the strategy's moments.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import combinations, product
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, Problem, Word
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Complex, Field
from symnpa.verifier.reading import listed, parts, require

Vector = list[Complex]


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
                rows = zip(effects[0], last, strict=True)
                effects = [[[p + q * -1 for p, q in zip(*pair, strict=True)] for pair in rows]]
            letters += [(party, matrix) for matrix in effects]
    ket = space.vector(state, math.prod(space.dimensions), "the state")
    bra = space.dual(ket, (reduce(space.times, w) for w in product(*space.weights)))
    require(dot(bra, ket).real, "the strategy's state is zero")
    embed = cache(field.embed)

    @cache
    def image(word: Word) -> Vector:
        return space.applied(*letters[word[0]], image(word[1:])) if word else ket

    @cache
    def coimage(word: Word) -> Vector:
        """⟨ψ| times a word."""
        if not word:
            return bra
        party, matrix = letters[word[-1]]
        return space.applied(party, list(map(list, zip(*matrix, strict=True))), coimage(word[:-1]))

    def mean(polynomial: Polynomial) -> fmpq_poly:
        halves = ((w[: len(w) // 2], w[len(w) // 2 :]) for w in polynomial.terms)
        moments = [dot(coimage(u), image(v)) for u, v in halves]
        return dot(map(embed, polynomial.terms.values()), moments).real if moments else fmpq_poly()

    return field, mean


def dot(row: Iterable[Complex], column: Iterable[Complex]) -> Complex:
    """Of vectors that are not empty."""
    real, imaginary = fmpq_poly(), fmpq_poly()
    for x, y in zip(row, column, strict=True):
        real += x.real * y.real
        if x.imaginary or y.imaginary:
            real -= x.imaginary * y.imaginary
            imaginary += x.real * y.imaginary + x.imaginary * y.real
    return Complex(real % x.modulus, imaginary % x.modulus, x.modulus)


class _Space:
    """The tensor product of the parties' spaces, over K(i)."""

    def __init__(self, field: Field, weights: list[list[Any]]) -> None:
        self._field = field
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

    def projectors(self, party: int, outcomes: list[list[Any]]) -> list[list[Vector]]:
        """An orthogonal basis, shared out among the outcomes, makes a projective measurement."""
        size = self.dimensions[party]
        kets = [self.vector(v, size, "a vector") for own in outcomes for v in own]
        require(len(kets) == size, "a measurement needs as many vectors as its party's dimension")
        bras = [self.dual(ket, self.weights[party]) for ket in kets]
        overlaps = (dot(bras[j], kets[k]) for j, k in combinations(range(size), 2))
        require(all(x.is_zero() for x in overlaps), "a measurement's vectors are not orthogonal")
        for k, ket in enumerate(kets):
            require(norm := dot(bras[k], ket).real, "a measurement has a vector that is zero")
            factor = self._real(field_inverse(norm, self._field.modulus))
            bras[k] = [x * factor for x in bras[k]]
        matrices, end, zero = [], 0, self._real(fmpq_poly())
        for own in outcomes:
            span = range(end, end := end + len(own))
            columns = [[bras[k][j] for k in span] for j in range(size)]
            rows = ([kets[k][i] for k in span] for i in range(size))
            matrices.append([[dot(r, c) if own else zero for c in columns] for r in rows])
        return matrices

    def applied(self, party: int, matrix: list[Vector], vector: Vector) -> Vector:
        """A party's matrix times a vector of the product."""
        size, step = self.dimensions[party], math.prod(self.dimensions[party + 1 :])
        places = ((n, n // step % size) for n in range(len(vector)))
        return [
            dot(matrix[i], vector[n - i * step : n + (size - i) * step : step]) for n, i in places
        ]

    def _real(self, x: fmpq_poly) -> Complex:
        return Complex(x, fmpq_poly(), self._field.modulus)
