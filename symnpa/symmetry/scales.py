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

import numpy as np

from symnpa.algebra import Polynomial, Problem, Terms
from symnpa.algebra.relations import free_algebra, rule_terms
from symnpa.numbers.algebraic import Number, simplest

_CLOSE_TO_ONE = 3
_FARTHEST = 1e15
_PUSHES = 3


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

    @property
    def summit(self) -> float:
        """Where it is largest, if it falls on both sides."""
        powers = range(max(self.coefficients), -1, -1)
        line = [self.coefficients.get(k, 0).real for k in powers]
        return float(max(np.roots(np.polyder(line)).real, key=lambda x: np.polyval(line, x)))

    @property
    def fails(self) -> bool:
        """Whether it is a condition that does not hold where the letter is zero."""
        return self.role in ("positive", "constraint") and self.coefficients[0].real < 0

    @property
    def push(self) -> int:
        """About how far the letter must move for a condition that fails to hold."""
        if not self.fails or not self.radius < _FARTHEST:
            return 0
        return math.ceil(self.radius) * next((s for s in (1, -1) if not self.falls(s)), 0)

    def falls(self, side: int) -> bool:
        """Whether it is negative far out on this side, 1 or −1."""
        top = max(self.coefficients)
        return self.coefficients[top].real * side**top < 0

    def bounds(self, side: int) -> bool:
        """Whether it keeps the letter from going far out on this side."""
        if self.role == "relation":
            return self.is_separable and self.radius > 0
        return self.is_separable and self.role == "positive" and self.falls(side)


def letter_scales(problem: Problem, centres: Sequence[Number]) -> list[Number]:
    """For each letter X, a power of two near the size of X − centre; 1 if that is near enough."""
    adjoints = problem.algebra.adjoints
    lines = _lines_through(problem, centres)
    sizes = {letter: _size(found) for letter, found in lines.items()}
    unbounded = [letter for letter, found in lines.items() if _bound(found) == math.inf]
    # One letter may drive out another, as with x ≥ 100 and y ≥ x²: follow what is violated.
    offsets = dict.fromkeys(unbounded, 0)
    for _ in range(_PUSHES):
        pushes = {x: max((r.push for r in lines.get(x, ())), key=abs, default=0) for x in offsets}
        if not any(pushes.values()):
            break
        offsets = {letter: offsets[letter] + push for letter, push in pushes.items()}
        point = [c + offsets.get(min(k, adjoints[k]), 0) for k, c in enumerate(centres)]
        lines = _lines_through(problem, point)
    sizes |= {letter: max(sizes[letter], abs(offset)) for letter, offset in offsets.items()}
    return [_power_of_two(sizes.get(min(pair), 1)) for pair in enumerate(adjoints)]


def _power_of_two(size: float) -> Number:
    if 1 / _CLOSE_TO_ONE <= size <= _CLOSE_TO_ONE or not 1 / _FARTHEST < size < _FARTHEST:
        return 1
    return simplest(Fraction(2) ** round(math.log2(size)))


def _lines_through(problem: Problem, point: Sequence[Number]) -> dict[int, list[_Restriction]]:
    """The problem's polynomials along each letter, with the other letters at this point."""
    algebra = problem.algebra
    free = free_algebra(algebra.names, algebra.adjoints)
    shifted = [Polynomial.word(free, letter) + c for letter, c in enumerate(point)]
    lines: dict[int, list[_Restriction]] = {}
    for role, terms in _polynomials(problem):
        if any(point[letter] for word in terms for letter in word):
            terms = Polynomial(free, terms).substitute(shifted).terms
        for letter, restriction in _restrictions(role, terms, algebra.adjoints):
            lines.setdefault(letter, []).append(restriction)
    return lines


def _polynomials(problem: Problem) -> Iterator[tuple[str, Terms]]:
    yield "objective", (-problem.objective if problem.minimize else problem.objective).terms
    yield from (("relation", terms) for terms in rule_terms(problem.algebra))
    yield from (("positive", positive.terms) for positive in problem.positives)
    for constraint in problem.constraints:
        yield "constraint", constraint.slack.terms
        if constraint.comparison == "=":
            yield "constraint", (-constraint.slack).terms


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


def _bound(restrictions: list[_Restriction]) -> float:
    return max(
        min((r.radius for r in restrictions if r.bounds(side)), default=math.inf)
        for side in (1, -1)
    )


def _size(restrictions: list[_Restriction]) -> float:
    """The bound on a letter, unless the objective holds it closer; without a bound, any root."""
    bound = _bound(restrictions)
    for objective in restrictions:
        if objective.role == "objective" and objective.falls(1) and objective.falls(-1):
            others = (r.radius for r in restrictions if r.role == "relation" or r.fails)
            return min(bound, max([1, abs(objective.summit), *others]))
    return bound if bound < math.inf else max([1, *(r.radius for r in restrictions)])
