"""Solving a program's equalities, and those that its blocks then imply."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from symnpa.numbers.sparse import Sparse, largest, tidy
from symnpa.sdp.program import BlockProgram

CONSISTENT = 1e-9
_RANK = 1e-11
_ROUNDING = 1e-13


class Infeasible(Exception):
    """No y meets the equalities and the constant blocks."""


def solve_equalities(program: BlockProgram) -> tuple[Sparse, float]:
    """N such that the solutions are y = N · (1, free variables), and the system's condition."""
    substitution, condition = sp.eye_array(len(program.objective), format="csr"), 1.0
    rows = program.equalities
    if rows is None or not len(rows):
        rows = _implied(program, substitution)
    while len(rows):
        solutions, own_condition = _solutions(rows)
        substitution, condition = substitution @ solutions, max(condition, own_condition)
        rows = _implied(program, substitution)
    return substitution, condition


def _solutions(equalities: np.ndarray) -> tuple[Sparse, float]:
    variables = equalities.shape[1] - 1
    used = 1 + np.flatnonzero(equalities[:, 1:].any(axis=0))
    sizes = abs(equalities[:, 1:]).max(axis=1, keepdims=True, initial=0)
    sizes = np.where(sizes > 0, sizes, np.maximum(abs(equalities[:, :1]), 1e-300))
    rows = equalities / sizes
    solved, pivots, condition = np.zeros((0, variables + 1)), used, 1.0
    if len(used):
        q, r, order = scipy.linalg.qr(rows[:, used], mode="economic", pivoting=True)
        diagonal = abs(np.diag(r))
        rank = int((diagonal > _RANK).sum())
        # An equality that is dependent to within _RANK, but not to rounding, counts against us.
        condition = diagonal[0] / diagonal[diagonal > _ROUNDING].min()
        pivots = used[order[:rank]]
        solved = -scipy.linalg.solve_triangular(r[:rank, :rank], q[:, :rank].T @ rows)
    size = max(1, abs(solved[:, 0]).max(initial=0))
    if abs(rows[:, 0] + rows[:, pivots] @ solved[:, 0]).max() > CONSISTENT * size:
        raise Infeasible
    free = np.setdiff1d(np.arange(variables + 1), pivots)
    unit = sp.eye_array(variables + 1, format="csc")
    return tidy(unit[:, free] + unit[:, pivots] @ tidy(solved[:, free], 1e-14), 0), condition


def _implied(program: BlockProgram, substitution: Sparse) -> np.ndarray:
    """The rows of Z v = 0, where v is a null vector of a constant principal part of a block Z.

    A variance constrained to zero is of this kind. Left in place, it leaves no interior.
    """
    found = [np.zeros((0, substitution.shape[1]))]
    for block, size in zip(program.blocks, program.sizes, strict=True):
        if size == 1:
            continue
        block = tidy(block @ substitution / (largest(block) or 1))
        varies = (np.diff(block[:, 1:].indptr) > 0).reshape(size, size)
        constant = block[:, [0]].toarray().reshape(size, size)
        kept: list[int] = []
        for row in np.flatnonzero(~varies.diagonal()).tolist():
            if not varies[row, kept].any():
                kept.append(row)
        values, vectors = np.linalg.eigh(constant[np.ix_(kept, kept)])
        for vector in vectors[:, abs(values) < _ROUNDING].T:
            weights = sp.csr_array((vector, ([0] * len(kept), kept)), shape=(1, size))
            image = tidy(sp.kron(sp.eye_array(size), weights) @ block, 1e-10).toarray()
            found += [part[part[:, 1:].any(axis=1)] for part in (image.real, image.imag)]
    return np.vstack(found)
