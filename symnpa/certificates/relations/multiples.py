"""Dropping the relations that follow from earlier ones: if T|ψ⟩ = 0, then u T|ψ⟩ = 0.

The relations that are kept are multiplied by letters on the left, up to a degree that rises to one
past the list's. This is done modulo a large prime. A mistake there, which is all but impossible,
would leave out a true relation, and could not bring in a false one.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from heapq import heappop, heappush
from itertools import count

from flint import fmpq_poly, fmpz, nmod, nmod_poly

from symnpa.algebra import Algebra, Word, word_order
from symnpa.limits import Allowance, TooMuchWork
from symnpa.numbers.algebraic import Number
from symnpa.verifier.field import Complex, Field
from symnpa.verifier.identity import Expansion, Sum

_STEPS = 400_000
_Place = tuple[int, Word]
_Residues = dict[_Place, int]


def without_multiples(relations: list[Sum], expansion: Expansion) -> list[Sum]:
    """The relations come shortest first. If the work runs out, some needless ones stay."""
    prime, residue = _residues(expansion.field)
    number = cache(lambda c: c if type(c) is int else residue(expansion.constant(c)))
    rows = [
        {word_order(w): r for w, x in total.items() if (r := residue(x))} for total in relations
    ]
    degrees = {k: max(map(len, total)) for k, total in enumerate(relations)}
    allowance = Allowance(_STEPS)
    with suppress(TooMuchWork):
        for degree in range(1, max(degrees.values(), default=0) + 2):
            ideal = _LeftIdeal(expansion.algebra, degree, prime, number, allowance)
            for k in [k for k, own in degrees.items() if own <= degree]:
                ideal.close()
                if not ideal.add(dict(rows[k])):
                    del degrees[k]
    return [relations[k] for k in degrees]


@dataclass
class _LeftIdeal:
    """Left multiples up to a degree, as rows with distinct leading words."""

    algebra: Algebra
    degree: int
    prime: int
    residue: Callable[[Number], int]
    allowance: Allowance
    _rows: dict[_Place, _Residues] = field(default_factory=dict)
    _pending: list[_Place] = field(default_factory=list)

    def add(self, row: _Residues) -> bool:
        """Whether the row is new. It is used up."""
        while row and (first := max(row)) in self._rows:
            self.allowance.spend(len(self._rows[first]) + len(row) / 4)
            factor = row[first]
            for place, x in self._rows[first].items():
                if value := (row.pop(place, 0) - factor * x) % self.prime:
                    row[place] = value
        if row:
            scale = pow(row[first], -1, self.prime)
            self._rows[first] = {place: x * scale % self.prime for place, x in row.items()}
            heappush(self._pending, first)
        return bool(row)

    def close(self) -> None:
        while self._pending:
            row = self._rows[heappop(self._pending)]
            for letter in range(len(self.algebra.names)):
                self.add(self._multiple(letter, row))

    def _multiple(self, letter: int, row: _Residues) -> _Residues:
        """Nothing, if its degree is too high."""
        product: _Residues = {}
        for (_, word), x in row.items():
            self.allowance.spend(3)
            for normal, c in self.algebra.normal_form((letter, *word)).items():
                if (place := word_order(normal))[0] > self.degree:
                    return {}
                product[place] = product.get(place, 0) + x * self.residue(c)
        return {place: x % self.prime for place, x in product.items() if x % self.prime}


def _residues(numbers: Field) -> tuple[int, Callable[[Complex], int]]:
    """A prime modulo which θ and i exist, and the value there of each element of K(i)."""
    for prime in filter(lambda n: fmpz(n).is_prime(), count(2**61 + 1, 4)):
        if roots := nmod_poly(numbers.modulus.numer(), prime).roots():
            break
    unit = nmod(-1, prime).sqrt()

    def value(x: fmpq_poly) -> nmod:
        return nmod_poly(x.numer(), prime)(roots[0][0]) / x.denom()

    return prime, lambda x: int(value(x.real) + unit * value(x.imaginary))
