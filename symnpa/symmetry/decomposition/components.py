"""The irreps of a representation ρ, each with the columns on which a form becomes its block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from symnpa.errors import NoResultError
from symnpa.groups.permutations import Permutation, element_order, identity, random_elements
from symnpa.numbers.sparse import Sparse, component_labels, runs, tidy
from symnpa.symmetry.averaging import average
from symnpa.symmetry.decomposition.anchors import AnchoredCorner
from symnpa.symmetry.decomposition.corners import Corner, rotation_corners, weight_corners
from symnpa.symmetry.decomposition.eigenspaces import UnluckyDraw
from symnpa.symmetry.decomposition.splitting import MultiplicitySpace, Splitter
from symnpa.symmetry.decomposition.unitary import (
    RANDOM_ELEMENTS,
    UnitaryRepresentation,
    require_dense_fits,
)

_DRAWS = 5
LARGE_ORBIT = 300
"""From this size on, an orbit is worth cutting into weight spaces before it is diagonalised."""
_HUGE_ORBIT = 1000


@dataclass(frozen=True, eq=False)
class Subspace:
    """On these columns, an invariant form Z is basis† Z basis, and also reader · Z · basis."""

    basis: Sparse
    reader: Sparse
    """It takes only a few rows of Z."""


@dataclass(frozen=True, eq=False)
class Component:
    """One irrep of ρ. An invariant form has an m × m block on it."""

    dimension: int
    within: Subspace
    inner: MultiplicitySpace
    """In the coordinates of `within`, which other components share."""
    _corner: Corner | None

    @property
    def type(self) -> str:
        return self.inner.type

    @property
    def is_redundant(self) -> bool:
        """Whether this is the second of two conjugate irreps, in a real problem."""
        return self.inner.is_redundant

    @property
    def multiplicity(self) -> int:
        return self.inner.basis.shape[1]

    @cached_property
    def basis(self) -> Sparse:
        """Columns that span ℂ^m ⊗ v, for one vector v of the irrep."""
        return tidy(self.within.basis @ self.inner.basis)

    @cached_property
    def reader(self) -> Sparse:
        return tidy(self.inner.reader @ self.within.reader)

    @cached_property
    def _vectors(self) -> Sparse:
        """An orthonormal basis of one copy of the irrep; with rotations, of its corner only."""
        sample = self.inner.sample
        unit = sp.eye_array(self.inner.basis.shape[0], format="csc")
        vectors = unit[:, sample.rows] @ sp.csc_array(sample.vectors[:, :, 0])
        return self._corner.spread(self._corner.basis @ vectors) if self._corner else vectors


@dataclass(frozen=True, eq=False)
class Decomposition:
    components: tuple[Component, ...]
    rho: UnitaryRepresentation

    def gram_blocks(self, gram: np.ndarray) -> dict[Component, np.ndarray]:
        """The X̃ with tr(gram · Z) = Σ tr(X̃ Z̃) for every invariant form Z."""
        back, size, unit = self.rho.back, self.rho.size, max(abs(gram).max(), 1e-200)

        def conjugation(m: Sparse) -> LinearOperator:
            def moved(x: np.ndarray) -> np.ndarray:
                return (m @ (m.conj() @ x.reshape(size, size).T).T).ravel()

            return LinearOperator((size * size,) * 2, moved, dtype=complex)

        inner = back @ (back @ gram).conj().T / unit
        mean = average(list(map(conjugation, self.rho.mixing_elements())), inner.ravel())
        bases = ((c, (back @ c.basis).toarray()) for c in self.components)
        return {c: c.dimension * unit * b.conj().T @ mean.reshape(size, size) @ b for c, b in bases}

    @property
    def has_characters(self) -> bool:
        """Whether the whole of each irrep is at hand."""
        return not isinstance(self.components[0]._corner, AnchoredCorner)

    def characters(self, g: Permutation) -> list[complex]:
        """The trace of g in each component's irrep, if the group is finite."""
        matrix = self.rho(g)
        if self.components[0]._corner is None:
            samples = (c.inner.sample for c in self.components)
            pairs = ((p.vectors[:, :, 0], matrix[p.rows, p.rows]) for p in samples)
            return [np.vdot(vectors, block @ vectors) for vectors, block in pairs]
        matrix = sp.csc_array(matrix)
        return [c._vectors.conj().multiply(matrix @ c._vectors).sum() for c in self.components]

    def copies(self, component: Component, is_whole: bool) -> list[Sparse]:
        """Its basis, and others such that the derivations keep the mean of their squares.

        With `is_whole`, the finite group keeps it too.
        """
        if not (self.rho.derivations or is_whole):
            return [component.basis]
        copies = self.rho.copies(tidy(self.rho.back @ component.basis, 1e-14), is_whole)
        return [self.rho.into @ copy for copy in copies]

    def derivations(self, component: Component) -> list[np.ndarray]:
        """How they act on the part of the component's irrep that one vector generates."""
        span = np.hstack(self.rho.copies(component._vectors[:, [0]]))
        return [span.conj().T @ (d @ span) for d in self.rho.derivations]


