"""A representation ρ split into irreps, from a few group elements and no character table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.errors import NoResultError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, element_order, identity, random_elements
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, component_labels, largest, runs, tidy
from symnpa.progress import detail
from symnpa.symmetry.averaging import average
from symnpa.symmetry.eigenspaces import (
    SAME_EIGENVALUE,
    IsotypicPart,
    UnluckyDraw,
    split,
    split_further,
)

Representation = Callable[[Permutation], Sparse]

_DRAWS = 5
_PROBE_DEPTH = 8
_RANDOM_ELEMENTS = 6


@dataclass(frozen=True, eq=False)
class Component:
    """One irrep of ρ. An invariant form Z has the m × m block basis† Z basis on it."""

    dimension: int
    type: str
    basis: Sparse
    """Columns that span ℂ^m ⊗ v, for one vector v of the irrep."""
    reader: Sparse
    """The block also equals reader · Z · basis, which takes only a few rows of Z."""
    is_redundant: bool
    """Whether this is the second of two conjugate irreps, in a real problem."""
    _sample: IsotypicPart

    @property
    def multiplicity(self) -> int:
        return self.basis.shape[1]


@dataclass(frozen=True, eq=False)
class Decomposition:
    components: tuple[Component, ...]
    group: PermutationGroup
    _rho: Representation
    _back: Sparse
    _into: Sparse
    """back · ρ · into is unitary, with one block for each orbit."""

    def gram_blocks(self, gram: np.ndarray) -> dict[Component, np.ndarray]:
        """The X̃ with tr(gram · Z) = Σ tr(X̃ Z̃) for every invariant form Z."""
        size, unit = self._back.shape[0], max(abs(gram).max(), 1e-200)
        generators = self.group.generators
        elements = [*generators, *random_elements(generators, _RANDOM_ELEMENTS, 0)]
        matrices = (tidy(self._back @ self._rho(g) @ self._into) for g in elements)
        inner = self._back @ (self._back @ gram).conj().T / unit
        mean = average([sp.kron(m, m.conj(), "csr") for m in matrices], inner.ravel())
        bases = ((c, (self._back @ c.basis).toarray()) for c in self.components)
        return {c: c.dimension * unit * b.conj().T @ mean.reshape(size, size) @ b for c, b in bases}

    def characters(self, g: Permutation) -> list[complex]:
        """The trace of g in each component's irrep."""
        matrix = tidy(self._back @ self._rho(g) @ self._into)
        pieces = [component._sample for component in self.components]
        return [
            np.vdot(p.vectors[:, :, 0], matrix[p.rows, p.rows] @ p.vectors[:, :, 0]) for p in pieces
        ]


def decompose(
    group: PermutationGroup, rho: Representation, space: Sparse, is_real: bool
) -> Decomposition:
    """Decompose ρ on the invariant subspace spanned by the orthonormal columns of `space`.

    `is_real` says that ρ, and the forms to be block-diagonalised, are real in these columns.
    """
    generators = group.generators or (identity(group.degree),)
    cached = lru_cache(maxsize=16)(rho)
    restricted = [tidy(space.conj().T @ cached(g) @ space) for g in generators]
    order, orbits = runs(component_labels(restricted, space.shape[1]))
    sizes = [orbit.stop - orbit.start for orbit in orbits]
    require_memory(8 * sum(s * s for s in sizes) + 48 * max(sizes) ** 2, "splitting this sequence")
    into = sp.csr_array(space)[:, order]
    back = sp.csr_array(into.conj().T)

    def unitary(g: Permutation) -> Sparse:
        return tidy(back @ cached(g) @ into)

    if any(largest(m.conj().T @ m - sp.eye_array(len(order))) > 1e-12 for m in restricted):
        elements = [*generators, *random_elements(generators, _RANDOM_ELEMENTS, 0)]
        roots = _form_roots(list(map(unitary, elements)), orbits)
        into = into @ sp.block_diag(list(map(np.linalg.inv, roots)), format="csr")
        back = sp.block_diag(roots, format="csr") @ back
    involutions = [unitary(g) for g in generators if element_order(g) == 2]
    for draw in range(_DRAWS):
        elements = [*generators, *random_elements(generators, _RANDOM_ELEMENTS * (draw + 1), draw)]
        try:
            splitter = _Splitter(list(map(unitary, dict.fromkeys(elements))), draw, is_real)
            components = splitter.components(orbits, involutions, into)
        except UnluckyDraw:
            continue
        return Decomposition(tuple(components), group, rho, back, into)
    raise NoResultError("the block-diagonalisation failed its checks; try --no-symmetry")


def _form_roots(matrices: Sequence[Sparse], orbits: list[slice]) -> list[np.ndarray]:
    """For each orbit a matrix S such that S ρ S⁻¹ is unitary: S†S is an invariant form."""
    roots = []
    for orbit in orbits:
        blocks = [matrix[orbit, orbit].conj().T.tocsr() for matrix in matrices]
        form = np.eye(orbit.stop - orbit.start)
        for _ in range(10_000):
            before = form
            for block in blocks:
                form = (form + block @ (block @ form).conj().T) / 2
            if abs(form - before).max() < 1e-14 * abs(form).max():
                break
        roots.append(scipy.linalg.cholesky(form))
    return roots


