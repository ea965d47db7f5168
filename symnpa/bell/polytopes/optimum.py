"""The exact optimum of a constrained problem over a polytope of behaviours."""

from collections.abc import Sequence

from symnpa.algebra import Problem
from symnpa.errors import NoResultError
from symnpa.numbers.algebraic import Number
from symnpa.sdp.linear_program import LinearProgram, Row, row_value, scaled_row


class InfeasibleError(NoResultError):
    """It is proved that nothing meets the constraints."""


def optimise(
    problem: Problem, forms: Sequence[Row], equations: Sequence[Row], size: int, kind: str
) -> tuple[Number, list[Number]]:
    """The optimum of a problem over a polytope of `kind` behaviours, and a point that attains it.

    The polytope holds the x ≥ 0 of length `size` at which the first equation is 1 and the others
    are 0. `forms` gives each of the problem's polynomials as a linear form in x.
    """
    direction = -1 if problem.minimize else 1
    rows, width = list(equations), size
    for constraint, form in zip(problem.constraints, forms[1:], strict=True):
        rows.append(scaled_row(form))
        if constraint.comparison != "=":
            rows[-1][width] = -1
            width += 1
    objective = scaled_row({j: direction * c for j, c in forms[0].items()})
    point = LinearProgram(objective, rows, width).solve()
    if point is not None:
        return row_value(forms[0], point), point[:size]
    violations: Row = {}
    for row in rows[len(equations) :]:
        row[width], row[width + 1] = 1, -1
        violations[width] = violations[width + 1] = -1
        width += 2
    point = LinearProgram(violations, rows, width).solve()
    if point is not None and row_value(violations, point):
        raise InfeasibleError(f"the constraints rule out every {kind} behaviour")
    raise NoResultError(f"the {kind} bound is too ill-conditioned to be confirmed exactly")
