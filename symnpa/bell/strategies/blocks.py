"""A strategy's moments in a relaxation's terms: averaged over the group, and cut into blocks."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from symnpa.algebra.polynomial import Polynomial
from symnpa.bell.strategies.operators import Effects, operator_on
from symnpa.errors import InputError, NoResultError
from symnpa.groups.permutations import random_elements
from symnpa.numbers.algebraic import to_float
from symnpa.numbers.sparse import Sparse
from symnpa.relaxation.relaxation import Relaxation

_SWEEPS = 20_000
_RANDOM_ELEMENTS = 6


def averaged_blocks(
    relaxation: Relaxation, effects: Effects, vectors: np.ndarray
) -> list[np.ndarray]:
    """The blocks Z̃ in the state Σ |v⟩⟨v|; `vectors` has an axis for each party, and a last one."""
    structure = relaxation.structure
    action, words, basis = (
        structure.setting.action,
        structure.moments.words,
        structure.moments.basis,
    )
    y = _moments(relaxation, effects, vectors)
    generators = action.group.generators
    elements = [*generators, *random_elements(generators, _RANDOM_ELEMENTS, seed=0)]
    y = _average(y, [action.element(g, words) for g in elements])
    if relaxation.is_real:
        y = (y + (action.conjugation(words) @ y).conj()) / 2
    gram = sp.csc_matrix((basis.conj().T @ basis).real, copy=True)
    variables = np.atleast_1d(spsolve(gram, (basis.conj().T @ y).real.copy()))
    if abs(basis @ variables - y).max() > 1e-7:
        raise NoResultError("the strategy's averaged moments are not those of the relaxation")
    pairs = zip(structure.coefficients, relaxation.blocks, strict=True)
    return [(entries @ variables).reshape(block.size, block.size) for entries, block in pairs]


def _moments(relaxation: Relaxation, effects: Effects, vectors: np.ndarray) -> np.ndarray:
    """The expectation value of each of the relaxation's words, which are in working letters."""
    frame = relaxation.frame
    originals = effects.letters_for([relaxation.problem.objective])
    if effects.povm_parties:
        raise InputError("a moment matrix needs projective measurements")
    letters = []
    for (party, matrix), letter in zip(originals, frame.letters, strict=True):
        unit = np.eye(len(matrix))
        terms = (to_float(c) * (originals[w[0]][1] if w else unit) for w, c in letter.terms.items())
        letters.append((party, sum(terms, 0 * unit)))
    operator = operator_on(vectors, letters, to_float)
    words = relaxation.structure.moments.words.words
    return np.array([np.vdot(vectors, operator(Polynomial(frame.algebra, {w: 1}))) for w in words])


def _average(y: np.ndarray, matrices: Sequence[Sparse]) -> np.ndarray:
    """The mean of y over the group that the matrices generate, as the limit of a random walk."""
    for _ in range(_SWEEPS):
        start = y
        for matrix in matrices:
            y = (y + matrix @ y) / 2
        if abs(y - start).max() < 1e-13:
            break
    return y
