"""What a symmetry must keep of a problem, in a form that can be compared exactly."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from symnpa.algebra import Images, Polynomial, Problem, rewritten, word_order
from symnpa.algebra.completion import completed
from symnpa.algebra.spans import Span
from symnpa.numbers.algebraic import imaginary_part, real_part, reciprocal, sign
from symnpa.symmetry.factorwise import substituted_by_factors


@dataclass(frozen=True, eq=False)
class Feature:
    """One polynomial, a set of them up to positive factors, or their span."""

    name: str
    kind: Literal["polynomial", "set", "span"]
    stated: tuple[Polynomial, ...]
    sources: tuple[object, ...]
    """What each stated polynomial came from, for messages."""

    @property
    def is_span(self) -> bool:
        return self.kind == "span"

    @cached_property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """Polynomials that, as a set, depend on the feature alone."""
        if self.is_span:
            return tuple(Polynomial(self.stated[0].algebra, v) for v in self._span.basis.values())
        if self.kind == "set":
            return tuple(dict.fromkeys(_ray(p) for p in self.stated if p))
        return self.stated

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Feature) and self._members == other._members

    def __hash__(self) -> int:
        return hash(self._members)

    @cached_property
    def _members(self) -> frozenset[Polynomial]:
        return frozenset(self.polynomials)

    @cached_property
    def _span(self) -> Span:
        return Span(self.stated)

    def moved(self, images: Images) -> Feature:
        """The image under an automorphism."""
        return replace(self, stated=tuple(self._images(images)))

    def first_lost(self, images: Images) -> tuple[object, Polynomial] | None:
        """The source and image of a polynomial that an automorphism sends out of the feature."""
        for source, image in zip(self.sources, self._images(images), strict=True):
            if self.is_span:
                kept = not self._span.remainder(image)
            else:
                kept = not image or (_ray(image) if self.kind == "set" else image) in self._members
            if not kept:
                return source, image
        return None

    def _images(self, images: Images) -> Iterable[Polynomial]:
        algebra = self.stated[0].algebra
        letters = [rewritten(image, algebra) for image in images]
        return (substituted_by_factors(p, letters) for p in self.stated)


def to_fix(problem: Problem) -> dict[str, Polynomial]:
    """What a symmetry must fix exactly, by name: the objective, and a Hamiltonian that differs."""
    objective, hamiltonian = problem.objective, problem.ground_state_of
    if hamiltonian is None or hamiltonian in (objective, -objective):
        return {"objective": objective}
    return {"objective": objective, "Hamiltonian": hamiltonian}


def features(problem: Problem, automorphisms: Sequence[Images] = ()) -> list[Feature]:
    """The objective and any Hamiltonian, positive operators, inequalities and equalities.

    Their normal forms are complete enough for the automorphisms to act on them.
    """
    degree = max(p.degree for p in problem.polynomials)
    algebra = completed(problem.algebra, degree, automorphisms)

    def normal(polynomials: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
        return tuple(rewritten(p, algebra) for p in polynomials)

    equalities = tuple(c for c in problem.constraints if c.comparison == "=")
    inequalities = tuple(c for c in problem.constraints if c.comparison != "=")
    found = [
        *(Feature(name, "polynomial", normal([p]), (p,)) for name, p in to_fix(problem).items()),
        Feature("positive operators", "set", normal(problem.positives), problem.positives),
        Feature("inequalities", "set", normal(c.slack for c in inequalities), inequalities),
        Feature("equalities", "span", normal(c.slack for c in equalities), equalities),
    ]
    return [feature for feature in found if any(feature.stated)]


def _ray(p: Polynomial) -> Polynomial:
    """The same polynomial for all positive multiples of p."""
    lead = p.terms[max(p.terms, key=word_order)]
    size = real_part(lead) or imaginary_part(lead)
    return p * (sign(size) * reciprocal(size))
