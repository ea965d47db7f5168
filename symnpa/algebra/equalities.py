"""Constraints whose values were rounded, and equalities that contradict each other.

Rounded values rarely meet the linear relations between their expressions, such as that the
probabilities of a setting add up to 1. Taken exactly they would be infeasible, and any bound would
hold. So they are moved, by the least amount and alike under every symmetry, to values that agree,
and each keeps a tolerance that covers both its rounding and its move.
"""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any, TypeVar

from symnpa.algebra.measurements import measurements
from symnpa.algebra.problem import Constraint, Problem
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal, sign, simplest
from symnpa.numbers.floats import is_full, merged, printed_floats, uncertainties
from symnpa.numbers.vectors import Vector, combinations_of, dot, echelon

Kind = TypeVar("Kind", bound=Problem)
_FACTORS = (1, 2**4, 2**8, 2**12)


def settled(problem: Kind) -> Kind:
    """The problem with a tolerance for each rounded value, and values that agree if they can."""
    constraints = problem.constraints
    own = _roundings(problem)
    tolerances = [own.get(k) or c.tolerance for k, c in enumerate(constraints)]
    if not any(tolerances):
        return problem
    stated = [c.value for c in constraints]
    movable = [
        Fraction(0) if isinstance(c.value, Algebraic) else own.get(k, Fraction(0))
        for k, c in enumerate(constraints)
    ]
    # Full floats that miss their relations by a little more have been through long computations.
    full = {k for k in own if all(map(is_full, _floats_of(constraints[k])))}
    for factor, values in product(_FACTORS, (merged(stated, movable), stated)):
        grown = [t * factor if k in full else t for k, t in enumerate(tolerances)]
        if (agreeing := _agreeing(problem, values, grown)) is not None:
            tolerances = grown
            break
    values = agreeing or stated
    moves = (
        abs(complex(new - old)) / t
        for new, old, t in zip(values, stated, tolerances, strict=True)
        if t
    )
    growth = 1 + Fraction(math.ceil(8 * max(moves)), 8)
    rows = zip(constraints, tolerances, values, strict=True)
    return replace(problem, constraints=tuple(c._within(t * growth, v) for c, t, v in rows))


def _roundings(problem: Problem) -> dict[int, Fraction]:
    """For each constraint that was made from floats, how much they leave in doubt."""
    floats = [(k, x) for k, c in enumerate(problem.constraints) for x in _floats_of(c)]
    if not floats:
        return {}
    places, values = map(list, zip(*floats, strict=True))
    totals = dict.fromkeys(places, Fraction(0))
    for k, doubt in zip(places, uncertainties(values, _sizes(problem, places)), strict=True):
        totals[k] += doubt
    return totals


def _floats_of(constraint: Constraint) -> tuple[Any, ...]:
    """Those of its value, or else one that was moved to the other side, as in E − 0.7071… = 0."""
    constant = constraint.expression.constant
    if constraint._floats or constraint.value or not isinstance(constant, Fraction):
        return constraint._floats
    near = float(constant) if abs(constant) < 1e300 else 0.0
    return printed_floats(f"{Decimal(repr(near)):e}") if Fraction(repr(near)) == constant else ()


def widened(problem: Kind) -> Kind:
    """A `settled` problem with its tolerances written out: such an equality is two inequalities."""
    constraints = []
    for c in problem.constraints:
        for side, comparison in ((-1, ">="), (1, "<=")) if c.tolerance else ():
            if c.comparison in ("=", comparison):
                constraints.append(
                    Constraint(c.expression, comparison, c.value + side * c.tolerance)
                )
        constraints += [c] * (not c.tolerance)
    return replace(problem, constraints=tuple(constraints))


def contradiction(problem: Problem) -> Vector[int] | None:
    """Multipliers, by constraint, of equalities whose slacks then add up to the constant −1.

    The problem must be `settled`: its equalities then agree, unless no rounding explains why not.
    """
    values = [c.value for c in problem.constraints]

    def doubt(relation: Vector[int]) -> float:
        """What rounding could explain of the −1."""
        return sum(abs(complex(c)) * problem.constraints[k].tolerance for k, c in relation.items())

    found = [
        {k: simplest(-c * reciprocal(misfit)) for k, c in relation.items()}
        for relation, misfit in _relations(problem, values)
        if misfit
    ]
    return min(found, key=lambda relation: (max(doubt(relation), 0.5), len(relation)), default=None)


def _relations(problem: Problem, values: list[Number]) -> list[tuple[Vector[int], Number]]:
    """A basis of the combinations of equalities whose slacks add up to a constant, each with it."""
    equalities = {k: c.expression for k, c in enumerate(problem.constraints) if c.comparison == "="}
    rows: list[Vector[Any]] = [
        {**{(len(w), w): c for w, c in p.terms.items() if w}, (0, k): 1}
        for k, p in equalities.items()
    ]
    constants = {k: values[k] - p.constant for k, p in equalities.items()}
    relations = [
        {k: c for (_, k), c in row.items()} for lead, row in echelon(rows).items() if not lead[0]
    ]
    return [(relation, dot(relation, constants)) for relation in relations]


def _agreeing(
    problem: Problem, values: list[Number], tolerances: list[Fraction]
) -> list[Number] | None:
    """The nearest values that meet every relation; None if the tolerances prove too small."""
    relations = _relations(problem, values)
    if not any(misfit for _, misfit in relations):
        return values
    # Each value is measured in its own tolerance, and the move is a combination of the relations.
    rows = [{k: c * tolerances[k] for k, c in r.items() if tolerances[k]} for r, _ in relations]
    gram = [{j: x for j, other in enumerate(rows) if (x := dot(row, other))} for row in rows]
    (weights,) = combinations_of([{j: x for j, (_, x) in enumerate(relations) if x}], gram)
    if weights is None:
        return None
    moves = [
        sum(w * row.get(k, 0) for w, row in zip(weights, rows, strict=True))
        for k in range(len(values))
    ]
    # That combination misses by Σ move², of which the tolerances can explain Σ |move|.
    if sign(sum(move * (move - sign(move)) for move in moves)) > 0:
        return None
    return [simplest(v - move * t) for v, move, t in zip(values, moves, tolerances, strict=True)]


def _sizes(problem: Problem, places: list[int]) -> list[float]:
    """For each of these constraints, the norm of its smallest term; 0 where none is proved."""
    norms = dict.fromkeys(range(len(problem.algebra.names)), 1.0)
    if measurements(problem.algebra) is None:
        from symnpa.algebra.norms import norm_bounds

        norms = {k: float(x) for k, x in norm_bounds(problem.algebra, problem.positives).items()}
    return [
        min(
            (
                abs(complex(c)) * math.prod(norms.get(a, 0) for a in w)
                for w, c in terms.items()
                if w
            ),
            default=0,
        )
        for terms in (problem.constraints[k].expression.terms for k in places)
    ]
