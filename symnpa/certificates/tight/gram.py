"""The exact Gram matrices: round most entries to simple rationals, and solve for the others."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_poly

from symnpa.certificates.tight.elimination import NoCompletion, Row, solution
from symnpa.numbers.algebraic import Number
from symnpa.numbers.dense import independent_columns
from symnpa.numbers.flint_values import as_fmpq
from symnpa.sdp.precision.program import Entries, Form, float_rows
from symnpa.verifier.field import Field
from symnpa.verifier.identity import Matrix, Squares, basis_gram

Terms = list[tuple[int, int]]
"""A linear form, by the numbers of its equations and of their coefficients."""
_DENOMINATORS = (1, 2, 4, 8, 20, *(10**k for k in range(2, 15)))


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
    places = [
        (b, j, k) for b, p in enumerate(parts) for j in range(len(p.rows)) for k in range(j + 1)
    ]
    matrix, target = _float_system(field, parts, free, objective, float(field.ball(bound)))
    pivots = _pivots(matrix)
    values = _rounded(matrix, target, pivots, parts, places)

    # Only the pivots' equations count. Their coefficients are few, and are listed once.
    equations, numbers = {v: k for k, (v, _) in enumerate(pivots)}, dict[Number, int]()

    def listed(form: Form) -> Terms:
        own = ((v, c) for v, c in form.items() if v in equations)
        return [(equations[v], numbers.setdefault(c, len(numbers))) for v, c in own]

    entries = [{key: listed(form) for key, form in part.entries.items()} for part in parts]
    forms, aim = list(map(listed, free)), listed(objective)
    coefficients = [field.embed(c).real for c in numbers]

    def grams() -> list[Matrix]:
        remaining = iter(values)
        return [
            [[next(remaining) for _ in range(j + 1)] for j in range(len(p.rows))] for p in parts
        ]

    given = [(aim, fmpq_poly([1])), *zip(forms, values[len(places) :], strict=True)]
    for own, part, gram in zip(entries, parts, grams(), strict=True):
        x = basis_gram(field, Squares(None, [], part.rows, gram, diagonal=False))
        given += [(terms, x[j][k] * (1 + (j != k))) for (j, k), terms in own.items()]
    known = {k: -x % field.modulus for k, x in _combined(given, coefficients).items()}
    if 0 in equations:
        known[equations[0]] = known.get(equations[0], 0) + bound

    def system(convert: Callable[[fmpq_poly], Any], modulus: Any) -> list[Row]:
        factors, rows = list(map(convert, coefficients)), [Row() for _ in pivots]
        faces = [[[(i, convert(x)) for i, x in enumerate(r) if x] for r in p.rows] for p in parts]
        for column, (_, number) in enumerate(pivots):
            if number >= len(places):
                pairs = [(forms[number - len(places)], 1)]
            else:
                b, j, k = places[number]
                pairs = [
                    (terms, x * y % modulus * (1 + (j != k)))
                    for (a, x), (c, y) in itertools.product(faces[b][j], faces[b][k])
                    if (terms := entries[b][min(a, c), max(a, c)])
                ]
            for k, x in _combined(pairs, factors).items():
                rows[k][column] = x
        for k, x in known.items():
            rows[k][len(pivots)] = convert(x)
        return rows

    for (_, number), value in zip(pivots, solution(system, field.modulus), strict=True):
        values[number] = value
    return grams(), values[len(places) :]


def _combined(pairs: Iterable[tuple[Terms, Any]], coefficients: list[Any]) -> Row:
    """Σ x · form, by equation."""
    total: Row = {}
    for terms, x in pairs:
        for k, c in terms if x else ():
            total[k] = total.get(k, 0) + x * coefficients[c]
    return total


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
