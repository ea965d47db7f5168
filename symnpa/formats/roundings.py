"""The remark with which a constraint's line keeps that its value was rounded."""

import re
from collections.abc import Sequence
from fractions import Fraction

from symnpa.algebra import Constraint

_REMARK = re.compile(r"#\s*rounded by at most\s+(\d{1,400})(?:/(0*[1-9]\d{0,400}))?\s*$")


def value_text(constraint: Constraint) -> str:
    """The end of the line of a `settled` constraint."""
    remark = f"  # rounded by at most {constraint.tolerance}" * bool(constraint.tolerance)
    return f"{constraint.comparison} {constraint.value}{remark}"


def with_remarks(constraints: Sequence[Constraint], lines: Sequence[str]) -> tuple[Constraint, ...]:
    """Each constraint with the tolerance that its line states, if any."""
    remarks = map(_REMARK.search, lines)
    return tuple(
        c._within(Fraction(int(remark[1]), int(remark[2] or 1)), c.value) if remark else c
        for c, remark in zip(constraints, remarks, strict=True)
    )
