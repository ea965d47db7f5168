"""A strategy's moments in a relaxation's terms: averaged over the group, and cut into blocks."""

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.strategies.operators import Effects, operator_on
from symnpa.errors import InputError
from symnpa.numbers.algebraic import to_float
from symnpa.relaxation.program import MomentProgram


def averaged_blocks(
    program: MomentProgram, effects: Effects, vectors: np.ndarray
) -> list[np.ndarray]:
    """The blocks Z̃ in the state Σ |v⟩⟨v|; `vectors` has an axis for each party, and a last one."""
    reduction = program.reduction
    values = _moments(program, effects, vectors)
    variables = reduction.variables_at(values)
    pairs = zip(reduction.coefficients, reduction.blocks, strict=True)
    return [(entries @ variables).reshape(block.size, block.size) for (entries, _), block in pairs]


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
    words = program.reduction.products.words.words
    return np.array(
        [np.vdot(vectors, operator(Polynomial(working.algebra, {w: 1}))) for w in words]
    )
