"""Subspaces over a real number field, in reduced echelon form, under a limit on the work."""

from dataclasses import dataclass, field

from flint import fmpq_poly

from symnpa.algebra import Word
from symnpa.limits import Allowance
from symnpa.numbers.flint_values import field_inverse
from symnpa.verifier.field import Complex
from symnpa.verifier.identity import Sum

Place = tuple[int, Word, bool]
"""A word's length, the word, and whether the real part of its coefficient is meant."""
Row = dict[Place, fmpq_poly]


def cost(x: fmpq_poly) -> float:
    """Roughly that of a product with x, against one of two small numbers."""
    return 1 + x.length() * (x.numer().height_bits() + x.denom().bit_length()) / 400


def as_row(total: Sum) -> Row:
    parts = ((w, r, x.real if r else x.imaginary) for w, x in total.items() for r in (True, False))
    return {(len(word), word, is_real): x for word, is_real, x in parts if x}


def as_sum(row: Row, modulus: fmpq_poly) -> Sum:
    zero = fmpq_poly()
    return {
        w: Complex(row.get((n, w, True), zero), row.get((n, w, False), zero), modulus)
        for n, w, _ in row
    }


@dataclass
class Echelon:
    """Each row has the coefficient 1 at its largest place, where all other rows have 0."""

    modulus: fmpq_poly
    allowance: Allowance
    rows: dict[Place, Row] = field(default_factory=dict)

    def add(self, row: Row) -> bool:
        """Extend the span, and say whether it grew."""
        if not (rest := self._reduced(row, self.rows)):
            return False
        first = max(rest)
        self.allowance.spend(cost(rest[first]) * self.modulus.degree())
        scale = field_inverse(rest[first], self.modulus)
        self.allowance.spend(len(rest) * cost(scale) + len(self.rows) / 50)
        rest = {place: x * scale % self.modulus for place, x in rest.items()}
        for place, other in self.rows.items():
            if first in other:
                self.rows[place] = self._reduced(other, {first: rest})
        self.rows[first] = rest
        return True

    def _reduced(self, row: Row, basis: dict[Place, Row]) -> Row:
        changes: Row = {}
        for first in row.keys() & basis.keys():
            factor = row[first]
            self.allowance.spend(len(basis[first]) * cost(factor))
            for place, x in basis[first].items():
                changes[place] = changes[place] + factor * x if place in changes else factor * x
        rest = dict(row)
        for place, change in changes.items():
            if x := rest.pop(place, 0) - change % self.modulus:
                rest[place] = x
        return rest
