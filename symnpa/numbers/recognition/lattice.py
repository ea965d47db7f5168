"""Integer relations between long floats, by lattice reduction.

The bits are fed in gradually, so that the lattice stays short (van Hoeij and Novocin, "Gradual
sub-lattice reduction"), and only as many are used as the answer needs.
"""

from collections.abc import Sequence
from typing import Any

from flint import arb, fmpq_mat, fmpz, fmpz_mat

from symnpa.progress import detail

_FEED = 400
_SAMPLE = 8
"""So many coordinates are asked for their common denominator."""


class Lattice:
    """Integer combinations, the `rows`, that are short and ever nearer to zero.

    The numbers are right to `bits`. Some of those are kept back to test each relation.
    """

    def __init__(self, numbers: Sequence[Any], bits: int, start: "Lattice | None" = None) -> None:
        self.numbers, self.bits, self.used = numbers, bits, bits - min(bits // 5, 200) - 8
        span = range(len(numbers))
        unit = fmpz_mat([[int(j == k) for k in span] for j in span])
        self.rows: fmpz_mat = start.rows if start else unit
        self.fed: int = min(start.fed, self.used) if start else 0
        self._column = fmpz_mat([[_scaled(x, self.used)] for x in numbers])
        self._coordinates: list[fmpz] | None = None

    def feed(self, more: int = _FEED) -> bool:
        """Reduce with more bits. False if none were left."""
        if self.fed >= self.used:
            return False
        goal, self._coordinates = min(self.fed + more, self.used), None
        while self.fed < goal:
            self.fed = min(self.fed + max(_FEED, 8 * len(self.numbers)), goal)
            detail(f"{len(self.numbers)} numbers, {self.fed * 3 // 10} digits")
            self.rows = fmpz_mat([row[:-1] for row in lll(self._basis())])
        return True

    def _basis(self) -> list[list[fmpz]]:
        pairs = zip(self.rows.tolist(), (self.rows * self._column).entries(), strict=True)
        return [[*row, value >> (self.used - self.fed)] for row, value in pairs]

    def vanishes(self, relation: Sequence[fmpz], *leading: Any) -> bool:
        """Whether it holds to all bits. Any `leading` numbers come before the lattice's own."""
        terms: list[Any] = [c * x for c, x in zip(relation, [*leading, *self.numbers], strict=True)]
        size: Any = sum(map(abs, [*terms, *relation]), arb(0))
        return bool(abs(sum(terms, arb(0)).mid()) < size.mid() * arb(2) ** (24 - self.bits))

    def is_short(self, relation: Sequence[fmpz]) -> bool:
        """Whether a relation is far shorter than those that any numbers have."""
        return bool(len(relation) * height(relation) < self.used - 8)

    def relation(self, x: Any, is_thorough: bool) -> list[fmpz] | None:
        """d ≠ 0 and c with d x + c · numbers = 0, if the numbers themselves have no relation.

        In the reduced basis, x has coordinates that are nearly fractions over d. A few of them
        tell d, and rounding (Babai's) then gives c. To be thorough is to reduce anew, with x.
        """
        if self._coordinates is None:
            basis = self._basis()
            square = fmpq_mat([row[1:] for row in basis]).transpose()
            last = square.solve(fmpq_mat([[0]] * (len(basis) - 1) + [[1]])).entries()
            self._length = height([c for row in basis for c in row])
            self._point = self.fed + 3 * self._length + 64
            self._coordinates = [(c * (fmpz(1) << self._point)).floor() for c in last]
        target, point = _scaled(x, self.fed), self._point
        fractions = [target * c for c in self._coordinates]

        def rounded(d: fmpz) -> list[fmpz]:
            nearest = fmpz_mat([[((d * c >> (point - 1)) + 1) >> 1 for c in fractions]])
            return [d, *(-nearest * self.rows).entries()]

        def accepted(relation: list[fmpz]) -> list[fmpz] | None:
            holds = relation[0] and self.is_short(relation) and self.vanishes(relation, x)
            return relation if holds else None

        sample = [c >> (point - self._length) for c in fractions[:_SAMPLE]]
        found = accepted(rounded(denominator(sample, fmpz(1) << self._length)))
        if found or not is_thorough:
            return found
        start = rounded(fmpz(1))
        end = target + ((fmpz_mat([start[1:]]) * self._column)[0, 0] >> (self.used - self.fed))
        return accepted(lll([*([0, *row] for row in self._basis()), [*start, end]])[0][:-1])


def denominator(residues: Sequence[fmpz], modulus: fmpz) -> fmpz:
    """A short d whose multiples of the residues are short too."""
    span = range(len(residues))
    units = [[0, *(modulus * (j == k) for k in span)] for j in span]
    return lll([[1, *(x % modulus for x in residues)], *units])[0][0]


def lll(rows: list[list[Any]]) -> list[list[fmpz]]:
    return fmpz_mat(rows).lll(False, 0.8).tolist()


def height(integers: Sequence[fmpz]) -> int:
    return max(c.bit_length() for c in integers)


def powers(x: Any, count: int) -> list[Any]:
    return [(x**k).mid() for k in range(count)]


def _scaled(x: Any, bits: int) -> fmpz:
    return (x * arb(2) ** bits).mid().floor().mid().unique_fmpz()
