"""How large each letter can be expected to get.

A solver takes the moments to be of order one. If the optimum lies at x = 100, then ⟨x⁴⟩ is 10⁸, and
a residual far below any tolerance can hide that optimum altogether. So the working letters are
divided by an estimate of their size: that of the roots of the problem's polynomials, with all
other letters at their centres. The estimate affects only the rounding, never the relaxation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from symnpa.algebra.numbers import Number, simplest
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.problem import Problem
from symnpa.algebra.relations import free_algebra, rule_terms
from symnpa.algebra.ring import Terms

_CLOSE_TO_ONE = 3


@dataclass(frozen=True)
class _Restriction:
    """A polynomial along one letter, which is not told from its adjoint."""

    role: str
    coefficients: dict[int, complex]
    is_separable: bool
    """Whether all other terms are even powers of one letter, of the same sign as the highest."""

    @property
    def radius(self) -> float:
        """The size of the largest root, within a factor of two or so."""
        top = max(self.coefficients)
        ratios = {k: abs(c / self.coefficients[top]) for k, c in self.coefficients.items()}
        return max((r ** (1 / (top - k)) for k, r in ratios.items() if k < top), default=0)

    def falls(self, side: int) -> bool:
        """Whether it is negative far out on this side, 1 or −1."""
        top = max(self.coefficients)
        return self.coefficients[top].real * side**top < 0

    def bounds(self, side: int) -> bool:
        """Whether it keeps the letter from going far out on this side."""
        kept = self.role == "relation" or (self.role == "positive" and self.falls(side))
        return kept and self.is_separable


def letter_scales(problem: Problem, centres: Sequence[Number]) -> list[Number]:
    """For each letter X, a power of two near the size of X − centre; 1 if that is near enough."""
    algebra = problem.algebra
    free = free_algebra(algebra.names, algebra.adjoints)
    shifted = [Polynomial.word(free, letter) + centre for letter, centre in enumerate(centres)]
    found: dict[int, list[_Restriction]] = {}
    for role, terms in _polynomials(problem):
        if any(centres):
            terms = Polynomial(free, terms).substitute(shifted).terms
        for letter, restriction in _restrictions(role, terms, algebra.adjoints):
            found.setdefault(letter, []).append(restriction)
    sizes = (_size(found.get(min(pair), [])) for pair in enumerate(algebra.adjoints))
    return [
        simplest(Fraction(2) ** round(math.log2(size)))
        if 0 < size < math.inf and not 1 / _CLOSE_TO_ONE <= size <= _CLOSE_TO_ONE
        else 1
        for size in sizes
    ]


def _polynomials(problem: Problem) -> Iterator[tuple[str, Terms]]:
    yield "objective", (problem.objective if not problem.minimize else -problem.objective).terms
    yield from (("relation", terms) for terms in rule_terms(problem.algebra))
    yield from (("positive", positive.terms) for positive in problem.positives)
    yield from (("constraint", constraint.slack.terms) for constraint in problem.constraints)


def _restrictions(
    role: str, terms: Terms, adjoints: Sequence[int]
) -> Iterator[tuple[int, _Restriction]]:
    powers: dict[int, dict[int, Number]] = {}
    is_mixed = False
    for word, c in terms.items():
        letters = {min(letter, adjoints[letter]) for letter in word}
        is_mixed |= len(letters) > 1
        if len(letters) == 1:
            own = powers.setdefault(letters.pop(), {})
            own[len(word)] = own.get(len(word), 0) + c
    lines = {x: {k: complex(c) for k, c in own.items() if c} for x, own in powers.items()}
    lines = {x: line for x, line in lines.items() if line}
    kinds = {(k % 2, c.real > 0) for line in lines.values() for k, c in line.items()}
    is_separable = not is_mixed and (len(lines) == 1 or kinds in ({(0, True)}, {(0, False)}))
    constant = 0 if role == "objective" else complex(terms.get((), 0))
    for letter, line in lines.items():
        yield letter, _Restriction(role, {0: constant, **line}, is_separable)


def _size(restrictions: list[_Restriction]) -> float:
    """The bound on a letter, unless the objective holds it closer; without a bound, any root."""
    bound = max(
        min((r.radius for r in restrictions if r.bounds(side)), default=math.inf)
        for side in (1, -1)
    )
    if any(r.role == "objective" and r.falls(1) and r.falls(-1) for r in restrictions):
        restrictions = [
            r for r in restrictions if r.role != "positive" or r.coefficients[0].real < 0
        ]
    elif bound < math.inf:
        return bound
    return min(bound, max([1, *(r.radius for r in restrictions)]))
