"""An exact program as an SDP without equalities or dependent variables."""

import numpy as np

from symnpa.numbers.dense import independent_columns
from symnpa.numbers.vectors import echelon, reduced
from symnpa.relaxation.precise.blocks import ExactBlocks
from symnpa.sdp.precision.program import ExactSdp, float_rows, principal_part


def presolved(exact: ExactBlocks) -> tuple[ExactSdp, list[int], list[int]]:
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
            blocks.append(principal_part(entries, rows))
    stacked = float_rows([form for entries in blocks for form in entries.values()], count)
    variables = [0, *(1 + v for v in independent_columns(stacked[:, 1:]))]
    places = {v: k for k, v in enumerate(variables)}
    blocks = [
        {key: {places[v]: c for v, c in form.items() if v in places} for key, form in block.items()}
        for block in blocks
    ]
    return ExactSdp([objective.get(v, 0) for v in variables], members, blocks), kept, chosen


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
