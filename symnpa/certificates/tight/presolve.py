"""An exact program as an SDP without equalities or dependent variables, at any precision."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from symnpa.certificates.tight.blocks import ExactProgram, Form
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import Number, ball
from symnpa.numbers.dense import independent_columns
from symnpa.numbers.vectors import echelon, reduced
from symnpa.sdp.precision.interior import Program

Entries = dict[tuple[int, int], Form]


@dataclass(frozen=True)
class Reduced:
    """Blocks that keep only the `members` of their basis, which span it modulo null vectors."""

    objective: list[Number]
    members: list[list[int]]
    entries: list[Entries]

    def program(self, long: bool) -> Program:
        """In floats, or at FLINT's current precision."""
        convert = cache(long_number if long else float)
        kind = object if long else float
        variables, tensors = [], []
        for members, entries in zip(self.members, self.entries, strict=True):
            used = sorted({0, *(v for form in entries.values() for v in form)})
            places = {v: k for k, v in enumerate(used)}
            tensor = np.full((len(used), len(members), len(members)), convert(0), dtype=kind)
            for (j, k), form in entries.items():
                for v, c in form.items():
                    tensor[places[v], j, k] = tensor[places[v], k, j] = convert(c)
            variables.append(np.array(used))
            tensors.append(tensor)
        return Program(np.array(list(map(convert, self.objective)), dtype=kind), variables, tensors)


def long_number(c: Number) -> Any:
    return ball(c).real.mid()


def float_rows(forms: list[Form], count: int) -> np.ndarray:
    require_memory(32 * len(forms) * count, "the exact program")
    rows, convert = np.zeros((len(forms), count)), cache(float)
    for row, form in zip(rows, forms, strict=True):
        row[list(form)] = list(map(convert, form.values()))
    return rows


def presolved(exact: ExactProgram) -> tuple[Reduced, list[int], list[int]]:
    """The SDP, the numbers of the blocks that it keeps, and independent vanishing forms."""
    count = exact.variables
    chosen = independent_columns(float_rows(list(exact.vanishing), count)[:, 1:].T)
    equalities = echelon(exact.vanishing[k] for k in chosen)
    objective = reduced(exact.objective, equalities)
    kept, members, blocks = [], [], []
    for number, block in enumerate(exact.blocks):
        entries = {place: reduced(form, equalities) for place, form in block.entries.items()}
        span = range(block.size)
        square = [entries[min(j, k), max(j, k)] for j in span for k in span]
        if rows := _first_independent(float_rows(square, count).reshape(block.size, -1)):
            kept.append(number)
            members.append(rows)
            pairs = ((j, k) for k in range(len(rows)) for j in range(k + 1))
            blocks.append({(j, k): entries[rows[j], rows[k]] for j, k in pairs})
    stacked = float_rows([form for entries in blocks for form in entries.values()], count)
    variables = [0, *(1 + v for v in independent_columns(stacked[:, 1:]))]
    places = {v: k for k, v in enumerate(variables)}
    blocks = [
        {key: {places[v]: c for v, c in form.items() if v in places} for key, form in block.items()}
        for block in blocks
    ]
    return Reduced([objective.get(v, 0) for v in variables], members, blocks), kept, chosen


def _first_independent(rows: np.ndarray) -> list[int]:
    """The rows that do not lie in the span of earlier ones."""
    found, basis = [], np.zeros((0, rows.shape[1]))
    for number, row in enumerate(rows):
        rest = row - (basis @ row) @ basis
        rest -= (basis @ rest) @ basis
        if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(row):
            found.append(number)
            basis = np.vstack([basis, rest / np.linalg.norm(rest)])
    return found
