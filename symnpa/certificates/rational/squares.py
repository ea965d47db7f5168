"""The squares of a solution, as polynomials whose mean over the finite group is its identity.

A verifier averages over the finite group only. So the mean over the continuous part is written out:
each square becomes one for every vector of its spin or charge.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from symnpa.algebra import Word
from symnpa.limits import require_memory
from symnpa.numbers.sparse import runs
from symnpa.relaxation.blocks import Block
from symnpa.relaxation.moments.monomials import MonomialGroup
from symnpa.relaxation.precise.monomial import NotMonomial
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.relaxation.sequences.spans import sequence_of_words
from symnpa.verifier.identity import GROUND, STATIONARY

Kind = tuple[int | str | None, int]
"""What stands between T* and T, as a certificate names it, and the sign of the weight."""

_LONG_SEQUENCE = 1000


@dataclass(frozen=True, eq=False)
class Square:
    """Of T = Σ coefficient · word."""

    kind: Kind
    terms: dict[Word, complex]

    @property
    def size(self) -> float:
        return sum(map(abs, self.terms.values())) ** 2


def needs_no_average(program: MomentProgram) -> bool:
    """Whether to write out the mean over the finite group too.

    Where few products of words coincide, as in spin systems, it takes a verifier much less time to
    expand all the squares than to average some of them.
    """
    problem, reduction, size = program.problem, program.reduction, len(program.reduction.sequence)
    if problem.constraints or problem.positives or size < _LONG_SEQUENCE:
        return False
    return size**2 < 3.8 * reduction.products.count


def squares_of(
    program: MomentProgram, factors: Sequence[np.ndarray], stationarity: np.ndarray
) -> list[Square]:
    """From an R with X = R R† for each block, and the multipliers of `program.stationarity`."""
    reduction, positives = program.reduction, program.problem.positives
    parts: list[tuple[Kind, Block, np.ndarray]] = []
    for block, factor in zip(reduction.blocks, factors, strict=False):
        if block.columns is not None:
            parts.append(((GROUND, 1), block, block.columns @ factor))
        else:
            place = None if block.weight is None else positives.index(block.weight)
            parts.append(((place, 1), block, factor))
    parts += sorted(_stationary(program, stationarity), key=lambda part: part[0][1])
    squares, is_whole = [], needs_no_average(program)
    for kind, run in groupby(parts, lambda part: part[0]):
        own = [(block, factor) for _, block, factor in run]
        words = own[0][0].sequence.words
        for sign, column in _columns(reduction, own, kind[0] == STATIONARY, is_whole):
            terms = {words[k]: column[k] for k in np.flatnonzero(column)}
            squares.append(Square((kind[0], kind[1] * sign), terms))
    return squares


def _stationary(
    program: MomentProgram, multipliers: np.ndarray
) -> Iterator[tuple[Kind, Block, np.ndarray]]:
    """The equalities' share, as a sum of ± Re ⟨i T* [H, T]⟩."""
    blocks = program.reduction.ground_blocks
    sizes = [block.columns.shape[1] for block in blocks]
    every, start = np.zeros(2 * sum(m * m for m in sizes)), 0
    every[program.stationarity[2]] = multipliers
    for block, m in zip(blocks, sizes, strict=True):
        real, imaginary = every[start : (start := start + 2 * m * m)].reshape(2, m, m)
        c = real - 1j * imaginary
        values, vectors = np.linalg.eigh((c - c.conj().T).T / 1j)
        for sign in (1, -1):
            if (kept := sign * values > 0).any():
                factor = block.columns @ vectors[:, kept] * np.sqrt(abs(values[kept]))
                yield (STATIONARY, sign), block.source, factor


def _columns(
    reduction: Reduction, parts: list[tuple[Block, np.ndarray]], is_odd: bool, is_whole: bool
) -> Iterator[tuple[int, np.ndarray]]:
    """Each T by its coefficients, with the sign of its square.

    `is_odd` says that conjugating T turns that sign.
    """
    first = parts[0][0]
    words, mirror = first.sequence, None
    if reduction.has_conjugation:
        mirror = reduction.action.conjugation(words).T
    found: dict[int, list[np.ndarray]] = {1: [], -1: []}
    count = sum(block.dimension * factor.shape[1] for block, factor in parts)
    if is_spread := is_whole or bool(first.decomposition.rho.derivations):
        require_memory(50 * len(words) * count, "writing out the squares")
    for block, factor in parts:
        copies = block.decomposition.copies(block.component, is_whole)
        columns = np.hstack([basis @ factor for basis in copies]) / len(copies) ** 0.5
        if mirror is not None and block.type != "real":
            columns = columns * 0.5**0.5
            found[-1 if is_odd else 1].append(mirror @ columns.conj())
        found[1].append(columns)
    for sign, own in found.items():
        # Long complex squares are split too: a verifier's work goes with the square of a length.
        if own and (is_spread or (mirror is None and len(words) >= _LONG_SEQUENCE // 2)):
            is_real = reduction.has_conjugation and not is_odd
            yield from ((sign, c) for c in _by_weight(reduction, first, np.hstack(own), is_real))
        else:
            yield from ((sign, _in_phase(column)) for columns in own for column in columns.T)


def _in_phase(column: np.ndarray) -> np.ndarray:
    """With a real largest entry: a square does not see a common phase."""
    return column * np.exp(-1j * np.angle(column[abs(column).argmax()]))


def _by_weight(
    reduction: Reduction, block: Block, columns: np.ndarray, is_real: bool
) -> Iterator[np.ndarray]:
    """Fewer and shorter T with the same mean, in which words of different phases do not meet."""
    words, action = block.sequence, reduction.action
    space = sequence_of_words(words, action, is_real).space
    columns, weights = space.conj().T @ columns, np.zeros((len(words), 1))
    if group := MonomialGroup.of(action, block.decomposition.rho.group):
        with suppress(NotMonomial):
            phases = (g.moved(words.lexicon, words.rows)[1] for g in group.diagonal.generators)
            marks = (p.real if reduction.has_conjugation else p.real + 3 * p.imag for p in phases)
            weights = np.column_stack([weights, *(np.round(mark, 9) + 0.0 for mark in marks)])
    order, parts = runs(np.unique(weights, axis=0, return_inverse=True)[1].ravel())
    for own in (order[part] for part in parts):
        rows = np.hstack([columns[own].real, columns[own].imag]) if is_real else columns[own]
        vectors, sizes, _ = np.linalg.svd(rows[:, abs(rows).max(axis=0) > 1e-15], False)
        vectors = space[:, own] @ (vectors * sizes)[:, sizes > 1e-10 * sizes.max(initial=0)]
        yield from np.where(abs(vectors) > 1e-17, vectors, 0).T
