"""The representation ρ on a generating sequence, decomposed exactly by Serre's projectors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symnpa.algebra import Polynomial
from symnpa.algebra.spans import Span
from symnpa.errors import InputError, TooLargeError
from symnpa.groups.irreps import Representation, irreducible_representations, require_listable
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, compose, identity, inverse
from symnpa.numbers.algebraic import Number, reciprocal
from symnpa.numbers.matrices import ExactMatrix
from symnpa.symmetry.group import SymmetryGroup

Images = dict[Permutation, ExactMatrix]

MOST_ENTRIES = 3_000_000


def all_images(group: PermutationGroup, matrices: Sequence[ExactMatrix], n: int) -> Images:
    """A representation of dimension n on every element, from its matrices for the generators."""
    queue = [identity(group.degree)]
    images = {queue[0]: ExactMatrix.identity(n)}
    for element in queue:
        for g, matrix in zip(group.generators, matrices, strict=True):
            if (product := compose(element, g)) not in images:
                images[product] = images[element] @ matrix
                queue.append(product)
    return images


@dataclass(frozen=True, eq=False)
class SequenceRepresentation:
    """ρ, with g(Q) = ρ(g)⁻¹ Q for a sequence Q whose span is closed under the group."""

    group: SymmetryGroup
    sequence: tuple[Polynomial, ...]

    def __post_init__(self) -> None:
        if not self.sequence or len(self._span) < len(self.sequence):
            raise InputError("the generating sequence must be nonempty and linearly independent")

    def __call__(self, g: Permutation) -> ExactMatrix:
        """ρ(g), for an element of a group of any size."""
        images = [self.group.apply(inverse(g), q) for q in self.sequence]
        for q, image in zip(self.sequence, images, strict=True):
            if self._span.remainder(image):
                raise InputError(
                    f"the generating sequence is not closed under the group: {q} becomes {image}"
                )
        return self._leading_coefficients(images) @ self._coordinates

    @cached_property
    def _span(self) -> Span:
        return Span(self.sequence)

    @cached_property
    def _coordinates(self) -> ExactMatrix:
        return self._leading_coefficients(self.sequence).inverse()

    def _leading_coefficients(self, polynomials: Sequence[Polynomial]) -> ExactMatrix:
        return ExactMatrix.of([[p.terms.get(w, 0) for w in self._span.basis] for p in polynomials])

    @cached_property
    def images(self) -> Images:
        """ρ on every element."""
        group, n = self.group.permutations, len(self.sequence)
        return all_images(group, list(map(self, group.generators)), n)

    @cached_property
    def components(self) -> tuple[IsotypicComponent, ...]:
        """One for each row of the character table, also where the multiplicity is 0."""
        group, n = self.group.permutations, len(self.sequence)
        require_listable(group, "Serre's projectors")
        if group.order * n * n > MOST_ENTRIES:
            raise TooLargeError(
                f"Serre's projectors for a group of order {group.order} on a sequence of length "
                f"{n} would take too long: the limit on order × length² is {MOST_ENTRIES:,}. "
                "Choose a subgroup or a lower level."
            )
        return tuple(IsotypicComponent(self, s) for s in irreducible_representations(group))

    @cached_property
    def character(self) -> tuple[Number, ...]:
        """The trace of ρ on each conjugacy class."""
        return tuple(self(c.representative).trace() for c in self.group.character_table().classes)


@dataclass(frozen=True, eq=False)
class IsotypicComponent:
    """The m copies of one irrep σ, of dimension d, in ρ."""

    rho: SequenceRepresentation
    representation: Representation

    @property
    def label(self) -> str:
        return self.representation.irrep.label

    @property
    def dimension(self) -> int:
        return self.representation.irrep.dimension

    @cached_property
    def multiplicity(self) -> int:
        """m, as the inner product of two characters."""
        table, entries = self.rho.group.character_table(), self.representation.irrep.entries
        terms = zip(table.classes, entries, self.rho.character, strict=True)
        total = sum(c.size * entry.conjugate() * trace for c, entry, trace in terms)
        return round(complex(total).real) // table.order

    @cached_property
    def sigma(self) -> Images:
        """σ on every element."""
        matrices = list(map(ExactMatrix.of, self.representation.matrices))
        return all_images(self.rho.group.permutations, matrices, self.dimension)

    @cached_property
    def form(self) -> ExactMatrix:
        """C, the average of σ†σ: positive definite, with σ†Cσ = C, and 1 if σ is unitary."""
        weight = Fraction(1, len(self.sigma))
        return ExactMatrix.combination([(weight, s.adjoint() @ s) for s in self.sigma.values()])

    def projector(self, alpha: int, beta: int) -> ExactMatrix:
        """P_αβ = d/|G| Σ σ(g⁻¹)_βα ρ(g), which takes the image of P_ββ to that of P_αα."""
        pairs = [(self.sigma[inverse(g)][beta, alpha], m) for g, m in self.rho.images.items()]
        return ExactMatrix.combination(pairs) * Fraction(self.dimension, len(pairs))

    @cached_property
    def _factors(self) -> tuple[ExactMatrix, ExactMatrix]:
        """P_00 = H R, where H holds its first m independent columns. Then R H = 1."""
        first = self.projector(0, 0)
        columns, reader = first.echelon_form()
        return first.part(range(first.shape[0]), columns), reader

    @cached_property
    def injection(self) -> ExactMatrix:
        """I⁽ⁱ⁾, with ρ I⁽ⁱ⁾ = I⁽ⁱ⁾ (1 ⊗ σ). Its column jd + α is P_α0 h_j."""
        parts = [self.projector(alpha, 0) @ self._factors[0] for alpha in range(self.dimension)]
        return _interleaved([part.adjoint() for part in parts]).adjoint()

    @cached_property
    def projection(self) -> ExactMatrix:
        """I⁻⁽ⁱ⁾, the rows of I⁻¹ that belong to this irrep."""
        reader = self._factors[1]
        return _interleaved([reader @ self.projector(0, alpha) for alpha in range(self.dimension)])

    def blocks(self, matrices: Sequence[ExactMatrix]) -> tuple[ExactMatrix, ...]:
        """For each Z with ρZρ† = Z, the Z̃ with I⁻⁽ⁱ⁾ Z I⁻⁽ⁱ⁾† = Z̃ ⊗ C⁻¹."""
        reader = self._factors[1]
        right = reader.adjoint() * reciprocal(self.form.inverse()[0, 0])
        return tuple(reader @ matrix @ right for matrix in matrices)


def _interleaved(parts: Sequence[ExactMatrix]) -> ExactMatrix:
    """The first row of each part, then the second row of each, and so on."""
    return ExactMatrix.of(
        [r for rows in zip(*(p.rows() for p in parts), strict=True) for r in rows]
    )
