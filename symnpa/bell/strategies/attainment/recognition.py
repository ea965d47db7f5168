"""A strategy whose value is exactly the bound: its coordinates, recognised in a number field."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any

from flint import fmpq_poly

from symnpa.bell.strategies.attainment.entries import entries
from symnpa.bell.strategies.attainment.refinement import Stationary
from symnpa.bell.strategies.attainment.task import Attainment, Task
from symnpa.certificates.tight.encoding import constant_value, number
from symnpa.numbers.flint_values import working_precision
from symnpa.numbers.recognition import Recogniser, description, recognised
from symnpa.progress import stage
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import RATIONALS, Field
from symnpa.verifier.reading import Refusal

_MOST_POINTS = 3
_LEAST_BITS = 256


def recognised_strategy(
    task: Task, described: Any, bound: Bound | None, most_bits: int
) -> Attainment | None:
    """In this field or in a larger one. If there is a `bound`, the value must be that."""
    field, settled = Field(described or RATIONALS), task.start.settled()
    points = islice(settled.isolated(), _MOST_POINTS) if settled else ()
    attempts = zip_longest(*(_attempts(task, p, field, bound, most_bits) for p in points))
    for found in (found for row in attempts for found in row if found):
        if bound is None or found[1].equals(bound):
            return found
    return None


def _attempts(
    task: Task, point: Stationary, given: Field, bound: Bound | None, most_bits: int
) -> Iterator[Attainment | None]:
    """At each precision, the strategy, if it is recognised."""
    bits, x, known = max(_LEAST_BITS, 4 * given.degree**2), None, None
    while bits <= most_bits:
        with stage("refining"):
            x, reached = point.refined(bits + 64, x)
        if reached < bits:
            return
        with working_precision(2 * bits + 64), stage("recognising"):
            root = given.root(2 * bits).mid()
            known = known or Recogniser(root, given.modulus.numer(), bits)
            numbers = list(x[: len(point.chart.start)])
            known, field, found = in_field(numbers, task.constants, bits, known)
        if found is not None:
            with suppress(Refusal, ZeroDivisionError), stage("verifying"):
                yield task.accepted(entries(task.scenario, point.chart, found, field))
                return
        yield None
        bits = bits * 3 // 2


def in_field(
    numbers: Sequence[Any], constants: Sequence[str], bits: int, known: Recogniser | None
) -> tuple[Recogniser, dict[str, Any], list[fmpq_poly] | None]:
    """As `recognised`, but with the file's "field", which holds these constants."""
    known, found = recognised([*numbers, *map(constant_value, constants)], bits, known)
    if found is None:
        return known, {}, None
    if all(x.degree() < 1 for x in found):
        return known, RATIONALS, found
    count = len(found) - len(constants)
    named = dict(zip(constants, map(number, found[count:]), strict=True))
    return known, description(known) | {"constants": named}, found[:count]
