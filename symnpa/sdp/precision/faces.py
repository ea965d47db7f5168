"""Presolve on exact evidence: equalities, rows that depend on others, and unused variables."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp

from symnpa.numbers.algebraic import Number, reciprocal, sign
from symnpa.numbers.dense import independent_columns
from symnpa.numbers.vectors import combinations_of, echelon, independent, reduced
from symnpa.sdp.dual_face import dual_face
from symnpa.sdp.precision.program import Entries, ExactProgram, Form, principal_part, size_of
from symnpa.sdp.program import BlockProgram

_PLAIN_BITS = 30


@dataclass(frozen=True)
class ExactFace:
    """A program without equalities that has the same optimum."""

    objective: Form
    blocks: list[Entries]
    members: dict[int, list[int]]
    """The rows that each of those blocks keeps, by its place among the original ones."""
    variables: list[int]
    """Variables that the blocks determine, and with which they reach all that they can."""
    solved: dict[int, Form]
    """An echelon basis of the equalities. Key −1 − k says how much of equality k each holds."""
    has_free_gain: bool
    """Whether the objective changes along a direction that no block sees."""
    unattained: frozenset[int]
    """Top moments that were dropped, and that may have to be infinite."""

    @property
    def is_contradictory(self) -> bool:
        return 0 in self.solved


def exact_face(program: ExactProgram, is_thorough: bool, cap: int | None = None) -> ExactFace:
    """If it `is_thorough`, it uses equalities that the blocks imply. These have no multipliers.

    With a `cap`, the top moments stay, and a last block holds the others' traces below it.
    """
    equalities = list(program.equalities)
    while True:
        solved = echelon({**equalities[k], -1 - k: 1} for k in independent(equalities))
        plain = {lead: {v: c for v, c in form.items() if v >= 0} for lead, form in solved.items()}
        blocks = [{key: reduced(form, plain) for key, form in b.items()} for b in program.blocks]
        if 0 in solved or not is_thorough:
            break
        if not (implied := [*_pinched(blocks), *(f for b in blocks for f in _implied(b))]):
            break
        equalities += implied
    objective = reduced(program.objective, plain)
    rows = list(map(_spanning_rows, blocks))
    seen = {v for block in blocks for form in block.values() for v in form}
    if not (program.norms or cap):
        rows = _without_top_moments(objective, blocks, rows, len(program.degrees))
    members = {b: own for b, own in enumerate(rows) if own}
    kept = [principal_part(blocks[b], own) for b, own in members.items()]
    if cap:
        room: Form = {0: cap}
        for v, c in (t for b in kept for (j, k), f in b.items() if j == k for t in f.items()):
            room[v] = room.get(v, 0) - c
        kept.append({(0, 0): {v: c for v, c in room.items() if c}})
    columns = _columns(kept)
    order = sorted((columns.keys() | objective.keys()) - {0})
    plain_columns = [columns.get(v, {}) for v in order]
    # A key that is eliminated last stands for the objective.
    with_costs = [
        {**column, (-1, 0, 0): objective[v]} if v in objective else column
        for v, column in zip(order, plain_columns, strict=True)
    ]
    # Floats may choose: a variable that they wrongly hold at zero is still priced in the bound.
    is_plain = program.height + program.gain < _PLAIN_BITS
    chosen, costly = (
        _clearly_independent(c) if is_plain else None for c in (plain_columns, with_costs)
    )
    if chosen is None or costly is None or len(costly) > len(chosen):
        chosen = independent(plain_columns)
        costly = independent(with_costs) if len(chosen) < len(order) else chosen
    variables, has_free_gain = [order[k] for k in chosen], len(costly) > len(chosen)
    unattained = frozenset(seen - columns.keys() - {0})
    return ExactFace(objective, kept, members, variables, solved, has_free_gain, unattained)


def _spanning_rows(block: Entries) -> list[int]:
    """Floats can show that all rows are independent, but not that one may be dropped."""
    rows = _rows(block)
    found = _clearly_independent(rows)
    return found if found and len(found) == len(rows) else independent(rows)


def _clearly_independent(vectors: Sequence[dict[Any, Number]]) -> list[int] | None:
    """Vectors that are far from dependent, and span the others to rounding; None if in doubt."""
    keys = {key: n for n, key in enumerate({key: None for own in vectors for key in own})}
    matrix, convert = np.zeros((len(keys), len(vectors))), cache(_moderate)
    for column, own in zip(matrix.T, vectors, strict=True):
        column[[keys[key] for key in own]] = list(map(convert, own.values()))
        column /= np.linalg.norm(column) or 1
    if not np.isfinite(matrix).all():
        return None
    found = independent_columns(matrix, 1e-4)
    is_clear = len(found) == len(vectors) or len(found) == len(independent_columns(matrix, 1e-13))
    return found if is_clear else None


def _moderate(c: Number) -> float:
    """As a float whose square is one too, or else NaN."""
    with suppress(OverflowError):
        if 1e-100 < abs(x := float(c)) < 1e100:
            return x
    return math.nan


def _rows(block: Entries) -> list[dict[tuple[int, int], Number]]:
    span = range(size_of(block))
    return [{(v, k): c for k in span for v, c in block[min(j, k), max(j, k)].items()} for j in span]


def _columns(blocks: Sequence[Entries]) -> dict[int, dict[tuple[int, int, int], Number]]:
    columns: dict[int, dict[tuple[int, int, int], Number]] = {}
    for b, block in enumerate(blocks):
        for (j, k), form in block.items():
            for v, c in form.items():
                columns.setdefault(v, {})[b, j, k] = c
    return columns


def _pinched(blocks: Sequence[Entries]) -> list[Form]:
    """The rows of a diagonal entry that is zero, or a negative multiple of another."""
    seen: dict[frozenset[tuple[int, Number]], set[int]] = {}
    zeros: list[Form] = []
    for block in blocks:
        for k in range(size := size_of(block)):
            if not (form := block[k, k]):
                zeros += filter(None, (block[min(j, k), max(j, k)] for j in range(size)))
                continue
            unit = reciprocal(form[max(form)])
            signs = seen.setdefault(frozenset((v, c * unit) for v, c in form.items()), set())
            signs.add(sign(unit))
            zeros += [form] * (len(signs) > 1)
    return zeros


def _implied(block: Entries) -> list[Form]:
    """The rows of Z v = 0, where v is a null vector of a constant principal part of Z.

    A variance constrained to zero is of this kind.
    """
    fixed: list[int] = []
    for k in range(size_of(block)):
        if all(block[j, k].keys() <= {0} for j in (*fixed, k)):
            fixed.append(k)
    constants = (
        [{n: c for (v, n), c in row.items()} for row in _rows(principal_part(block, fixed))]
        if fixed
        else []
    )
    rows, forms = _rows(block), dict[tuple[int, int], Form]()
    for place, weights in enumerate(combinations_of(constants, constants)):
        for n, weight in enumerate(weights or ()):
            for (v, k), c in rows[fixed[n]].items() if (factor := weight - (n == place)) else ():
                form = forms.setdefault((place, k), {})
                form[v] = form.get(v, 0) + factor * c
    return list(filter(None, ({v: c for v, c in form.items() if c} for form in forms.values())))


def _without_top_moments(
    objective: Form, blocks: Sequence[Entries], rows: list[list[int]], count: int
) -> list[list[int]]:
    """The rows that squares can use. Only the signs of the coefficients tell."""
    patterns = []
    for block, own in zip(blocks, rows, strict=True):
        pattern = sp.lil_array((len(own) ** 2, count))
        for (j, k), form in principal_part(block, own).items():
            for v, c in form.items():
                pattern[j * len(own) + k, v] = pattern[k * len(own) + j, v] = sign(c)
        patterns.append(pattern.tocsr())
    face = dual_face(
        BlockProgram(np.isin(np.arange(count), list(objective)) * 1.0, tuple(patterns))
    )
    if face is None:
        return rows
    return [np.array(own, int)[kept].tolist() for own, kept in zip(rows, face.rows, strict=True)]
