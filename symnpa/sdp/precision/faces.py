"""Presolve on exact evidence: equalities, rows that depend on others, and unused variables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from symnpa.numbers.algebraic import Number, reciprocal, sign
from symnpa.numbers.vectors import combinations_of, echelon, independent, reduced
from symnpa.sdp.dual_face import dual_face
from symnpa.sdp.precision.program import Entries, ExactProgram, Form, size_of
from symnpa.sdp.program import BlockProgram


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
        chosen = independent(equalities)
        solved = echelon({**equalities[k], -1 - k: 1} for k in chosen)
        plain = {lead: {v: c for v, c in form.items() if v >= 0} for lead, form in solved.items()}
        blocks = [{key: reduced(form, plain) for key, form in b.items()} for b in program.blocks]
        if 0 in solved or not is_thorough:
            break
        if not (implied := [*_pinched(blocks), *(f for b in blocks for f in _implied(b))]):
            break
        equalities += implied
    objective = reduced(program.objective, plain)
    rows = [independent(_rows(block)) for block in blocks]
    seen = {v for block in blocks for form in block.values() for v in form}
    if not (program.norms or cap):
        rows = _without_top_moments(objective, blocks, rows, len(program.degrees))
    members = {b: own for b, own in enumerate(rows) if own}
    kept = [_part(blocks[b], own) for b, own in members.items()]
    if cap:
        room: Form = {0: cap}
        for v, c in (t for b in kept for (j, k), f in b.items() if j == k for t in f.items()):
            room[v] = room.get(v, 0) - c
        kept.append({(0, 0): {v: c for v, c in room.items() if c}})
    columns = _columns(kept)
    order = sorted((columns.keys() | objective.keys()) - {0})
    variables = [order[k] for k in independent(columns.get(v, {}) for v in order)]
    has_free_gain = False
    if len(variables) < len(order):
        # A key that is eliminated last stands for the objective.
        costs = (
            {**columns.get(v, {}), **({(-1, 0, 0): objective[v]} if v in objective else {})}
            for v in order
        )
        has_free_gain = len(independent(costs)) > len(variables)
    unattained = frozenset(seen - columns.keys() - {0})
    return ExactFace(objective, kept, members, variables, solved, has_free_gain, unattained)


def _part(block: Entries, rows: Sequence[int]) -> Entries:
    pairs = ((j, k) for k in range(len(rows)) for j in range(k + 1))
    return {(j, k): block[rows[j], rows[k]] for j, k in pairs}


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
        [{n: c for (v, n), c in row.items()} for row in _rows(_part(block, fixed))] if fixed else []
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
        for (j, k), form in _part(block, own).items():
            for v, c in form.items():
                pattern[j * len(own) + k, v] = pattern[k * len(own) + j, v] = sign(c)
        patterns.append(pattern.tocsr())
    face = dual_face(
        BlockProgram(np.isin(np.arange(count), list(objective)) * 1.0, tuple(patterns))
    )
    if face is None:
        return rows
    return [np.array(own, int)[kept].tolist() for own, kept in zip(rows, face.rows, strict=True)]
