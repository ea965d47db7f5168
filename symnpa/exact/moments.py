"""The paper's basis M̃ of invariant moments, and the averaged moment matrix in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symnpa.algebra import Polynomial, Word, word_order
from symnpa.algebra.spans import Span
from symnpa.errors import InputError
from symnpa.groups.irreps import require_listable
from symnpa.groups.permutations import Permutation, elements
from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Number,
    imaginary_part,
    is_real,
    real_part,
    simplest,
)
from symnpa.numbers.matrices import ExactMatrix
from symnpa.numbers.vectors import echelon
from symnpa.symmetry.group import SymmetryGroup

# A word with its length, and whether the imaginary part of its coefficient is meant or the real.
Coordinate = tuple[tuple[int, Word], bool]
# A polynomial as a real vector, on which arithmetic is nearly always rational.
Vector = dict[Coordinate, Number]


@dataclass(frozen=True, eq=False)
class ExactMoments:
    """The averages over G of the entries of Ξ = Q Q†.

    Two polynomials have the same average if they agree modulo all differences w − g(w). So only
    one polynomial for each invariant moment is ever averaged over the whole group.
    """

    group: SymmetryGroup
    sequence: tuple[Polynomial, ...]

    def __post_init__(self) -> None:
        require_listable(self.group.permutations, "averaging the moments exactly")

    @cached_property
    def basis(self) -> tuple[Polynomial, ...]:
        """M̃: self-adjoint, from 1 on, and each without the first word of any other."""
        return tuple(
            Polynomial.of(
                self.group.algebra,
                (
                    (w, c * IMAGINARY_UNIT if imaginary else c)
                    for ((_, w), imaginary), c in v.items()
                ),
            )
            for v in self._basis.values()
        )

    @cached_property
    def matrices(self) -> tuple[ExactMatrix, ...]:
        """The A′ with Ξ̄ = Σ A′_ℓ M̃_ℓ."""
        expansions = {lead: self._expansion(p) for lead, p in self._totals.items()}
        entries: list[dict[tuple[int, int], Number]] = [{} for _ in self._basis]
        for place, entry in self._reduced_entries.items():
            for lead, c in entry.terms.items():
                for k, coefficient in expansions.get(lead, {}).items():
                    entries[k][place] = entries[k].get(place, 0) + c * coefficient
        shape = len(self.sequence), len(self.sequence)
        return tuple(ExactMatrix.sparse(shape, matrix.items()) for matrix in entries)

    def coefficients(self, polynomial: Polynomial) -> tuple[Number, ...]:
        """The coefficients of a polynomial's average in the basis M̃."""
        total = self._total(polynomial)
        expansion = self._expansion(_self_adjoint_parts(total))
        terms = (self.basis[k] * (c * self.group.order) for k, c in expansion.items())
        if rest := total - Polynomial.sum(polynomial.algebra, terms):
            word = Polynomial.word(rest.algebra, *max(rest.terms, key=word_order))
            raise InputError(f"the generating sequence is too short to give the moment of {word}")
        return tuple(expansion.get(k, 0) for k in range(len(self._basis)))

    def _total(self, polynomial: Polynomial) -> Polynomial:
        """Σ g(polynomial). Unlike the average it keeps whole numbers, which are much faster."""
        images = (self.group.apply(g, polynomial) for g in self._elements)
        return Polynomial.sum(polynomial.algebra, images)

    @cached_property
    def _elements(self) -> list[Permutation]:
        return elements(self.group.generators, len(self.group.points))

    @cached_property
    def _reduced_entries(self) -> dict[tuple[int, int], Polynomial]:
        """The entries of Ξ, modulo the differences w − g(w)."""
        adjoints = [q.adjoint() for q in self.sequence]
        entries = {
            (i, j): q * r for i, q in enumerate(self.sequence) for j, r in enumerate(adjoints)
        }
        words = sorted({word for entry in entries.values() for word in entry.terms}, key=word_order)
        seen, differences = set(words), []
        for word in words:
            monomial = Polynomial(self.group.algebra, {word: 1})
            for g in self.group.generators:
                image = self.group.apply(g, monomial)
                differences.append(monomial - image)
                words += sorted(image.terms.keys() - seen)
                seen.update(image.terms)
        relations = Span(sorted(differences, key=lambda p: (p.degree, len(p.terms))))
        return {place: relations.remainder(entry) for place, entry in entries.items()}

    @cached_property
    def _totals(self) -> dict[Word, tuple[Vector, Vector]]:
        """The sums over G of an echelon basis of the reduced entries, by leading word."""
        basis = Span(dict.fromkeys(self._reduced_entries.values())).basis
        totals = (self._total(Polynomial(self.group.algebra, terms)) for terms in basis.values())
        return dict(zip(basis, map(_self_adjoint_parts, totals), strict=True))

    @cached_property
    def _basis(self) -> dict[Coordinate, Vector]:
        one = _vector(Polynomial.word(self.group.algebra))
        basis = echelon([one, *(v for parts in self._totals.values() for v in parts)], min)
        return {first: basis[first] for first in sorted(basis)}

    def _expansion(self, parts: tuple[Vector, Vector]) -> dict[int, Number]:
        """The nonzero coefficients in M̃ of an average, from the parts of its sum over G."""
        (real, imaginary), scale = parts, Fraction(1, 2 * self.group.order)
        return {
            k: simplest((real.get(first, 0) + IMAGINARY_UNIT * imaginary.get(first, 0)) * scale)
            for k, first in enumerate(self._basis)
            if first in real or first in imaginary
        }


def _real_and_imaginary(c: Number) -> Iterable[tuple[bool, Number]]:
    return [(False, c)] if is_real(c) else [(False, real_part(c)), (True, imaginary_part(c))]


def _vector(polynomial: Polynomial) -> Vector:
    return {
        (word_order(word), imaginary): part
        for word, c in polynomial.terms.items()
        for imaginary, part in _real_and_imaginary(c)
        if part
    }


def _self_adjoint_parts(polynomial: Polynomial) -> tuple[Vector, Vector]:
    """The self-adjoint H and K with 2·polynomial = H + iK."""
    adjoint = polynomial.adjoint()
    i_k = _vector(polynomial - adjoint)
    k = {(word, not imaginary): c if imaginary else -c for (word, imaginary), c in i_k.items()}
    return _vector(polynomial + adjoint), k
