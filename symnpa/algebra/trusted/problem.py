"""A problem with trusted systems."""

import re
from dataclasses import dataclass, field, replace
from string import ascii_uppercase

from symnpa.algebra.expectations import unmarked
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.problem import Problem

_INDICES = r"\s*([0-9]{1,9}(?:\s+[0-9]{1,9})*)\s*"
_EVENT = re.compile(rf"([A-Z])\({_INDICES}\|{_INDICES}\)")


@dataclass(frozen=True)
class SteeringProblem(Problem):
    """It shows its objective as that was written, and reads A(a|x) and P(a b|x y) in A_a_x, B_b_y.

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

        def projectors(match: re.Match[str]) -> str:
            answers, questions = match[2].split(), match[3].split()
            parties = ascii_uppercase if match[1] == "P" and answers[1:] else match[1]
            if not len(answers) == len(questions) <= len(parties):
                return match[0]
            events = zip(parties, answers, questions, strict=False)
            return f"({' '.join(projector_text(names, *event) for event in events)})"

        return super()._sides(_EVENT.sub(projectors, text))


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
