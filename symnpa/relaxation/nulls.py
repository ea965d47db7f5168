"""Null operators, with the exact reason why the constraints make them annihilate the state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem, Word
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number, imaginary_part, real_part, sign
from symnpa.numbers.vectors import echelon
from symnpa.relaxation.faces import impossible_events, null_projector
from symnpa.relaxation.reduction import Reduction


@dataclass(frozen=True)
class Nulls:
    """Projectors T with Σ weight · T + Σ multiplier · slack = 0."""

    operators: Sequence[Polynomial] = ()
    weights: Sequence[Number] = ()
    multipliers: Sequence[Number] = ()

    def in_letters(self, reduction: Reduction, algebra: Algebra) -> Nulls:
        return replace(self, operators=[reduction.in_letters(t, algebra) for t in self.operators])

    def cofactors(
        self, words: Sequence[Word], conjugates: Sequence[int] | None
    ) -> list[tuple[int, Polynomial]]:
        """The products v*u, each with the number of an operator T for which the words span u T.

        They come with their multiples by i; in a real problem, as real and imaginary parts.
        """
        found: dict[tuple[int, Polynomial], None] = {}
        span = set(words)
        for number, operator in enumerate(self.operators):
            algebra = operator.algebra
            rights = [
                u for u in words if span >= set((Polynomial(algebra, {u: 1}) * operator).terms)
            ]
            products = {algebra.adjoint_word(v) + u: None for v in words for u in rights}
            for word in products:
                u = Polynomial.word(algebra, *word)
                mirror = (
                    Polynomial.word(algebra, *(conjugates[a] for a in word)) if conjugates else 0
                )
                for part in filter(None, (u + mirror, (u - mirror) * IMAGINARY_UNIT)):
                    found[number, u if u == mirror else part] = None
        return list(found)


def nulls_of(problem: Problem) -> Nulls:
    """The null operators for which the constraints give an exact reason. Rounded ones give none."""
    if not problem.constraints or any(c.tolerance for c in problem.constraints):
        return Nulls()
    alone = list(dict.fromkeys(filter(None, map(null_projector, problem.constraints))))
    together = list(dict.fromkeys([*alone, *impossible_events(problem)]))
    return _confirmed(problem, together) or _confirmed(problem, alone) or Nulls()


def _confirmed(problem: Problem, projectors: Sequence[Polynomial]) -> Nulls | None:
    """Find the weights by a linear program, then make them exact within its face."""
    if not projectors:
        return None
    from scipy.optimize import linprog

    columns = [*projectors, *(c.slack for c in problem.constraints)]
    least = [1] * len(projectors) + [
        None if c.comparison == "=" else 0 for c in problem.constraints
    ]
    equations = [
        [part(p.terms.get(word, 0)) for p in columns]
        for word in {word: None for p in columns for word in p.terms}
        for part in (real_part, imaginary_part)
    ]
    answer = linprog(
        c=[low is not None for low in least],
        A_eq=np.array(equations, dtype=float),
        b_eq=np.zeros(len(equations)),
        bounds=[(low, None) for low in least],
    )
    if answer.success:
        values: list[Number] = [Fraction(x).limit_denominator(10**9) for x in answer.x]
        forms = ({k: c for k, c in enumerate(row) if c and values[k]} for row in equations)
        for lead, form in echelon(forms).items():
            values[lead] -= sum(c * values[k] for k, c in form.items())
        if all(low is None or sign(x) >= low for x, low in zip(values, least, strict=True)):
            return Nulls(projectors, values[: len(projectors)], values[len(projectors) :])
    return None
