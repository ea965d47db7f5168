"""A problem with trusted systems."""

import re
from dataclasses import dataclass, field, replace

from symnpa.algebra.expectations import unmarked
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.problem import Problem

_PROJECTOR = re.compile(r"([A-Z])\(\s*([0-9]{1,9})\s*\|\s*([0-9]{1,9})\s*\)")


@dataclass(frozen=True)
class SteeringProblem(Problem):
    """It shows its objective as that was written, and reads A(a|x) for a projector A_a_x.

    A normal form knows only the basis of a system, and a reader only the matrices with names.
    """

    _written: tuple[Polynomial, str] | None = field(
        default=None, repr=False, compare=False, kw_only=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        lifted = self.objective.coerce
        vars(self)["positives"] = tuple(map(lifted, self.positives))
        vars(self)["constraints"] = tuple(
            c if c.expression.algebra.systems else replace(c, expression=lifted(c.expression))
            for c in self.constraints
        )

    def text(self, polynomial: Polynomial) -> str:
        is_written = self._written and self._written[0] == polynomial
        return self._written[1] if self._written and is_written else str(polynomial)

    def _sides(self, text: str) -> tuple[Polynomial, str | None, Polynomial | None]:
        names = self.algebra.names
        return super()._sides(_PROJECTOR.sub(lambda m: projector_text(names, *m.groups()), text))


def projector_text(names: tuple[str, ...], party: str, a: int | str, x: int | str) -> str:
    """The last outcome of a setting may have no letter of its own."""
    name, earlier = f"{party}_{a}_{x}", [f"{party}_{b}_{x}" for b in range(min(int(a), len(names)))]
    if name in names or not earlier or not set(earlier) <= set(names):
        return name
    return f"(1 - {' - '.join(earlier)})"


def problem_on(objective: Polynomial, text: str = "") -> Problem:
    """The problem of the largest value of an objective, which may have been read from a text."""
    if not objective.algebra.systems:
        return Problem(objective)
    text = " ".join(re.sub("[<>]", lambda m: "()"[m[0] == ">"], text).split())
    return SteeringProblem(objective, _written=(unmarked(objective), text) if text else None)
