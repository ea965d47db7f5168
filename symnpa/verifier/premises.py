"""What the constraints say about a state: signs of expectation values, and T|ψ⟩ = 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symnpa.algebra import Constraint, Polynomial
from symnpa.algebra.spans import Span
from symnpa.numbers.algebraic import is_real, sign
from symnpa.verifier.maps import is_positive_multiple
from symnpa.verifier.reading import listed, parts, require
from symnpa.verifier.terms import Notation, coefficient


@dataclass(frozen=True)
class Premises:
    """Constraints, positive and null operators, and any Hamiltonian, in the proof's letters."""

    constraints: Sequence[Constraint]
    positives: Sequence[Polynomial]
    nulls: Sequence[Polynomial]
    hamiltonian: Polynomial | None

    def require_kept(self, images: Sequence[Polynomial]) -> None:
        """Refuse a symmetry unless the image of each premise follows from the premises."""
        equalities = Span(c.slack for c in self.constraints if c.comparison == "=")
        slacks = [equalities.remainder(c.slack) for c in self.constraints]
        for constraint in self.constraints:
            moved = equalities.remainder(constraint.slack.substitute(images))
            kept = not moved or (constraint.comparison != "=" and _among(moved, slacks))
            require(kept, "a symmetry does not keep the constraints")
        kept = all(_among(p.substitute(images), self.positives) for p in self.positives)
        require(kept, "a symmetry does not keep the positive operators")
        span = Span(self.nulls)
        kept = not any(span.remainder(t.substitute(images)) for t in self.nulls)
        require(kept, "a symmetry does not keep the null operators")
        kept = self.hamiltonian is None or self.hamiltonian.substitute(images) == self.hamiltonian
        require(kept, "a symmetry does not keep the Hamiltonian")


def _among(p: Polynomial, others: Sequence[Polynomial]) -> bool:
    return p in others or any(is_positive_multiple(p, q) for q in others)


def null_operators(
    value: Any, read: Notation, constraints: Sequence[Constraint]
) -> list[Polynomial]:
    """Operators with T|ψ⟩ = 0, because Σ weight · T*T + Σ multiplier · slack is zero."""
    if value is None:
        return []
    operators, weights, multipliers, _ = parts(value, "null", "operators weights multipliers terms")
    operators = list(map(read, listed(operators, "the null operators")))
    weights = list(map(coefficient, listed(weights, "their weights", length=len(operators))))
    multipliers = listed(multipliers, "their multipliers", length=len(constraints))
    multipliers = list(map(coefficient, multipliers))
    require(all(map(is_real, weights + multipliers)), "weights and multipliers must be real")
    require(all(sign(w) > 0 for w in weights), "the weight of a null operator is not positive")
    total = read([])
    for operator, weight in zip(operators, weights, strict=True):
        total += operator.adjoint() * operator * weight
    for constraint, multiplier in zip(constraints, multipliers, strict=True):
        allowed = constraint.comparison == "=" or sign(multiplier) >= 0
        require(allowed, "the multiplier of an inequality is negative")
        total += constraint.slack * multiplier
    require(not total, "the constraints do not show that the null operators annihilate the state")
    return operators
