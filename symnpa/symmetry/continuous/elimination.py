"""Exact null spaces of large sparse systems, within an allowance of work."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from symnpa import limits
from symnpa.numbers.algebraic import Algebraic, Number, is_real, reciprocal, simplest
from symnpa.numbers.vectors import Vector

Row = Vector[int]

_SIZES_FOR_FLOATS = range(12, 700)


class Allowance(limits.Allowance):
    """It knows the price of exact products."""

    complaint = "these continuous symmetries are too much work: state fewer"

    def multiply(self, factor: Number, count: int) -> None:
        """Pay for `count` products with numbers like `factor`."""
        self.spend(count * _cost(factor))


def _cost(x: Number) -> int:
    if isinstance(x, Algebraic):
        return 2 * len(x.terms) * sum(map(_cost, x.terms.values()))
    size = (x.numerator.bit_length() + x.denominator.bit_length()) // 200
    return (1 if isinstance(x, int) else 3) + size + size * size // 8


def forced_to_zero(rows: Sequence[Row]) -> set[int]:
    """The unknowns that vanish because one after another stands alone in an equation."""
    holding = defaultdict(list)
    for place, row in enumerate(rows):
        for unknown in row:
            holding[unknown].append(place)
    left = [len(row) for row in rows]
    alone = [place for place, count in enumerate(left) if count == 1]
    zero: set[int] = set()
    for place in alone:
        for unknown in [u for u in rows[place] if u not in zero]:
            zero.add(unknown)
            for other in holding[unknown]:
                left[other] -= 1
                if left[other] == 1:
                    alone.append(other)
    return zero


def null_space(
    rows: Sequence[Row], unknowns: Iterable[int], allowance: Allowance, real: bool = False
) -> list[Row]:
    """The reduced echelon basis of the solutions, or of the `real` ones. Other unknowns are 0."""
    alive = set(unknowns)
    rows = _restricted(rows, alive)
    alive -= forced_to_zero(rows)
    rows = _restricted(rows, alive)
    system = _Echelon(allowance)
    for own, columns in _components(rows):
        if len(columns) in _SIZES_FOR_FLOATS and _has_full_rank(own, columns):
            alive -= columns
            continue
        for row in sorted(own, key=len):
            system.add(row)
    if real:
        for row in [dict(r) for r in system.rows.values() if not all(map(is_real, r.values()))]:
            system.add({unknown: c.conjugate() for unknown, c in row.items()})
    return [
        {free: 1, **{pivot: -system.rows[pivot][free] for pivot in sorted(system.holding[free])}}
        for free in sorted(alive - system.rows.keys())
    ]


def _restricted(rows: Iterable[Row], unknowns: set[int]) -> list[Row]:
    return [kept for row in rows if (kept := {u: c for u, c in row.items() if u in unknowns})]


def _components(rows: Sequence[Row]) -> list[tuple[list[Row], set[int]]]:
    """The systems that share no unknown, each with its unknowns."""
    linked: dict[int, set[int]] = {}
    for row in rows:
        sets = [linked.setdefault(unknown, {unknown}) for unknown in row]
        whole = max(sets, key=len)
        for part in sets:
            if part is not whole:
                whole |= part
                linked.update(dict.fromkeys(part, whole))
    found: dict[int, tuple[list[Row], set[int]]] = {}
    for row in rows:
        columns = linked[next(iter(row))]
        found.setdefault(id(columns), ([], columns))[0].append(row)
    return list(found.values())


def _has_full_rank(rows: Sequence[Row], columns: set[int]) -> bool:
    """Whether floats clearly find no solution, which spares a generic problem long fractions."""
    if len(rows) < len(columns):
        return False
    place = {unknown: k for k, unknown in enumerate(sorted(columns))}
    gram = np.zeros((len(place), len(place)), complex)
    for row in rows:
        try:
            values = np.array([complex(c) for c in row.values()])
        except OverflowError:
            return False
        if not 1e-100 < abs(values).min() <= abs(values).max() < 1e100:
            return False
        values /= abs(values).max()
        at = np.array([place[unknown] for unknown in row])
        gram[at[:, None], at] += values.conj()[:, None] * values
    if not (sizes := np.sqrt(gram.diagonal().real)).all():
        return False
    try:
        np.linalg.cholesky(gram / sizes / sizes[:, None] - 1e-9 * np.eye(len(place)))
    except np.linalg.LinAlgError:
        return False
    return True


class _Echelon:
    """Gauss–Jordan elimination that knows which rows hold each unknown."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.rows: dict[int, Row] = {}
        self.holding: dict[int, set[int]] = defaultdict(set)

    def add(self, row: Row) -> None:
        row = dict(row)
        for pivot in [unknown for unknown in row if unknown in self.rows]:
            self._subtract(row, pivot)
        if not row:
            return
        pivot = max(row)
        if (scale := row[pivot]) != 1:
            scale = -1 if scale == -1 else reciprocal(scale)
            self.allowance.multiply(scale, len(row))
            row = {unknown: simplest(c * scale) for unknown, c in row.items()}
        self.rows[pivot] = row
        others = [unknown for unknown in row if unknown != pivot]
        for earlier in self.holding.pop(pivot, ()):
            changed = self.rows[earlier]
            self._subtract(changed, pivot)
            for unknown in others:
                holders = self.holding[unknown]
                (holders.add if unknown in changed else holders.discard)(earlier)
        for unknown in others:
            self.holding[unknown].add(pivot)

    def _subtract(self, row: Row, pivot: int) -> None:
        factor = -row.pop(pivot)
        self.allowance.multiply(factor, len(self.rows[pivot]))
        for unknown, c in self.rows[pivot].items():
            if unknown != pivot and (total := row.pop(unknown, 0) + factor * c):
                row[unknown] = simplest(total)
