"""The exact Gram matrices: round most entries to simple rationals, and solve for the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpq_poly

from symnpa.numbers.dense import independent_columns
from symnpa.numbers.flint_values import as_fmpq, field_inverse
from symnpa.progress import detail
from symnpa.sdp.precision.program import Entries, Form, float_rows
from symnpa.verifier.field import Field
from symnpa.verifier.identity import Matrix, Squares, basis_gram

Column = dict[int, fmpq_poly]
_DENOMINATORS = (1, 2, 4, 8, 20, *(10**k for k in range(2, 15)))


class NoCompletion(Exception):
    """No positive definite Gram matrices were found on this face."""


@dataclass(frozen=True, eq=False)
class Part:
    """One block: its entries as linear forms, its exact rows N, and a numerical S."""

    entries: Entries
    rows: Matrix
    gram: np.ndarray


def completed(
    field: Field, parts: list[Part], free: list[Form], objective: Form, bound: fmpq_poly
) -> tuple[list[Matrix], list[fmpq_poly]]:
    """S and λ with objective + Σ tr(Nᵀ S N Z) + Σ λ · free = bound. Each S is a lower triangle."""
    embed = cache(lambda c: field.embed(c).real)
    places = [
        (b, j, k) for b, p in enumerate(parts) for j in range(len(p.rows)) for k in range(j + 1)
    ]
    matrix, target = _float_system(field, parts, free, objective, float(field.ball(bound)))
    pivots = _pivots(matrix)
    values = _rounded(matrix, target, pivots, parts, places)

    def traces(entries: Entries, x: Iterable[tuple[tuple[int, int], fmpq_poly]]) -> Column:
        total: Column = {}
        for key, entry in x:
            for v, c in entries[key].items():
                total[v] = total.get(v, 0) + entry * embed(c)
        return total

    def column(number: int) -> Column:
        if number >= len(places):
            return {v: embed(c) for v, c in free[number - len(places)].items()}
        b, j, k = places[number]
        first, second = ([(i, x) for i, x in enumerate(parts[b].rows[r]) if x] for r in (j, k))
        pairs = (
            ((min(a, c), max(a, c)), x * y % field.modulus) for a, x in first for c, y in second
        )
        return {v: x * (1 + (j != k)) for v, x in traces(parts[b].entries, pairs).items()}

    def grams() -> list[Matrix]:
        remaining = iter(values)
        return [
            [[next(remaining) for _ in range(j + 1)] for j in range(len(p.rows))] for p in parts
        ]

    known = {v: -embed(c) for v, c in objective.items()}
    known[0] = known.get(0, 0) + bound
    for part, gram in zip(parts, grams(), strict=True):
        x = basis_gram(field, Squares(None, [], part.rows, gram, diagonal=False))
        doubled = (((j, k), x[j][k] * (1 + (j != k))) for j, k in part.entries if x[j][k])
        for v, entry in traces(part.entries, doubled).items():
            known[v] = known.get(v, 0) - entry
    for form, multiple in zip(free, values[len(places) :], strict=True):
        for v, c in form.items():
            known[v] = known.get(v, 0) - multiple * embed(c)
    columns = [*(column(number) for _, number in pivots), known]
    system = [
        {k: entry for k, c in enumerate(columns) if v in c and (entry := c[v] % field.modulus)}
        for v, _ in pivots
    ]
    for (_, number), value in zip(pivots, _solved(system, field.modulus), strict=True):
        values[number] = value
    return grams(), values[len(places) :]


def _float_system(
    field: Field, parts: list[Part], free: list[Form], objective: Form, bound: float
) -> tuple[np.ndarray, np.ndarray]:
    forms = [objective, *free, *(form for p in parts for form in p.entries.values())]
    count = 1 + max((v for form in forms for v in form), default=0)
    columns = []
    for part in parts:
        n = np.array([[float(field.ball(x)) for x in row] for row in part.rows])
        span = range(n.shape[1])
        square = float_rows([part.entries[min(j, k), max(j, k)] for j in span for k in span], count)
        faces = n @ square.T.reshape(count, len(span), -1) @ n.T
        sizes = abs(n) @ abs(square).T.reshape(count, len(span), -1) @ abs(n).T
        faces[abs(faces) < 1e-13 * sizes] = 0
        columns.append((faces * (2 - np.eye(len(n))))[:, *np.tril_indices(len(n))])
    target = -float_rows([objective], count)[0]
    target[0] += bound
    return np.hstack([*columns, float_rows(free, count).T]), target


def _pivots(matrix: np.ndarray) -> list[tuple[int, int]]:
    """Rows and columns for an elimination that fills in little, so that its numbers stay short."""
    work = matrix / np.linalg.norm(matrix, axis=0).clip(1e-300)
    sizes, pivots = abs(work), []
    for _ in independent_columns(work):
        present = abs(work) > 1e-9 * sizes + 1e-13
        work = np.where(present, work, 0)
        fill = np.outer(present.sum(axis=1) - 0.99, present.sum(axis=0) - 0.99)
        stable = present & (abs(work) >= 1e-2 * abs(work).max(axis=1, keepdims=True))
        stable &= abs(work) > 1e-4 * abs(work).max()
        if not stable.any():
            break
        i, j = np.unravel_index(np.where(stable, fill, np.inf).argmin(), fill.shape)
        pivots.append((int(i), int(j)))
        change = np.outer(work[:, j] / work[i, j], work[i])
        work, sizes = work - change, np.maximum(sizes, abs(change))
        work[i], work[:, j] = 0, 0
    return pivots


def _rounded(
    matrix: np.ndarray,
    target: np.ndarray,
    pivots: list[tuple[int, int]],
    parts: list[Part],
    places: list[tuple[int, int, int]],
) -> list[fmpq_poly]:
    """The coarsest values for the free unknowns under which each S stays well positive."""
    solved = [j for _, j in pivots]
    start = np.zeros(matrix.shape[1])
    start[: len(places)] = [parts[b].gram[j, k] for b, j, k in places]
    free = matrix[:, len(places) :]
    start[len(places) :] = np.linalg.lstsq(free, target - matrix @ start, rcond=None)[0]
    scales = [np.linalg.inv(np.linalg.cholesky(part.gram)) for part in parts]
    unit = Fraction(10) ** int(np.ceil(np.log10(abs(start).max(initial=0) or 1)))
    for denominator in _DENOMINATORS:
        step = unit / denominator
        whole = np.round(start / float(step))
        whole[solved] = 0
        x = whole * float(step)
        x[solved] = np.linalg.lstsq(matrix[:, solved], target - matrix @ x, rcond=0)[0]
        grams = [np.zeros_like(part.gram) for part in parts]
        for (b, j, k), entry in zip(places, x, strict=False):
            grams[b][j, k] = grams[b][k, j] = entry
        if all(
            np.linalg.eigvalsh(s @ g @ s.T)[0] > 0.05 for s, g in zip(scales, grams, strict=True)
        ):
            return [fmpq_poly([as_fmpq(int(k) * step)]) for k in whole]
    raise NoCompletion


def _solved(system: Sequence[Column], modulus: fmpq_poly) -> list[fmpq_poly]:
    """Gaussian elimination down the diagonal. The last column is the right-hand side."""
    count = len(system)
    for k, row in enumerate(system):
        detail(f"equation {k + 1} of {count}")
        if k not in row:
            raise NoCompletion
        factor = field_inverse(row.pop(k), modulus)
        row.update({j: x * factor % modulus for j, x in row.items()})
        for other in system[k + 1 :]:
            if multiple := other.pop(k, None):
                for j, x in row.items():
                    if entry := (other.pop(j, 0) - multiple * x) % modulus:
                        other[j] = entry
    values = {count: fmpq_poly([-1])}
    for k in reversed(range(count)):
        values[k] = -sum((x * values[j] for j, x in system[k].items()), fmpq_poly()) % modulus
    return [values[k] for k in range(count)]