def decompose(
    rho: UnitaryRepresentation,
    is_real: bool,
    diagonal: Callable[[], Sequence[Permutation]] = tuple,
    anchored: Callable[[int], Corner | None] = lambda _: None,
) -> Decomposition:
    """`is_real` says that the finite part of ρ, and the forms to be block-diagonalised, are real.

    `diagonal` gives generators of a normal subgroup that only changes the phases of words.
    `anchored` gives a corner with at most so many rows, if it knows one.
    """
    largest = 0 if rho.derivations else max(orbit.stop - orbit.start for orbit in rho.orbits)
    weights = weight_corners(rho, diagonal()) if largest > LARGE_ORBIT else []
    largest = min(largest, max((own.basis.shape[1] for own in weights), default=largest))
    small = anchored(largest // 2) if largest > _HUGE_ORBIT else None
    for draw in range(_DRAWS):
        try:
            corners: Sequence[Corner | None]
            corners = rotation_corners(rho, is_real, draw) if rho.derivations else weights
            corners = [small] if small and draw < _DRAWS // 2 else corners
            found = [c for own in corners or (None,) for c in _components(rho, own, is_real, draw)]
        except UnluckyDraw:
            continue
        twice = [1 + (is_real and c.type == "complex") for c in found]
        sizes = (c.dimension * c.multiplicity * (not c.is_redundant) for c in found)
        if np.dot(twice, list(sizes)) == rho.size:
            return Decomposition(tuple(found), rho)
    flag = "--no-continuous" if rho.derivations else "--no-symmetry"
    raise NoResultError(f"the block-diagonalisation failed its checks; try {flag}")


def _components(
    rho: UnitaryRepresentation, corner: Corner | None, is_real: bool, draw: int
) -> list[Component]:
    generators = (corner or rho).group.generators or (identity(rho.group.degree),)
    elements = [*generators, *random_elements(generators, RANDOM_ELEMENTS * (draw + 1), draw)]
    elements = list(dict.fromkeys(elements))
    matrices, orbits, within = (
        list(map(rho, elements)),
        rho.orbits,
        Subspace(rho.into, rho.into.conj().T),
    )
    if corner:
        matrices = corner.compressed(matrices)
        order, orbits = runs(component_labels(matrices, corner.basis.shape[1]))
        matrices = [m[order][:, order] for m in matrices]
        corner = replace(corner, basis=corner.basis[:, order], reader=corner.reader[order])
        within = Subspace(rho.into @ corner.basis, corner.reader @ rho.into.conj().T)
    require_dense_fits(orbits)
    has_rotations = bool(corner and corner.rotations)
    if isinstance(corner, AnchoredCorner):
        spaces = Splitter(matrices, draw, is_real).multiplicity_spaces(orbits, [], True)
        return [Component(corner.dimension(s.sample, is_real), within, s, corner) for s in spaces]
    involutions = [
        m
        for g, m in zip(elements, matrices, strict=False)
        if not has_rotations and g in generators and element_order(g) == 2
    ]
    spaces = Splitter(matrices, draw, is_real).multiplicity_spaces(
        orbits, involutions, has_rotations
    )
    share = corner.share if corner else 1
    return [Component(share * space.dimension, within, space, corner) for space in spaces]
