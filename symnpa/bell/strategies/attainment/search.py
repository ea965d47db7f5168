"""From a strategy in floats to the best exact one that the time allows."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from symnpa.bell.strategies.attainment.candidates import FAILURES, Candidate
from symnpa.bell.strategies.attainment.conjugates import by_conjugates
from symnpa.bell.strategies.attainment.recognition import recognised_strategy
from symnpa.bell.strategies.attainment.rounding import FLOAT_DIGITS, rounded_strategy
from symnpa.bell.strategies.attainment.task import Attainment, Task
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.certificates.certificate import Certificate
from symnpa.processes.worker import within

_DIGITS_BESIDE_EXACT = 60
# So small a job is done before a child process would have started.
_SMALL_COST = 2 * 10**6
_SMALL_BITS = 600
_LEAST_LAST_BITS = 3000
_BITS_PER_SQUARED_DEGREE = 64
_LEAST_SECONDS = 20
_ROOM = 1e-6

Way = tuple[Callable[[], Attainment | None], float]
"""An attempt, and the distance from the bound at which nothing more is tried after it."""


def attainment(
    goal: Goal, candidate: Candidate, certificate: Certificate, digits: int | None, deadline: float
) -> Attainment | None:
    """None if no exactly valid strategy was found."""
    task = Task.of(goal, candidate.point, certificate._document["statement"])
    bound, found = certificate._number, list[Attainment]()

    def distance(attained: Attainment) -> Fraction:
        return Fraction(-1) if attained[1].equals(bound) else abs(attained[1].low - bound.low)

    for attempt, enough in _ways(task, candidate, certificate, digits, deadline):
        with suppress(*FAILURES):
            found += filter(None, [attempt()])
        if any(distance(attained) < enough for attained in found):
            break
    return min(found, key=distance, default=None)


def _ways(
    task: Task, candidate: Candidate, certificate: Certificate, digits: int | None, deadline: float
) -> Iterator[Way]:
    is_small = task.cost <= _SMALL_COST
    tasks = [task, replace(task, careful=True)] if is_small else [task]

    def in_time(least: float, function: Callable[..., Any], own: Task, *rest: Any) -> Any:
        seconds = max(deadline - time.monotonic(), least)
        # A new task holds none of FLINT's numbers, which cannot be pickled.
        return within(seconds, function, replace(own), *rest) if seconds > 0 else None

    expected = abs(candidate.value - certificate.value) * 1.01 + _ROOM * task.scales[0]
    if is_small and task.active and (edge := task.on_boundary()):
        enough = 0 if certificate.tight else 10.0**-digits if digits else expected
        yield partial(recognised_strategy, edge, None, None, _SMALL_BITS), enough
    if candidate.meets and certificate.tight:
        field, bound = certificate._document["field"], certificate._number
        degree = len(field["polynomial"]) - 1 if field else 1
        if bound.degree == 1:  # Short fractions need no refinement.
            yield partial(rounded_strategy, task, FLOAT_DIGITS), 0
        if is_small:
            yield partial(recognised_strategy, task, field, bound, _SMALL_BITS), 0
        elif not task.stated.constraints:
            yield partial(in_time, 0, by_conjugates, task, bound), 0
        bits = max(_LEAST_LAST_BITS, _BITS_PER_SQUARED_DEGREE * degree**2)
        for own in tasks:
            yield partial(in_time, 0, recognised_strategy, own, field, bound, bits), 0
        digits = max(digits or 0, _DIGITS_BESIDE_EXACT)
    wanted = (digits or 0) + 2 + max(0, math.ceil(math.log10(task.scales[0])))
    if candidate.meets and digits and wanted > FLOAT_DIGITS:
        if is_small:
            yield partial(rounded_strategy, task, wanted), 10.0**-digits
        yield partial(in_time, _LEAST_SECONDS, rounded_strategy, tasks[-1], wanted), math.inf
    yield partial(rounded_strategy, task, FLOAT_DIGITS), expected
    if is_small:  # Zero probabilities may be met only by the optimum itself.
        yield partial(recognised_strategy, task, None, None, _SMALL_BITS), math.inf
