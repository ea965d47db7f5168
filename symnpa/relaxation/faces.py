"""Operators that the constraints force to annihilate the state.

A probability constrained to zero leaves the SDP no interior, and solvers then lose half their
digits. With ⟨T⟩ = 0 for a projector T comes T|ψ⟩ = 0, and so ⟨u T⟩ = 0 for every u. These linear
equalities remove the empty face before the solver starts.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Constraint, Polynomial, Problem
from symnpa.algebra.measurements import measurements, projectors
from symnpa.algebra.polynomial import LARGEST_DEGREE
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import reciprocal, sign
from symnpa.numbers.sparse import tidy
from symnpa.relaxation.moments.invariant import Moments
from symnpa.relaxation.words import OutsideList, WordList, all_pairs
from symnpa.symmetry.centring import centred_letters
from symnpa.symmetry.letters import Floats, WorkingLetters

_MOST_TERMS = 300
_MOST_EVENTS = 3000


def face_equalities(
    operators: Sequence[Polynomial], letters: WorkingLetters, sequence: WordList, moments: Moments
) -> np.ndarray:
    """The rows ⟨v* u T⟩ = 0, for all words u and v of the sequence such that it spans u T."""
    kernel: list[Floats] = []
    for terms in map(letters.convert, operators):
        for u in sequence.words:
            multiple: Floats = letters.ring.reduce((u + word, c) for word, c in terms.items())
            multiple = {word: c for word, c in multiple.items() if abs(c) > 1e-13}
            try:
                sequence.vectors([multiple])
            except OutsideList:
                continue
            kernel.append(multiple)
    width = moments.basis.shape[1]
    if not kernel:
        return np.zeros((0, width))
    vectors = sequence.vectors(kernel)
    rows = []
    for k in range(len(kernel)):
        vector = vectors[[k]]
        pairs = all_pairs(sequence.rows, sequence.rows[vector.indices])
        entries = moments.vectors(sequence.lexicon.products(*pairs)) @ moments.basis
        rows.append(tidy(sp.kron(sp.eye_array(len(sequence)), vector.data[None]) @ entries))
    stacked = sp.vstack(rows)
    stacked = tidy(sp.vstack([stacked.real, stacked.imag]))
    stacked = stacked[np.diff(stacked.indptr) > 0]
    require_memory(24 * math.prod(stacked.shape), "removing the face of these zero probabilities")
    return stacked.toarray()


def null_projector(constraint: Constraint) -> Polynomial | None:
    """T, if the slack is κT for a projector T and the constraint leaves ⟨T⟩ only the value 0."""
    slack = constraint.slack
    if not slack.degree or len(slack.terms) > _MOST_TERMS or 2 * slack.degree > LARGEST_DEGREE:
        return None
    square = slack * slack
    word, c = next(iter(slack.terms.items()))
    kappa = square.terms.get(word, 0) * reciprocal(c)
    if kappa and square == slack * kappa and (constraint.comparison == "=" or sign(kappa) < 0):
        return slack / kappa
    return None


def impossible_events(problem: Problem) -> list[Polynomial]:
    """Products T of commuting projectors that occur in some Σ α T + Σ λ slack = 0 with α ≥ 0.

    A linear program finds the largest such set. Its tolerance could mistake a tiny probability for
    zero, so the caller must confirm them exactly.
    """
    from scipy.optimize import linprog

    events = _events(problem)
    if not events:
        return []
    slacks = [c.slack for c in problem.constraints]
    columns = [*events, *slacks]
    words = {word: k for k, word in enumerate({w: None for p in columns for w in p.terms})}
    matrix = np.zeros((len(words), len(columns)), dtype=complex)
    for column, polynomial in enumerate(columns):
        for word, c in polynomial.terms.items():
            matrix[words[word], column] = complex(c)
    matrix = np.vstack([matrix.real, matrix.imag]) / np.maximum(abs(matrix).max(axis=0), 1e-300)
    count = len(events)
    signed = np.array([True] * count + [c.comparison != "=" for c in problem.constraints])
    # α is split in two, so that the part capped at 1 counts the events in use.
    answer = linprog(
        c=[-1] * count + [0] * len(columns),
        A_eq=sp.hstack([sp.csr_array(matrix[:, :count]), sp.csr_array(matrix)]),
        b_eq=np.zeros(len(matrix)),
        bounds=[(0, 1)] * count + [(0 if s else None, None) for s in signed],
    )
    if not answer.success or answer.fun > -0.5:
        return []
    weights = answer.x[count:] + np.pad(answer.x[:count], (0, len(slacks)))
    return list(itertools.compress(events, weights > 1e-6))


def _events(problem: Problem) -> list[Polynomial]:
    """Products of at most one projector of each factor, if the algebra has few of them."""
    algebra = problem.algebra
    choices: list[list[Polynomial]] = [[Polynomial.word(algebra)] for _ in algebra.factor_letters]
    if (found := measurements(algebra)) is not None:
        outcomes = [p for letters in found for p in projectors(algebra, letters)]
    else:
        signed = centred_letters(algebra).places
        outcomes = [(1 + v) / 2 for v in signed if v * v == 1 and v.is_self_adjoint]
    for p in outcomes:
        choices[algebra.factors[max(p.terms)[0]]].append(p)
    if math.prod(map(len, choices)) > _MOST_EVENTS:
        return []
    return [math.prod(parts[1:], start=parts[0]) for parts in itertools.product(*choices)][1:]
