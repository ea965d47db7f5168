"""The lists of operators that a layout gives each party, and exact changes between them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from symnpa.bell.scenario import Scenario
from symnpa.numbers.algebraic import Algebraic, Number, simplest

IDENTITY = (-1, 0)


def party_list(outcomes: Sequence[int], layout: str) -> list[tuple[int, int]]:
    """The (setting, outcome) of each operator in one party's list."""
    pairs = [(x, a) for x, d in enumerate(outcomes) for a in range(d - (layout != "fp"))]
    return [IDENTITY, *pairs] if layout in ("fc", "cg") else pairs


def to_letters(outcomes: Sequence[int], layout: str) -> np.ndarray:
    """Row k is the k-th operator of a party's list, in its Collins-Gisin list."""
    letters = party_list(outcomes, "cg")
    unit = dict(zip(letters, np.eye(len(letters), dtype=int), strict=True))
    for x, d in enumerate(outcomes):
        unit[x, d - 1] = unit[IDENTITY] - sum(unit[x, a] for a in range(d - 1))
    differences = layout in ("fc", "xor")
    rows = [
        unit[x, a] - unit[x, a + 1] if differences and x >= 0 else unit[x, a]
        for x, a in party_list(outcomes, layout)
    ]
    return np.array(rows).astype(object)


def from_letters(outcomes: Sequence[int], layout: str) -> np.ndarray:
    """Row k is the k-th Collins-Gisin operator, in a party's list; for "xor", in that of "fc"."""
    letters = party_list(outcomes, "cg")
    if layout != "fp":
        change = np.eye(len(letters), dtype=object)
        if layout != "cg":
            change[1:, 0] = 1
            change[1:] *= Fraction(1, 2)
        return change
    share = Fraction(1, len(outcomes))
    leaves = party_list(outcomes, "fp")
    rows = [
        [((y, b) == (x, a)) + (share - (y == x)) / outcomes[x] for y, b in leaves]
        for x, a in letters[1:]
    ]
    return np.array([[share] * len(leaves), *rows], dtype=object)


def along_parties(table: np.ndarray, changes: Iterable[np.ndarray]) -> np.ndarray:
    """The table times a sparse matrix on each axis, in the table's own kind of number."""
    for change in changes:
        result = np.zeros((change.shape[1], *table.shape[1:]), dtype=table.dtype)
        for old, new in np.argwhere(change):
            result[new] += table[old] * change[old, new]
        table = np.moveaxis(result, 0, -1)
    return table


def in_basis(table: np.ndarray, changes: Sequence[np.ndarray]) -> np.ndarray:
    """The same for exact numbers, computed over a common denominator."""
    (table, *changes), scales = zip(*map(_whole, (table, *changes)), strict=True)
    return _scaled(along_parties(table, changes), Fraction(1, math.prod(scales)))


def _whole(array: np.ndarray) -> tuple[np.ndarray, int]:
    scale = math.lcm(*{c.denominator for c in array.flat if not isinstance(c, Algebraic)})
    return _scaled(array, scale), scale


def _scaled(array: np.ndarray, factor: Number) -> np.ndarray:
    return np.frompyfunc(lambda c: simplest(c * factor) if c else 0, 1, 1)(array)


def probability_index(scenario: Scenario) -> tuple[np.ndarray, ...]:
    """The index that takes an "fp" array to its table."""
    lists = [np.array(party_list(outcomes, "fp")) for outcomes in scenario.outcomes]
    settings, outcomes = (np.ix_(*(pairs[:, k] for pairs in lists)) for k in (0, 1))
    return (*outcomes, *settings)
