"""An exactly valid strategy with rational entries, whose value is near the best.

The value is stationary, so it has twice the digits of the entries. Inequalities are met by a step
inwards. For n equalities, n + 1 strategies are taken around the optimum and played at random. The
equalities are linear in those chances, which are then solved for.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq_poly

from symnpa.bell.strategies.attainment.entries import Entries, direct_sum, entries
from symnpa.bell.strategies.attainment.recognition import in_field
from symnpa.bell.strategies.attainment.refinement import Stationary
from symnpa.bell.strategies.attainment.shapes import LARGEST_MIXTURE
from symnpa.bell.strategies.attainment.task import Attainment, Task
from symnpa.certificates.tight.elimination import NoCompletion, eliminated
from symnpa.errors import NoResultError
from symnpa.numbers import dense
from symnpa.numbers.flint_values import as_fmpq, ends, field_inverse, working_precision
from symnpa.verifier.reading import Refusal
from symnpa.verifier.strategy import means

FLOAT_DIGITS = 12
_FIELD_BITS = 256, 1024, 4096
_CORRECTIONS = 4


def rounded_strategy(task: Task, digits: int) -> Attainment:
    """It loses about 10^−digits of the objective's scale."""
    point, field, places = task.start, _field(task), (digits + 1) // 2 + 1
    bits = 4 * digits + 32
    if digits > FLOAT_DIGITS and (settled := point.settled()):
        point = next(settled.isolated(), settled)
        x = point.refined(bits)[0]
    else:
        x = dense.lengthened(point.unknowns)
    with working_precision(bits + 64):
        with suppress(Refusal):
            plain = _rounded(task, point, x, places, field)
            # Off a constraint that binds, the value is not stationary.
            if not task.active or _is_on_constraints(task, plain):
                return task.accepted(plain)
        return task.accepted(_feasible(task, point, x, places, field))


def _is_on_constraints(task: Task, strategy: Entries) -> bool:
    mean = means(strategy, task.scenario.outcomes)[1]
    return not any(mean(task.stated.constraints[k].slack) for k in task.active)


def _field(task: Task) -> dict[str, Any]:
    """That of the problem's coefficients."""
    for bits in _FIELD_BITS:
        with working_precision(2 * bits + 64):
            _, field, found = in_field([], task.constants, bits, None)
        if found is not None:
            return field
    raise NoResultError("the coefficients need too large a field")


def _rounded(
    task: Task, point: Stationary, x: np.ndarray, places: int, field: dict[str, Any]
) -> Entries:
    """Each coordinate is a decimal, unless a far shorter fraction is as near."""
    coordinates = dict(point.chart.fixed)
    for k in point.chart.free:
        step = Fraction(10) ** (math.floor(math.log10(point.units[k]) + 0.5) - places)
        short = (middle := ends(x[k])[0]).limit_denominator(10 ** (places // 3))
        coordinates[k] = short if abs(short - middle) <= step else round(middle / step) * step
    numbers = [fmpq_poly([as_fmpq(coordinates[k])]) for k in range(len(coordinates))]
    return entries(task.scenario, point.chart, numbers, field)


def _feasible(
    task: Task, point: Stationary, x: np.ndarray, places: int, field: dict[str, Any]
) -> Entries:
    constraints, free = [task.stated.constraints[k] for k in task.active], point.chart.free
    slopes = point.slopes(point.values, free)[1:]
    is_equality = np.array([c.comparison == "=" for c in constraints], dtype=bool)
    equalities = np.flatnonzero(is_equality)
    equalities = equalities[dense.independent_columns(slopes[equalities].T, 1e-6)]
    count, shape = len(equalities), task.point.state.shape
    if count and math.prod(shape) * (count + 1) ** len(shape) > LARGEST_MIXTURE:
        raise NoResultError("there are too many equalities to meet them exactly")
    rows = [*equalities, *np.flatnonzero(~is_equality)]
    inverse = np.linalg.pinv(slopes[rows], rcond=1e-7) * point.units[free, None]
    spread, inwards = 10 * arb(10) ** -places, 1000 * arb(10) ** (-2 * places)
    parts = []
    for corner in np.vstack([np.eye(count), -np.ones(count)]).tolist():
        moved = x.copy()
        targets = np.array([spread * c for c in corner] + [inwards] * (len(rows) - count))
        for _ in range(_CORRECTIONS):
            misses = targets - point.values(moved)[1:][rows]
            moved[free] = dense.middles(moved[free] + inverse.astype(object) @ misses)
        finer = places + 2 if len(rows) == count else 2 * places
        parts.append(_rounded(task, point, moved, finer, field))
    if not count:
        return parts[0]
    fields, functions = zip(*(means(part, task.scenario.outcomes) for part in parts), strict=True)
    system = [[mean(constraints[k].slack) for mean in functions] for k in equalities]
    return direct_sum(parts, _kernel(system, fields[0].modulus), fields[0])


def _kernel(rows: list[list[fmpq_poly]], modulus: fmpq_poly) -> list[fmpq_poly]:
    """For one more column than rows, and a diagonal that outweighs all but the last column."""
    try:
        solved = eliminated([dict(enumerate(row)) for row in rows], modulus, field_inverse)
    except NoCompletion:
        raise NoResultError(
            "the nearby strategies cannot be mixed to meet the equalities"
        ) from None
    return [*(-x for x in solved), fmpq_poly([1])]
