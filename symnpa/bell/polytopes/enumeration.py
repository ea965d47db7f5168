"""The best deterministic strategy, by running through those of all parties but one.

The last party answers each with its best response. The search runs in floats. Where rounding could
matter, all strategies that come near the best are compared again, exactly.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from symnpa.bell.coordinates import axis_length, on_leaves
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Number, exact_order, from_terms, sign, terms_of
from symnpa.numbers.arrays import to_floats
from symnpa.progress import detail

Outcomes = Sequence[Sequence[int]]
"""A number for each setting of each party."""

_CHUNK = 1 << 17
_NEAR = 1e-12
_MOST_CONTENDERS = 2_000_000


def strategy_count(outcomes: Outcomes) -> int:
    """The number of deterministic strategies."""
    return math.prod(d for settings in outcomes for d in settings)


def search_cost(outcomes: Outcomes) -> int:
    """The number of values that `best_strategy` computes."""
    last = max(outcomes, key=math.prod)
    return strategy_count(outcomes) // math.prod(last) * sum(last)


def strategy_at(index: int, outcomes: Outcomes) -> list[list[int]]:
    """The outcome of each setting in the strategy with this place in lexicographic order."""
    digits = []
    for d in reversed([d for settings in outcomes for d in settings]):
        index, digit = divmod(index, d)
        digits.append(digit)
    return [[digits.pop() for _ in settings] for settings in outcomes]


def strategy_values(table: np.ndarray, outcomes: Outcomes) -> Iterator[tuple[int, np.ndarray]]:
    """What is left of the table under each deterministic strategy of its leading parties.

    Yields the place of a strategy, and one flat row for it and for each of the next few.
    """
    steps = [(d, axis_length(party[x:])) for party in outcomes for x, d in enumerate(party)]
    pending = [(0, 0, table.reshape(1, -1))]
    while pending:
        step, start, rows = pending.pop()
        if step == len(steps):
            yield start, rows
            continue
        d, length = steps[step]
        count = max(1, _CHUNK // (d * rows.shape[1]))
        if count < len(rows):
            pending.append((step, start + count, rows[count:]))
        part = rows[:count].reshape(-1, 1, length, rows.shape[1] // length)
        fixed = np.empty((len(part), d, length - d + 1, part.shape[3]), dtype=table.dtype)
        fixed[:, :, 0], fixed[:, :, 1:] = part[:, :, 0], part[:, :, d:]
        fixed[:, :-1, 0] += part[:, 0, 1:d]
        pending.append((step + 1, start * d, fixed.reshape(len(part) * d, -1)))


def best_strategy(table: np.ndarray, outcomes: Outcomes) -> list[list[int]]:
    """A deterministic strategy at which an exact Collins-Gisin table is largest."""
    party = max(range(len(outcomes)), key=lambda p: math.prod(outcomes[p]))
    others, last = [*outcomes[:party], *outcomes[party + 1 :]], outcomes[party]
    table = on_leaves(np.moveaxis(table, party, -1), -1, last)
    layers = _Layers(table)
    places = layers.contenders(others, last)
    best: tuple[Number, list[list[int]]] | None = None
    count = max(1, _CHUNK // math.prod(layers.integers.shape[1:]))
    for start in range(0, len(places), count):
        chosen = places[start : start + count]
        value, row, response = layers.best_response(layers.left_by(chosen, others), last)
        if best is None or sign(value - best[0]) > 0:
            strategy = strategy_at(int(chosen[row]), others)
            best = value, [*strategy[:party], response, *strategy[party:]]
    assert best  # the maximum itself is among the contenders
    return best[1]


class _Layers:
    """A positive multiple of a table, as Σ_k integers[..., k] · radicals[k]."""

    def __init__(self, table: np.ndarray) -> None:
        distinct = {c: terms_of(c) for c in set(table.flat)}
        self.radicals = sorted({key for terms in distinct.values() for key in terms} or terms_of(1))
        scale = math.lcm(*(q.denominator for terms in distinct.values() for q in terms.values()))
        rows = {c: [int(t.get(r, 0) * scale) for r in self.radicals] for c, t in distinct.items()}
        integers = np.array([rows[c] for c in table.flat], dtype=object)
        small = abs(integers).sum() < 2**53
        self.integers = integers.astype(np.int64 if small else object).reshape(*table.shape, -1)
        self.floats_are_exact = small and self.radicals == list(terms_of(1))
        self.floats = self.integers[..., 0] * 1.0 if self.floats_are_exact else to_floats(table)

    def contenders(self, others: Outcomes, last: Sequence[int]) -> np.ndarray:
        """The places of the other parties' strategies that floats cannot tell from the best."""
        margin = 0 if self.floats_are_exact else _NEAR * abs(self.floats).sum() + 1e-300
        ends, top, count = np.cumsum(last), -math.inf, strategy_count(others)
        places, values = np.zeros(0, dtype=int), np.zeros(0)
        for start, rows in strategy_values(self.floats, others):
            detail(f"{100 * start // count}% of the deterministic strategies")
            columns = np.ascontiguousarray(rows.T)
            totals = np.sum([part.max(axis=0) for part in np.split(columns, ends[:-1])], axis=0)
            if totals.max() > top - margin:
                top = max(top, totals.max())
                near = np.flatnonzero(totals >= top - margin)[: None if margin else 1]
                kept = values >= top - margin
                places = np.append(places[kept], start + near)
                values = np.append(values[kept], totals[near])
            if len(places) > _MOST_CONTENDERS:
                raise TooLargeError(
                    f"over {_MOST_CONTENDERS:,} deterministic strategies agree to twelve digits: "
                    "too many to compare exactly"
                )
        return places

    def left_by(self, places: np.ndarray, others: Outcomes) -> np.ndarray:
        """The integers [strategy, leaf of the last party, radical] that these strategies leave."""
        rows, count = self.integers[None], strategy_count(others)
        for settings in others:
            total, first = np.repeat(rows[:, 0], len(places) // len(rows), axis=0), 1
            for d in settings:
                count //= d
                outcome = places // count % d
                hit = np.flatnonzero(outcome < d - 1)
                total[hit] += rows[hit % len(rows), first + outcome[hit]]
                first += d - 1
            rows = total
        return rows

    def best_response(self, rows: np.ndarray, last: Sequence[int]) -> tuple[Number, int, list[int]]:
        """The best value over the rows of `left_by`, its row, and the last party's outcomes."""
        starts = np.cumsum(last) - last
        ranks = np.split(self._ranks(rows), starts[1:], axis=1)
        responses = np.stack([part.argmax(axis=1) for part in ranks], axis=1)
        totals = rows[np.arange(len(rows))[:, None], starts + responses].sum(axis=1)
        row = int(self._ranks(totals).argmax())
        return self._number(totals[row].tolist()), row, responses[row].tolist()

    def _ranks(self, integers: np.ndarray) -> np.ndarray:
        """Whole numbers in the same order as the numbers that the last axis spells."""
        keys = list(map(tuple, integers.reshape(-1, len(self.radicals)).tolist()))
        ordered = sorted(set(keys), key=lambda key: exact_order(self._number(key)))
        rank = {key: place for place, key in enumerate(ordered)}
        return np.array([rank[key] for key in keys]).reshape(integers.shape[:-1])

    def _number(self, integers: Sequence[int]) -> Number:
        return from_terms(zip(self.radicals, map(Fraction, integers), strict=True))
