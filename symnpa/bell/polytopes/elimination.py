"""The best deterministic strategy of a sparse expression, by fixing one setting after another.

Each setting's best outcome is tabulated against the settings that share a term with it. This takes
linear time on a chain, whose strategies are far too many to run through.
"""

import heapq
import math
from collections import defaultdict

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.scenario import Scenario
from symnpa.numbers.algebraic import exact_order

Setting = tuple[int, int]
Scope = tuple[Setting, ...]
Plan = list[tuple[Setting, Scope]]


def elimination_plan(polynomial: Polynomial, scenario: Scenario, budget: int) -> Plan | None:
    """Each setting with those it then depends on; None if the tables exceed `budget` entries."""
    linked: dict[Setting, set[Setting]] = defaultdict(set)
    for scope in {tuple(scenario.letters[k][:2] for k in word) for word in polynomial.terms}:
        for setting in scope:
            linked[setting].update(scope)
    queue = sorted((len(scope), setting) for setting, scope in linked.items())
    plan = []
    while queue:
        size, setting = heapq.heappop(queue)
        if size != len(linked.get(setting, ())):
            continue
        rest = linked.pop(setting) - {setting}
        budget -= math.prod(scenario.outcomes[p][x] for p, x in (setting, *rest))
        if budget < 0:
            return None
        plan.append((setting, tuple(sorted(rest))))
        for other in rest:
            linked[other] = (linked[other] | rest) - {setting}
            heapq.heappush(queue, (len(linked[other]), other))
    return plan


def eliminate(polynomial: Polynomial, scenario: Scenario, plan: Plan) -> list[list[int]]:
    """A deterministic strategy at which the polynomial is largest."""
    turn = {setting: step for step, (setting, _) in enumerate(plan)}
    scopes = [tuple(sorted((setting, *rest), key=turn.__getitem__)) for setting, rest in plan]
    tables = [np.zeros([scenario.outcomes[p][x] for p, x in scope], object) for scope in scopes]
    for word, c in polynomial.terms.items():
        if fixed := {scenario.letters[k][:2]: scenario.letters[k][2] for k in word}:
            step = min(turn[setting] for setting in fixed)
            tables[step][tuple(fixed.get(setting, slice(None)) for setting in scopes[step])] += c
    larger = np.frompyfunc(lambda a, b: max(a, b, key=exact_order), 2, 1)
    for scope, table in zip(scopes, tables, strict=True):
        if rest := scope[1:]:
            step = turn[rest[0]]
            axes = tuple(slice(None) if setting in rest else None for setting in scopes[step])
            tables[step] += larger.reduce(table)[axes]
    strategy = [[0] * len(settings) for settings in scenario.outcomes]
    for ((party, setting), *later), table in zip(scopes[::-1], tables[::-1], strict=True):
        values = np.moveaxis(table, 0, -1)[tuple(strategy[p][x] for p, x in later)].tolist()
        strategy[party][setting] = values.index(max(values, key=exact_order))
    return strategy
