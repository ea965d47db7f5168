"""A compact Lie algebra of affine derivations: the continuous part of a symmetry group."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

from symnpa.algebra import Algebra, Images, Polynomial, rewritten
from symnpa.algebra.completion import completed
from symnpa.symmetry.continuous.derivations import (
    Matrix,
    as_images,
    as_matrix,
    combinations,
    derived,
    equations,
)
from symnpa.symmetry.continuous.elimination import Allowance, null_space

if TYPE_CHECKING:  # Only names need scipy, which is slow to import.
    import numpy as np

    from symnpa.symmetry.continuous.roots import RootSystem

__all__ = ["LieAlgebra", "derived"]


@dataclass(frozen=True, repr=False)
class LieAlgebra:
    """The derivations D for which the automorphisms exp(tD) lie in one compact group.

    Attributes:
        algebra: The operators on which they act.
        basis: A real basis of derivations that respect the adjoint, each by the images of all
            letters.
    """

    algebra: Algebra
    basis: tuple[Images, ...] = ()

    @cached_property
    def name(self) -> str | None:
        """Such as "su(2) + u(1)", or None if there is no derivation."""
        from symnpa.symmetry.continuous.naming import name_of

        return name_of(self._roots) if self.basis else None

    def keeping(self, polynomials: Iterable[Polynomial]) -> Self:
        """The subalgebra that annihilates each of the polynomials."""
        if not self.basis or not (listed := list(polynomials)):
            return self
        algebra = completed(listed[0].algebra, max(p.degree for p in listed))
        terms = (rewritten(p, algebra).terms for p in listed)
        rows = equations(algebra, terms, dict(enumerate(self._matrices)), Allowance())
        if not rows:
            return self
        kept = null_space(rows, range(len(self.basis)), Allowance(), real=True)
        basis = (as_images(self.algebra, m) for m in combinations(kept, self._matrices))
        return type(self)(self.algebra, tuple(basis))

    def label(self, matrices: Sequence[np.ndarray]) -> str:
        """The distinct irreps, such as "spin 1, charge ±1", on which the basis acts by `matrices`.

        The matrices may act on columns or on rows. An annihilation operator has charge −1.
        """
        from symnpa.symmetry.continuous.naming import irreps_text

        if not self.basis:
            return ""
        return irreps_text(self._roots, self._roots.highest_weights(matrices))

    def within(self, algebra: Algebra) -> Self:
        """The same derivations on an algebra with the same letters, and more or fewer rules."""
        if algebra is self.algebra:
            return self
        basis = (tuple(rewritten(image, algebra) for image in images) for images in self.basis)
        return type(self)(algebra, tuple(basis))

    def __repr__(self) -> str:
        return f"<LieAlgebra of dimension {len(self.basis)}>"

    @cached_property
    def _matrices(self) -> list[Matrix]:
        return [as_matrix(self.algebra, images) for images in self.basis]

    @cached_property
    def _roots(self) -> RootSystem:
        from symnpa.symmetry.continuous.roots import root_system

        return root_system(self._matrices)
