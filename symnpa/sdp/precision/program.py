"""An SDP with exact entries, which can be written out at any precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from symnpa.limits import require_memory
from symnpa.numbers.algebraic import Number, ball
from symnpa.sdp.precision.interior import DenseSdp

Form = dict[int, Number]
"""A real linear form in the invariant moments y. Variable 0 is the moment of the identity."""
Entries = dict[tuple[int, int], Form]


@dataclass(frozen=True)
class ExactSdp:
    """Blocks that keep only the `members` of their basis, which span it modulo null vectors."""

    objective: list[Number]
    members: list[list[int]]
    entries: list[Entries]

    def program(self, long: bool) -> DenseSdp:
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
        return DenseSdp(
            np.array(list(map(convert, self.objective)), dtype=kind), variables, tensors
        )


def long_number(c: Number) -> Any:
    return ball(c).real.mid()


def float_rows(forms: list[Form], count: int) -> np.ndarray:
    require_memory(32 * len(forms) * count, "the exact program")
    rows, convert = np.zeros((len(forms), count)), cache(float)
    for row, form in zip(rows, forms, strict=True):
        row[list(form)] = list(map(convert, form.values()))
    return rows


def principal_part(block: Entries, rows: Sequence[int]) -> Entries:
    pairs = ((j, k) for k in range(len(rows)) for j in range(k + 1))
    return {(j, k): block[rows[j], rows[k]] for j, k in pairs}


def size_of(block: Entries) -> int:
    return 1 + max(k for _, k in block)


@dataclass(frozen=True)
class ExactProgram:
    """Maximise `objective` with all `blocks` positive semidefinite and all `equalities` zero."""

    objective: Form
    blocks: Sequence[Entries]
    equalities: Sequence[Form]
    norms: Sequence[float] | None
    """A proved bound on each variable, if every operator has a norm."""
    degrees: Sequence[int]
    """Of each variable's word."""
    height: int
    """The most bits in a coefficient of the problem. Its finest features are of about that size."""
    gain: int
    """The bits by which its inequalities could magnify a feature, one after another."""
