"""The exact local bound, with a strategy that attains it."""

import math
from dataclasses import dataclass, field

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.coordinates import coefficient_table, maximand, require_behavioural
from symnpa.bell.games.answers import Answers
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes import enumeration
from symnpa.bell.polytopes.elimination import eliminate, elimination_plan
from symnpa.bell.polytopes.optimum import optimise
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Number, simplest
from symnpa.progress import stage
from symnpa.sdp.linear_program import Row

LARGEST_SEARCH = 2 * 10**9
LARGEST_ELIMINATION = 10**6
LARGEST_MIXTURE = 10**6
# An exact table entry costs about as much as this many floats of the search.
_EXACT_COST = 300


@dataclass(frozen=True)
class Deterministic:
    """A deterministic strategy: `outcomes[party][setting]` is always the answer."""

    scenario: Scenario
    outcomes: tuple[tuple[int, ...], ...]
    _merged: "Deterministic | None" = field(default=None, repr=False, compare=False)

    def in_originals(self, answers: Answers) -> "Deterministic":
        """The strategy of a merged game, in its original answers."""
        parties = zip(answers.kept, self.outcomes, strict=True)
        outcomes = tuple(tuple(kept[a] for kept, a in zip(*p, strict=True)) for p in parties)
        return Deterministic(answers.original, outcomes, self)

    def value(self, polynomial: Polynomial) -> Number:
        """The polynomial's value when each projector is 0 or 1."""
        if self._merged and polynomial.algebra == self._merged.scenario.algebra:
            return self._merged.value(polynomial)
        chosen = {
            k for k, (p, x, a) in enumerate(self.scenario.letters) if self.outcomes[p][x] == a
        }
        return simplest(sum(c for word, c in polynomial.terms.items() if chosen.issuperset(word)))

    def __str__(self) -> str:
        answers = (" ".join(map(str, party)) for party in self.outcomes)
        return ", ".join(
            f"{name}: {text}" for name, text in zip(PARTY_NAMES, answers, strict=False)
        )


@dataclass(frozen=True)
class LocalBound:
    """The optimum over local behaviours."""

    value: Number
    mixture: tuple[tuple[Number, Deterministic], ...]
    """Weights and strategies that attain it. Without constraints, there is just one."""


def local_bound(inequality: Inequality) -> LocalBound:
    """The largest value, or the least if minimising, that shared randomness can reach."""
    require_behavioural(inequality, "the local bound")
    with stage("local bound"):
        if inequality.constraints:
            return _best_mixture(inequality)
        outcomes = _best_outcomes(maximand(inequality), inequality.scenario)
    strategy = Deterministic(inequality.scenario, tuple(map(tuple, outcomes)))
    return LocalBound(strategy.value(inequality.objective), ((1, strategy),))


def _best_outcomes(polynomial: Polynomial, scenario: Scenario) -> list[list[int]]:
    cost = enumeration.search_cost(scenario.outcomes)
    plan = elimination_plan(polynomial, scenario, min(cost // _EXACT_COST, LARGEST_ELIMINATION))
    if plan is not None:
        return eliminate(polynomial, scenario, plan)
    if cost > LARGEST_SEARCH:
        raise TooLargeError(
            f"the local bound needs about 10^{math.log10(cost):.0f} steps, and the limit is "
            f"{LARGEST_SEARCH:,}: 25 two-outcome settings a side would fit"
        )
    return enumeration.best_strategy(coefficient_table(polynomial, scenario), scenario.outcomes)


def _best_mixture(inequality: Inequality) -> LocalBound:
    """The linear program over the weights of all deterministic strategies."""
    scenario, polynomials = inequality.scenario, inequality.polynomials
    count = enumeration.strategy_count(scenario.outcomes)
    if count * len(polynomials) > LARGEST_MIXTURE:
        raise TooLargeError(
            f"the local bound under these constraints may mix up to "
            f"{LARGEST_MIXTURE // len(polynomials):,} deterministic strategies, "
            f"and the scenario has about 10^{math.log10(count):.0f}"
        )
    table = np.stack([coefficient_table(p, scenario) for p in polynomials], axis=-1)
    places: dict[tuple[Number, ...], int] = {}
    for start, rows in enumeration.strategy_values(table, scenario.outcomes):
        for place, values in enumerate(rows.tolist(), start):
            places.setdefault(tuple(values), place)
    forms = [{j: c for j, c in enumerate(form) if c} for form in zip(*places, strict=True)]
    total: Row = dict.fromkeys(range(len(places)), 1)
    value, weights = optimise(inequality, forms, [total], len(places), "local")
    mixture = (
        (weight, tuple(map(tuple, enumeration.strategy_at(place, scenario.outcomes))))
        for weight, place in zip(weights, places.values(), strict=True)
        if weight
    )
    return LocalBound(value, tuple((w, Deterministic(scenario, o)) for w, o in mixture))
