"""A game with merged answers, which never takes an original answer for a merged outcome."""

import copy
import warnings
from dataclasses import dataclass, field
from typing import Any

from symnpa.algebra import Constraint, Polynomial
from symnpa.bell import notation
from symnpa.bell.games.answers import Answers
from symnpa.bell.inequality import Inequality
from symnpa.bell.pasted import plain_expression
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError, SymnpaWarning, TooLargeError


@dataclass(frozen=True)
class MergedGame(Inequality):
    """A game in the scenario of its merged answers.

    A condition on answers that were merged gives the game in its original scenario, if that fits.
    """

    _answers: Answers = field(repr=False, kw_only=True)
    _payoff: Polynomial = field(repr=False, kw_only=True)
    """The game's own expression, the only one that is known not to tell merged answers apart."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if merged_answers(self) is None:
            return
        for polynomial in (self.objective, *(c.expression for c in self.constraints)):
            if polynomial not in (self._payoff, -self._payoff):
                self._require_unmerged(polynomial)
        for positive in self.positives:
            self._require_unmerged(positive)
        if self.ground_state_of not in (None, self._payoff, -self._payoff):
            self._require_unmerged(self.ground_state_of)

    def subject_to(self, *constraints: str | Constraint) -> Any:
        stated = (c.expression if isinstance(c, Constraint) else c for c in constraints)
        if any(map(self._needs_originals, stated)):
            return self._unmerged().subject_to(*constraints)
        return super().subject_to(*constraints)

    def with_positive(self, *operators: str | Polynomial) -> Any:
        if any(map(self._needs_originals, operators)):
            return self._unmerged().with_positive(*operators)
        return super().with_positive(*operators)

    def with_behaviour(self, behaviour: Any) -> Any:
        return self._unmerged().with_behaviour(behaviour)

    def polynomial(self, source: Any) -> Polynomial:
        for party, x in _questions(source, self.scenario) if isinstance(source, str) else ():
            self._require_kept(party, x)
        return super().polynomial(source)

    def _needs_originals(self, source: Any) -> bool:
        if not isinstance(source, str):
            return isinstance(source, Polynomial) and source.algebra != self.algebra
        return any(self._answers.is_merged(*asked) for asked in _questions(source, self.scenario))

    def _require_unmerged(self, polynomial: Polynomial) -> None:
        for letter in sorted({letter for word in polynomial.terms for letter in word}):
            self._require_kept(*self.scenario.letters[letter][:2])

    def _require_kept(self, party: int, question: int) -> None:
        if self._answers.is_merged(party, question):
            raise InputError(
                f"the answers of {PARTY_NAMES[party]} to question {question} were merged and "
                "numbered anew, so they cannot be named here. A game keeps all its answers if "
                "they fit --max-memory GB or symnpa.memory_limit(GB)"
            )

    def _unmerged(self) -> Inequality:
        try:
            scenario = Scenario(self._answers.original)
        except TooLargeError as error:
            raise TooLargeError(
                f"a condition on answers that were merged needs the game without merging: {error}"
            ) from None
        message = "a condition names answers that were merged, so the game is taken without merging"
        warnings.warn(message, SymnpaWarning, stacklevel=3)
        images = [
            Polynomial.sum(
                scenario.algebra,
                (scenario.projector(party, b, x) for b in self._answers.classes[party][x][a]),
            )
            for party, x, a in self.scenario.letters
        ]
        return Inequality(
            self.objective.substitute(images),
            self.minimize,
            tuple(substituted(c, c.expression.substitute(images)) for c in self.constraints),
            tuple(positive.substitute(images) for positive in self.positives),
            name=self.name,
            claimed_bound=self.claimed_bound,
            ground_state_of=self.ground_state_of and self.ground_state_of.substitute(images),
        )


def _questions(text: str, scenario: Scenario) -> list[tuple[int, int]]:
    """Each party and question that a text names."""
    has_party_p = scenario.parties > PARTY_NAMES.index("P")
    operators = notation.read(plain_expression(text)).operators
    return [(p, x) for node in operators for p, x, _ in notation.mentions(node.text, has_party_p)]


def substituted(constraint: Constraint, expression: Polynomial) -> Constraint:
    """A copy keeps how well the value is known, which `replace` forgets."""
    other = copy.copy(constraint)
    vars(other)["expression"] = expression
    return other


def merged_answers(problem: Any) -> Answers | None:
    """How the answers of a problem were merged, if they were."""
    is_merged = isinstance(problem, MergedGame) and problem.scenario == problem._answers.merged
    return problem._answers if is_merged else None
