"""A strategy's moments in a relaxation's terms: averaged over the group, and cut into blocks."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from symnpa.algebra import Polynomial
from symnpa.bell.strategies.operators import Effects, operator_on
from symnpa.errors import InputError, NoResultError
from symnpa.groups.permutations import random_elements
from symnpa.numbers.algebraic import to_float
from symnpa.relaxation.program import MomentProgram
from symnpa.symmetry.averaging import average

_RANDOM_ELEMENTS = 6


def averaged_blocks(
    program: MomentProgram, effects: Effects, vectors: np.ndarray
) -> list[np.ndarray]:
    """The blocks Z̃ in the state Σ |v⟩⟨v|; `vectors` has an axis for each party, and a last one."""
    reduction = program.reduction
    action, words, basis = reduction.action, reduction.moments.words, reduction.moments.basis
    y = _moments(program, effects, vectors)
    generators = action.group.generators
    elements = [*generators, *random_elements(generators, _RANDOM_ELEMENTS, seed=0)]
    y = average([action.element(g, words) for g in elements], y)
    if reduction.is_real:
        y = (y + (action.conjugation(words) @ y).conj()) / 2
    gram = sp.csc_matrix((basis.conj().T @ basis).real, copy=True)
    variables = np.atleast_1d(spsolve(gram, (basis.conj().T @ y).real.copy()))
    if abs(basis @ variables - y).max() > 1e-7:
        raise NoResultError("the strategy's averaged moments are not those of the relaxation")
    pairs = zip(reduction.coefficients, reduction.blocks, strict=True)
    return [(entries @ variables).reshape(block.size, block.size) for entries, block in pairs]


def _moments(program: MomentProgram, effects: Effects, vectors: np.ndarray) -> np.ndarray:
    """The expectation value of each of the relaxation's words, which are in working letters."""
    working = program.reduction.letters
    originals = effects.letters_for([program.problem.objective])
    if effects.povm_parties:
        raise InputError("a moment matrix needs projective measurements")
    letters = []
    for (party, matrix), letter in zip(originals, working.meanings, strict=True):
        unit = np.eye(len(matrix))
        terms = (to_float(c) * (originals[w[0]][1] if w else unit) for w, c in letter.terms.items())
        letters.append((party, sum(terms, 0 * unit)))
    operator = operator_on(vectors, letters, to_float)
    words = program.reduction.moments.words.words
    return np.array(
        [np.vdot(vectors, operator(Polynomial(working.algebra, {w: 1}))) for w in words]
    )