class _Splitter:
    """One draw of random elements of the group algebra."""

    def __init__(self, matrices: list[Sparse], seed: int, is_real: bool) -> None:
        random = np.random.default_rng(seed)

        def combination() -> Sparse:
            weights = random.normal(size=len(matrices)) / len(matrices)
            return sum(weight * matrix for weight, matrix in zip(weights, matrices, strict=True))

        # Sums of a few elements can agree on different irreps. Their products reach many more.
        first, second, self.link = (
            combination() + len(matrices) * combination() @ combination() for _ in range(3)
        )
        self.probes = [combination() * len(matrices) ** 0.5 for _ in range(_PROBE_DEPTH)]
        self.random = random
        self.real_h = first + first.conj().T
        self.complex_h = self.real_h + 1j * (second - second.conj().T)
        self.is_real = is_real

    def components(
        self, orbits: list[slice], involutions: list[Sparse], into: Sparse
    ) -> list[Component]:
        pieces = []
        for number, rows in enumerate(orbits, 1):
            detail(f"orbit {number} of {len(orbits)}")
            pieces += self._pieces(rows)
        components = []
        for same in _same_irreps(pieces):
            basis, reader = self._multiplicity_space(same, involutions)
            sample = min(same, key=lambda piece: piece.vectors.size)
            kind, own = self._type(sample), sample.spectrum[0]
            has_partner = sample.conjugate not in (None, own)
            if self.is_real and has_partner != (kind == "complex"):
                raise UnluckyDraw
            is_redundant = sample.conjugate is not None and sample.conjugate < own
            basis, reader = tidy(into @ basis), tidy(reader @ into.conj().T)
            components.append(
                Component(len(sample.spectrum), kind, basis, reader, is_redundant, sample)
            )
        covered = sum(
            c.dimension * c.multiplicity * (2 if self.is_real and c.type == "complex" else 1)
            for c in components
            if not c.is_redundant
        )
        if covered != into.shape[1]:
            raise UnluckyDraw
        return components

    def _pieces(self, rows: slice) -> list[IsotypicPart]:
        h = self.real_h if self.is_real else self.complex_h
        link = self.link[rows, rows]
        pieces = []
        for piece in split(rows, h[rows, rows].toarray(), link):
            if piece.is_isotypic or not self.is_real:
                pieces.append(piece)
            else:
                pieces += split_further(piece, self.complex_h[rows, rows], link)
        if not all(piece.is_isotypic for piece in pieces):
            raise UnluckyDraw
        return pieces

    def _type(self, piece: IsotypicPart) -> str:
        """The Frobenius-Schur type, from how the real group algebra acts."""
        if np.isrealobj(piece.vectors):
            return "real"
        space, rows = piece.space, piece.rows
        values = np.linalg.eigvals(space.conj().T @ (self.link[rows, rows] @ space))
        if abs(values[:, None] - values.conj()).min(axis=1).max() > 1e-7:
            return "complex"
        values = np.linalg.eigvalsh(space.conj().T @ (self.real_h[rows, rows] @ space))
        distinct = 1 + (np.diff(values) > SAME_EIGENVALUE).sum()
        return "real" if distinct == len(piece.spectrum) else "quaternionic"

    def _require_one_irrep(self, space: np.ndarray) -> None:
        """On ℂ^m ⊗ v every element compresses to a scalar; try one that mixes long words."""
        start = self.random.normal(size=space.shape[1])
        start /= np.linalg.norm(start)
        vector = space @ start
        for probe in self.probes:
            vector = vector + probe @ vector
            vector /= np.linalg.norm(vector)
        image = space.conj().T @ vector
        if np.linalg.norm(image - (start @ image) * start) > 1e-8:
            raise UnluckyDraw

    def _multiplicity_space(
        self, pieces: list[IsotypicPart], involutions: list[Sparse]
    ) -> tuple[Sparse, Sparse]:
        """The best separated eigenspace, in a sparse basis, with a sparse left inverse."""
        best = np.min([piece.gaps for piece in pieces], axis=0).argmax()
        ends = np.cumsum([piece.vectors.shape[2] for piece in pieces]).tolist()
        columns = list(map(slice, [0, *ends], ends))
        space = np.zeros((self.link.shape[0], ends[-1]), dtype=pieces[0].vectors.dtype)
        for piece, own in zip(pieces, columns, strict=True):
            space[piece.rows, own] = piece.vectors[:, best]
        self._require_one_irrep(space)
        for involution in involutions:
            # Turning v into an eigenvector of a reflection makes many entries of the block vanish.
            reflected = involution @ space
            overlap = np.vdot(space[:, 0], reflected[:, 0]).real
            sign = 1 if overlap > -0.9 else -1
            space = (space + sign * reflected) / np.sqrt(2 + 2 * sign * overlap)
        reader = np.zeros_like(space.T)
        for piece, own in zip(pieces, columns, strict=True):
            triangle, pivots = scipy.linalg.qr(
                space[piece.rows, own].conj().T, mode="r", pivoting=True
            )
            space[piece.rows.start + pivots, own] = triangle.conj().T
            rows = piece.rows.start + pivots[: len(triangle)]
            reader[own, rows] = np.linalg.inv(space[rows, own])
        return tidy(space), tidy(reader)


def _same_irreps(pieces: list[IsotypicPart]) -> list[list[IsotypicPart]]:
    """The pieces of each irrep: those on which h has the same spectrum."""

    def kind(piece: IsotypicPart) -> tuple[int, bool]:
        return len(piece.spectrum), piece.conjugate is None

    groups: list[list[IsotypicPart]] = []
    for piece in sorted(pieces, key=lambda piece: (kind(piece), piece.spectrum[0])):
        last = groups[-1][0] if groups else None
        if last and kind(last) == kind(piece) and abs(last.spectrum - piece.spectrum).max() < 1e-10:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [sorted(group, key=lambda piece: piece.rows.start) for group in groups]
