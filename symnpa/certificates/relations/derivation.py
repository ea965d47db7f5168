"""From the squares of an exact certificate to their relations.

Where the bound is attained, each term of the identity has the mean zero, and so has each of its
images under the averages. A Gram matrix is positive definite, so each of its rows T counts:

    T† T         gives   T|ψ⟩ = 0,
    T† p T       gives   p T|ψ⟩ = 0, since p is positive,
    T† [H, T]    gives   [H, T]|ψ⟩ = 0, since H less its ground energy is positive.

Null operators annihilate every state that meets the constraints. The stationary terms give nothing.
If the problem is real, the conjugate of a strategy attains the bound too, so the real and imaginary
parts of a relation hold apart.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, Problem
from symnpa.certificates.relations.echelon import Echelon, Row, as_row, as_sum, cost
from symnpa.certificates.relations.multiples import without_multiples
from symnpa.limits import Allowance
from symnpa.verifier.field import Field
from symnpa.verifier.identity import GROUND, STATIONARY, Expansion, Sum
from symnpa.verifier.proof import proof_letters
from symnpa.verifier.statement import Operators, problem_of
from symnpa.verifier.terms import Notation

_STEPS_A_CHARACTER = 4
_CHARACTERS_A_TERM = 16
_STEPS_A_TERM = 6


def derived_relations(
    document: dict[str, Any], allowance: Allowance
) -> tuple[list[Sum], Expansion]:
    """In the statement's operators, the shortest first. The verifier has accepted the document."""
    # Long numbers grow further in the elimination, so their length tells early what is hopeless.
    length = sum(
        len(str(entry["rows"])) + _CHARACTERS_A_TERM * sum(map(len, entry["basis"]))
        for entry in document["squares"]
    )
    allowance.spend(_STEPS_A_CHARACTER * length)
    statement, field = document["statement"], Field(document["field"])
    operators = Operators(statement, document["completion"])
    problem = problem_of(statement, operators)
    meanings, convert, notation = proof_letters(document["letters"], operators.read)
    working = Expansion(notation.algebra, field, exact=True)
    stated = Expansion(operators.algebra, field, exact=True)

    def image(total: Sum, letters: Sequence[Polynomial], target: Expansion) -> Sum:
        for word, x in total.items():
            count = math.prod(len(letters[k].terms) for k in word)
            allowance.spend(count * (_STEPS_A_TERM + cost(x.real) + cost(x.imaginary)))
        # The field need not hold the numbers in a letter that does not occur.
        used, zero = {k for word in total for k in word}, Polynomial(target.algebra, {})
        images = [p if k in used else zero for k, p in enumerate(letters)]
        return target.collected(target.substituted(total, images))

    span = Echelon(field.modulus, allowance)
    for total in _vanishing(document, problem, working, convert, notation):
        span.add(as_row(total))
    for stage in document["averages"]:
        totals = [as_sum(row, field.modulus) for row in span.rows.values()]
        for symmetry in stage:
            letters = list(map(notation, symmetry))
            for total in totals:
                span.add(as_row(image(total, letters, working)))

    is_real = problem.algebra.is_real and all(p.is_real for p in problem.polynomials)
    final = Echelon(field.modulus, allowance)
    for _, row in sorted(span.rows.items()):
        own = as_row(image(as_sum(row, field.modulus), meanings, stated))
        for part in _parts(own) if is_real else (own, _times_i(own)):
            final.add(part)
    rows = (row for (_, _, is_one), row in sorted(final.rows.items()) if is_one)
    return without_multiples([as_sum(row, field.modulus) for row in rows], stated), stated


def _vanishing(
    document: dict[str, Any],
    problem: Problem,
    expansion: Expansion,
    convert: Callable[[Polynomial], Polynomial],
    notation: Notation,
) -> Iterator[Sum]:
    """What annihilates the state by the terms of the identity, before any average."""
    read = expansion.field.read
    for operator in document["null"]["operators"] if document["null"] else ():
        yield expansion.collected(expansion.multiple(fmpq_poly([1]), notation(operator)))
    for entry in document["squares"]:
        if (place := entry["positive"]) == STATIONARY:
            continue
        basis = list(map(notation, entry["basis"]))
        if place == GROUND:
            assert problem.ground_state_of is not None
            hamiltonian = convert(problem.ground_state_of)
            basis = [hamiltonian * b - b * hamiltonian for b in basis]
        elif place is not None:
            positive = convert(problem.positives[place])
            basis = [positive * b for b in basis]
        for k, row in enumerate(entry["rows"]):
            if "gram" in entry or read(entry["weights"][k]):
                pairs = zip(map(read, row), basis, strict=True)
                yield expansion.collected(
                    t for x, b in pairs if x for t in expansion.multiple(x, b)
                )


def _parts(row: Row) -> Iterator[Row]:
    for part in (True, False):
        yield {(n, word, True): x for (n, word, is_real), x in row.items() if is_real == part}


def _times_i(row: Row) -> Row:
    return {(n, word, not is_real): x if is_real else -x for (n, word, is_real), x in row.items()}
