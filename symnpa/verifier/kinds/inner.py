"""What the kinds share: a Bell scenario beside further operators, and the proofs within a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from symnpa.algebra import Algebra, Problem, Terms, Word
from symnpa.algebra.trusted.system import adjoint_places
from symnpa.numbers.flint_values import as_fraction
from symnpa.verifier.bound import Bound
from symnpa.verifier.proof import PROOF_KEYS, check_for
from symnpa.verifier.reading import parts, rational
from symnpa.verifier.statement import Operators
from symnpa.verifier.terms import Notation


@dataclass(frozen=True)
class KindStatement:
    """A rational lower bound on some quantity. Each kind adds the texts that say on which."""

    kind: str
    bound: str
    direction: str = field(default="minimize", kw_only=True)

    @property
    def number(self) -> Bound:
        return Bound.rational(fraction(self.bound))

    def is_absurd(self, bound: Bound) -> bool:
        return False


def fraction(value: Any) -> Fraction:
    """A number written as "p" or "p/q"."""
    return as_fraction(rational(value))


def bell_operators(scenario: Sequence[Sequence[int]]) -> Operators:
    """The algebra of a scenario, and its notation."""
    return Operators({"scenario": scenario})


def extended(
    bell: Algebra, names: Sequence[str], factors: Sequence[int], rules: dict[Word, Terms]
) -> Algebra:
    """A statement's Bell algebra, then more letters in these factors. a' is the adjoint of a.

    The projector A(a|x) is renamed Ax_a. Terms carry over as they are.
    """
    every = [re.sub(r"\((\d+)\|(\d+)\)", r"\2_\1", name) for name in bell.names] + list(names)
    return replace(
        bell,
        names=tuple(every),
        adjoints=adjoint_places(every),
        factors=(*bell.factors, *factors),
        rules={**bell.rules, **rules},
    )


def proved_bound(problem: Problem, proof: Any) -> Fraction:
    """A rational bound on the problem, which an entry of the file's "proofs" shows."""
    parts(proof, "a proof", PROOF_KEYS)
    bound = Bound.of(*check_for(problem, Notation(problem.algebra), proof)[:2])
    return bound.low if problem.minimize else bound.high
