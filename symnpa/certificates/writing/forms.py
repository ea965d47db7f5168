"""A proof in each set of letters that may make it shortest: the statement's, and the file's own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, algebra_letters
from symnpa.certificates.writing.letters import Letters, Symmetry, working_letters
from symnpa.numbers.algebraic import Algebraic
from symnpa.verifier.identity import Squares
from symnpa.verifier.proof import Proof, proof_letters
from symnpa.verifier.statement import Operators, problem_of

_MOST_PRODUCTS = 2000
_MOST_SYMMETRIES = 30
_MOST_GROWTH = 1.5
"""Letters in which the squares have this many times the terms are not tried."""


@dataclass(frozen=True)
class Form:
    letters: Letters
    squares: list[Squares]
    symmetries: list[Symmetry]
    """The identity holds with the mean over the group that these generate, if there are any."""
    nulls: list[tuple[Polynomial, list[tuple[fmpq_poly, Polynomial]]]]
    """Each operator that annihilates the state, with the numbers and factors of its terms."""


def forms(document: dict[str, Any], proof: Proof) -> Iterator[Form]:
    statement, meanings = document["statement"], proof.meanings
    operators = Operators(statement, document["completion"])
    own, (_, convert, read) = operators.algebra, proof_letters(document["letters"], operators.read)
    # The mean over their group may follow the file's averages, and then replaces them. It must
    # keep the left side of the identity.
    symmetries = [g for stage in proof.stages for g in stage]
    objective = convert(problem_of(statement, operators).objective)
    is_few = len(symmetries) <= _MOST_SYMMETRIES
    if not (is_few and all(objective.substitute(g) == objective for g in symmetries)):
        symmetries = []
    null = document["null"] or {"operators": [], "terms": []}
    nulls = [
        (read(operator), [(proof.field.read(x), read(u)) for x, u in terms])
        for operator, terms in zip(null["operators"], null["terms"], strict=True)
        if terms
    ]
    if not document["letters"]:
        yield Form(Letters(own, own.names), proof.squares, symmetries, nulls)
        return

    def stated(p: Polynomial) -> Polynomial:
        return p.substitute(meanings)

    words = (word for squares in proof.squares for b in squares.basis for word in b.terms)
    if sum(math.prod(len(meanings[k].terms) for k in word) for word in words) <= _MOST_PRODUCTS:
        squares = [replace(s, basis=list(map(stated, s.basis))) for s in proof.squares]
        if _terms(squares) <= _MOST_GROWTH * _terms(proof.squares) + len(meanings):
            originals = list(map(convert, algebra_letters(own)))
            yield Form(
                Letters(own, own.names),
                squares,
                [[stated(p.substitute(g)) for p in originals] for g in symmetries],
                [(stated(z), [(x, stated(u)) for x, u in terms]) for z, terms in nulls],
            )
            numbers = (c for p in meanings for c in p.terms.values())
            is_rational = not any(isinstance(c, Algebraic) for c in numbers)
            if is_rational and _terms(squares) <= _terms(proof.squares):
                return
    letters = working_letters(read.algebra, meanings, "scenario" in statement)
    yield Form(letters, proof.squares, symmetries, nulls)


def _terms(blocks: Sequence[Squares]) -> int:
    return sum(len(member.terms) for squares in blocks for member in squares.basis)
