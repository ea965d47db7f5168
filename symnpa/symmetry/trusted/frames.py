"""For a trusted system, a finite set of matrices that its symmetries permute up to phases.

A symmetry that permutes the untrusted letters must permute the matrices by which the objective
multiplies their products. If those generate the system's algebra, they are all that is needed.
Otherwise the user's own matrices join them, and then the basis. Nothing here depends on the basis
of the Hilbert space.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from symnpa.algebra import Word
from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.system import System
from symnpa.numbers.algebraic import root_of_unity
from symnpa.symmetry.search.tables import Entries, Table

_SAME = 1e-9
_MOST_TRACES = 20_000
_MOST_TURNS = 100
_DEGREE = 10
_GRID = math.e * 1e7


def frame_of(system: System, coefficients: Iterable[Matrix]) -> list[Matrix]:
    """Traceless matrices that generate the algebra. The adjoint of each is among them."""
    frame: list[Matrix] = []
    for own in _by_size(_lines(coefficients)):
        if _rank([m.floats for m in (*frame, *own)]) > _rank([m.floats for m in frame]):
            frame += own
    named = [system.stated[name] for name in system.given]
    for more in (named, [system.matrices[k] for k in system.basis]):
        if len(generating_words(frame, system.dimension)) <= len(system.basis):
            frame = _lines([*frame, *more])
    return frame


def generating_words(frame: Sequence[Matrix], size: int) -> list[Word]:
    """Words in the matrices that seem, in floats, to be a basis of the algebra of them all."""
    words, arrays = [Word()], [np.eye(size) / size**0.5]
    rows = np.array([arrays[0].ravel()], complex)
    factors = [_unit(m.floats) for m in frame]
    for word, array in zip(words, arrays, strict=True):
        for k, factor in enumerate(factors):
            rest = (array @ factor).ravel()
            for _ in range(2):
                rest = rest - (rows.conj() @ rest) @ rows
            if np.linalg.norm(rest) > 1e-7:
                words.append((*word, k))
                arrays.append(_unit(array @ factor))
                rows = np.vstack([rows, _unit(rest)])
    return words


def frame_tables(frame: Sequence[Matrix], first: int) -> list[Table]:
    """Traces of products, which an automorphism keeps. The matrices are counted from `first`."""
    arrays, count = np.array([_unit(m.floats) for m in frame]), len(frame)
    singles: list[Word] = [(first + k,) for k in range(count)]
    doubles = [a + b for a in singles for b in singles]
    pairs = arrays[:, None] @ arrays[None]
    short, long = (singles, arrays.reshape(count, -1)), (doubles, pairs.reshape(count**2, -1))
    sides = [(short, short), (short, long), *[(long, long)] * (4 * count**4 <= _MOST_TRACES)]
    found: list[Entries] = []
    for (rows, left), (columns, right) in sides:
        traces = left.conj() @ right.T
        found.append({((rows[j],), (columns[k],)): traces[j, k] for j, k in _telling(traces)})
    exchanges = np.einsum("abij,baij->ab", pairs.conj(), pairs).ravel()
    found.append({((w,), (w[::-1],)): x for w, x in zip(doubles, exchanges, strict=True)})
    found.append({})
    for word, array in zip(singles, arrays, strict=True):
        values = np.linalg.eigvals(array) / np.linalg.norm(array, 2)
        found[-1] |= {(None, (word * k,)): sum(values**k) for k in range(2, len(array) + 1)}
    kept = ({place: complex(c) for place, c in own.items() if abs(c) > _SAME} for own in found)
    return [Table(f"traces {k}", entries) for k, entries in enumerate(kept)]


def fingerprint(arrays: Sequence[np.ndarray]) -> tuple[float, float]:
    """The rounded trace of a fixed random polynomial, which unitarily equivalent lists share."""
    weights = np.random.default_rng(0).normal(size=(_DEGREE, len(arrays))) / len(arrays) ** 0.5
    factors = np.eye(len(arrays[0])) + np.tensordot(weights, arrays, 1)
    trace = np.trace(np.linalg.multi_dot(list(factors)))
    return _rounded(trace.real), _rounded(trace.imag)


def _telling(values: np.ndarray) -> list[list[int]]:
    """The places of the nonzero values; of very many, those of some sizes.

    Those of complex values come first, as they tell a unitary from other maps; then rare ones.
    """
    sizes, room, kept = _rounded(abs(values)), _MOST_TRACES, []
    complex_sizes = set(sizes[abs(values.imag) > _SAME].tolist())
    counts = Counter(sizes[sizes > 0].tolist())
    for size in sorted(counts, key=lambda size: (size not in complex_sizes, counts[size])):
        if counts[size] <= room:
            room -= counts[size]
            kept.append(size)
    return np.argwhere(np.isin(sizes, kept)).tolist()


def _lines(matrices: Iterable[Matrix]) -> list[Matrix]:
    """The largest traceless part on each complex line, with its adjoint."""
    parts = (
        part for m in dict.fromkeys(matrices) if _norm(part := m.traceless()) > _SAME * _norm(m)
    )
    found: list[Matrix] = []
    for part in sorted(parts, key=lambda m: -_norm(m)):
        unit = _unit(part.floats)
        if any(abs(np.vdot(_unit(m.floats), unit)) > 1 - _SAME for m in found):
            continue
        if abs(overlap := np.vdot(unit, unit.conj().T)) < 1 - _SAME:
            found += [part, part.adjoint()]
            continue
        turn = Fraction(np.angle(overlap) / (4 * np.pi)).limit_denominator(_MOST_TURNS)
        part = part * root_of_unity(turn)
        found.append((part + part.adjoint()) * Fraction(1, 2))
    return found


def _by_size(matrices: list[Matrix]) -> Iterator[list[Matrix]]:
    """The sets of equal norm, from a list that is sorted by it."""
    largest = max(map(_norm, matrices), default=1)
    return (list(own) for _, own in groupby(matrices, lambda m: _rounded(_norm(m) / largest)))


def _rounded(x: Any) -> Any:
    """On an irrational grid, which keeps simple numbers off its edges."""
    return np.round(x * _GRID)


def _rank(arrays: list[np.ndarray]) -> int:
    return int(np.linalg.matrix_rank([_unit(a).ravel() for a in arrays], _SAME)) if arrays else 0


def _norm(matrix: Matrix) -> float:
    return float(np.linalg.norm(matrix.floats))


def _unit(array: np.ndarray) -> np.ndarray:
    return array / np.linalg.norm(array)
