"""The roots and charges of a compact Lie algebra, in floats. They serve only for names.

A random element is regular: the eigenvectors of its adjoint action are the root vectors, and the
sign of the eigenvalue says which roots are positive. See Humphreys, Introduction to Lie Algebras
and Representation Theory, chapters 10, 11 and 20.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.symmetry.continuous.derivations import ONE, Matrix

Weight = tuple[tuple[int, ...], tuple[float, ...]]
"""The Dynkin labels of an irrep, and its charges."""

_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class RootSystem:
    """Elements of the complexified algebra, each a row of coefficients of its basis.

    Attributes:
        raising: The root vector of each simple root.
        coroots: Their coroots, whose eigenvalues are Dynkin labels.
        charges: A basis of the centre, whose eigenvalues are charges.
        cartan: At (i, j), the value of root j on coroot i.
        letters: The irreps that the letters span.
    """

    raising: np.ndarray
    coroots: np.ndarray
    charges: np.ndarray
    cartan: np.ndarray
    letters: tuple[Weight, ...] = ()

    def highest_weights(self, matrices: Sequence[Any]) -> tuple[Weight, ...]:
        """The distinct irreps of the representation in which the basis acts by these matrices."""

        def acting(row: np.ndarray) -> np.ndarray:
            return _dense(sum(c * matrix for c, matrix in zip(row, matrices, strict=True)))

        top = np.eye(matrices[0].shape[0])
        for row, coroot in zip(self.raising, self.coroots, strict=True):
            step, h = acting(row), acting(coroot)
            if np.vdot(step, h @ step - step @ h).real < 0:  # The matrices act on rows.
                step = acting(row.conj())
            _, sizes, right = np.linalg.svd(step @ top, full_matrices=False)
            top = top @ right[sizes < 1e-4].conj().T
        diagonal = [top.conj().T @ acting(row) @ top for row in (*self.coroots, *self.charges)]
        rank = len(self.coroots)
        found = {
            (tuple(round(x) for x in row[:rank]), tuple(round(x, 4) + 0.0 for x in row[rank:]))
            for row in _joint_eigenvalues(diagonal).tolist()
        }
        return tuple(sorted(found))


def root_system(basis: Sequence[Matrix]) -> RootSystem:
    """The root system of the Lie algebra with this basis."""
    matrices = _floats(basis)
    count, size = len(matrices), matrices[0].shape[0]
    flat = sp.vstack([matrix.reshape((1, -1)) for matrix in matrices]).tocsr()
    dual = sp.vstack([-matrix.T.reshape((1, -1)) for matrix in matrices]).tocsr()
    form = (dual @ flat.T).toarray().real
    lengths = np.sqrt(form.diagonal())
    # Its rows are orthonormal in the trace form, so that the adjoint action is antisymmetric.
    frame = np.linalg.inv(np.linalg.cholesky(form / lengths / lengths[:, None])) / lengths

    def adjoint(element: np.ndarray) -> np.ndarray:
        x, one = sp.csr_array((element @ frame @ flat).reshape(size, size)), sp.eye_array(size)
        action = sp.kron(x, one, "csr") - sp.kron(one, x.T, "csr")
        return frame @ (dual @ (action @ flat.T)).toarray() @ frame.T

    first, second = map(adjoint, np.random.default_rng(0).normal(size=(2, count)))
    raising, coroots, cartan = _simple_roots(first, adjoint)
    _, sizes, right = np.linalg.svd(np.vstack([first, second]).real, full_matrices=False)
    centre = -1j * right[sizes < _NOISE] @ frame
    if len(centre):
        weights = _joint_eigenvalues([(row @ flat).reshape(size, size) for row in centre])
        centre = np.linalg.solve(_units(weights).T, centre)
    roots = RootSystem(raising @ frame, coroots @ frame, centre, cartan)
    return replace(roots, letters=roots.highest_weights(matrices))


def _floats(basis: Sequence[Matrix]) -> list[Any]:
    """The action on the letters that move, with constants dropped and the letters' sizes evened."""
    linear = [{at: c for at, c in matrix.items() if at[1] != ONE} for matrix in basis]
    place = {x: k for k, x in enumerate(sorted({x for m in linear for at in m for x in at}))}
    matrices = [
        sp.csr_array(
            (list(map(complex, m.values())), ([place[y] for _, y in m], [place[x] for x, _ in m])),
            shape=(len(place), len(place)),
        )
        for m in linear
    ]
    sizes = sum(abs(m) / math.sqrt(abs((m @ m).trace())) for m in matrices)
    scales = scipy.linalg.matrix_balance(_dense(sizes), permute=False, separate=True)[1][0]
    return [sp.diags_array(1 / scales) @ m @ sp.diags_array(scales) for m in matrices]


def _simple_roots(
    regular: np.ndarray, adjoint: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The simple root vectors, their coroots and the Cartan matrix."""
    heights, vectors = np.linalg.eigh(-1j * regular)
    positive = heights[heights > _NOISE]
    sums = (positive[:, None] + positive).ravel()
    simple = [k for k, h in enumerate(heights) if h > _NOISE and abs(sums - h).min() > 1e-11]
    units = vectors.T[simple]
    raising = np.zeros_like(units)
    coroots, cartan = np.zeros_like(raising), np.zeros((len(simple), len(simple)), int)
    for k, root in enumerate(units):
        coroot = adjoint(root) @ root.conj()
        values = np.sum(units.conj() * (units @ adjoint(coroot).T), axis=1)
        coroots[k], cartan[k] = 2 * coroot / values[k], np.rint((2 * values / values[k]).real)
        raising[k] = root * math.sqrt(2 / abs(values[k]))
    return raising, coroots, cartan


def _joint_eigenvalues(matrices: Sequence[np.ndarray]) -> np.ndarray:
    """A row for each common eigenvector, in the order of the first coordinate that each holds."""
    mixing = np.random.default_rng(0).normal(size=len(matrices))
    vectors = np.linalg.eig(np.tensordot(mixing, matrices, 1))[1]
    vectors = vectors[:, np.argsort(np.argmax(abs(vectors) > 1e-6, axis=0), kind="stable")]
    return np.array([np.sum(vectors.conj() * (m @ vectors), axis=0).real for m in matrices]).T


def _units(weights: np.ndarray) -> np.ndarray:
    """A basis of the lattice that the letters' weights generate; if it is none, some of them."""
    from flint import fmpz_mat

    chosen: list[np.ndarray] = []
    for weight in weights:
        if np.linalg.matrix_rank(np.array([*chosen, weight]), _NOISE) > len(chosen):
            chosen.append(-weight)
    units = np.array(chosen)
    charges = weights @ np.linalg.inv(units)
    values = np.unique(charges.round(10)).tolist()
    ratios = [Fraction(x).limit_denominator(1000) for x in values]
    if any(abs(x - q) > 1e-9 for x, q in zip(values, ratios, strict=True)):
        return units
    scale = math.lcm(*(q.denominator for q in ratios))
    lattice = fmpz_mat([[round(x * scale) for x in row] for row in charges.tolist()]).hnf()
    return (
        np.array([[int(x) / scale for x in row] for row in lattice.tolist()[: len(units)]]) @ units
    )


def _dense(matrix: Any) -> np.ndarray:
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix)
