"""Merging inside a computation, for an inequality that its user holds in the original answers."""

from collections import defaultdict
from typing import Any

from symnpa.algebra import Polynomial, Problem
from symnpa.bell.coordinates import NotApplicableError, require_behavioural
from symnpa.bell.games.answers import FEW_ANSWERS, Answers, classes_of
from symnpa.bell.games.merged import MergedGame, merged_answers, substituted
from symnpa.bell.inequality import Inequality


def merged_form(problem: Problem) -> MergedGame | None:
    """The problem with alike answers merged, if it has many answers and that halves it."""
    if not isinstance(problem, Inequality) or merged_answers(problem):
        return None
    if "_merged_form" not in vars(problem):
        answers = _alike(problem)
        vars(problem)["_merged_form"] = answers and _merged(problem, answers)
    return vars(problem)["_merged_form"]


def smallest_form(inequality: Inequality) -> Inequality:
    return merged_form(inequality) or inequality


def _alike(problem: Inequality) -> Answers | None:
    """A question that a constraint names keeps its answers."""
    scenario = problem.scenario
    is_stated = problem.symmetries or problem.ambient or problem.continuous
    if max(map(max, scenario.outcomes)) <= FEW_ANSWERS or is_stated or problem.ground_state_of:
        return None
    try:
        require_behavioural(problem, "merging")
    except NotApplicableError:
        return None
    earnings: dict[Any, list[Any]] = defaultdict(list)
    for word, c in problem.objective.terms.items():
        for place, letter in enumerate(word):
            earnings[scenario.letters[letter]].append((word[:place] + word[place + 1 :], c))
    words = (word for c in problem.constraints for word in c.expression.terms)
    named = {scenario.letters[letter][:2] for word in words for letter in word}

    def classes(party: int, x: int, d: int) -> tuple[tuple[int, ...], ...]:
        keys = (a if (party, x) in named else frozenset(earnings[party, x, a]) for a in range(d))
        # The last answer has no letter, so its class must be the last one.
        return tuple(sorted(classes_of(keys), key=lambda same: d - 1 in same))

    answers = Answers(
        tuple(
            tuple(classes(party, x, d) for x, d in enumerate(own))
            for party, own in enumerate(scenario.outcomes)
        )
    )
    return answers if answers.halves else None


def _merged(problem: Inequality, answers: Answers) -> MergedGame:
    algebra = answers.merged.algebra
    kept = {(p, x, answers.kept[p][x][a]): k for k, (p, x, a) in enumerate(answers.merged.letters)}
    new = {k: kept[leaf] for k, leaf in enumerate(problem.scenario.letters) if leaf in kept}

    def image(polynomial: Polynomial) -> Polynomial:
        terms = ((w, c) for w, c in polynomial.terms.items() if all(k in new for k in w))
        return Polynomial(algebra, {tuple(new[k] for k in w): c for w, c in terms})

    objective = image(problem.objective)
    return MergedGame(
        objective,
        problem.minimize,
        tuple(substituted(c, image(c.expression)) for c in problem.constraints),
        name=problem.name,
        claimed_bound=problem.claimed_bound,
        _answers=answers,
        _payoff=objective,
    )
