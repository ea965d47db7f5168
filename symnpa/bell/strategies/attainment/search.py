"""From a strategy in floats to the best exact one that the time allows."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from symnpa.bell.strategies.attainment.candidates import FAILURES, Candidate
from symnpa.bell.strategies.attainment.recognition import recognised_strategy
from symnpa.bell.strategies.attainment.rounding import FLOAT_DIGITS, rounded_strategy
from symnpa.bell.strategies.attainment.task import Attainment, Task
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.certificates.certificate import Certificate
from symnpa.processes.worker import within
from symnpa.verifier.bound import Bound

_DIGITS_BESIDE_EXACT = 60
# So small a job is done before a child process would have started.
_SMALL_COST = 2 * 10**6
_SMALL_BITS = 600
_LEAST_LAST_BITS = 3000
_BITS_PER_SQUARED_DEGREE = 64
_LEAST_SECONDS = 20

Way = Callable[[], Attainment | None]


def attainment(
    goal: Goal, candidate: Candidate, certificate: Certificate, digits: int | None, deadline: float
) -> Attainment | None:
    """None if no exactly valid strategy was found."""
    with suppress(*FAILURES):
        task = Task.of(goal, candidate.point, certificate._document["statement"])
        for way in _ways(task, candidate.meets, certificate, digits, deadline):
            with suppress(*FAILURES):
                if found := way():
                    return found
    return None


def _by_rounding(task: Task, bound: Bound) -> Attainment | None:
    """Short fractions are found without any refinement."""
    found = rounded_strategy(task, FLOAT_DIGITS)
    return found if found[1].equals(bound) else None


def _ways(
    task: Task, meets: bool, certificate: Certificate, digits: int | None, deadline: float
) -> Iterator[Way]:
    """The better ones first."""
    is_small, bound = task.cost <= _SMALL_COST, certificate._number
    if meets and certificate.tight:
        field: Any = certificate._document["field"]
        degree = len(field["polynomial"]) - 1 if field else 1
        exactly = partial(recognised_strategy, task, field, bound)
        if bound.degree == 1:
            yield partial(_by_rounding, task, bound)
        if is_small:
            yield partial(exactly, _SMALL_BITS)
        if (left := deadline - time.monotonic()) > 0:
            bits = max(_LEAST_LAST_BITS, _BITS_PER_SQUARED_DEGREE * degree**2)
            yield partial(within, left, exactly, bits)
        digits = max(digits or 0, _DIGITS_BESIDE_EXACT)
    wanted = (digits or 0) + 2 + max(0, math.ceil(math.log10(task.scales[0])))
    if meets and digits and wanted > FLOAT_DIGITS:
        closely = partial(rounded_strategy, task, wanted)
        left = max(deadline - time.monotonic(), _LEAST_SECONDS)
        yield closely if is_small else partial(within, left, closely)
    yield partial(rounded_strategy, task, FLOAT_DIGITS)
    if is_small:  # Some equalities can be met only by the optimum itself.
        yield partial(recognised_strategy, task, None, None, _SMALL_BITS)
