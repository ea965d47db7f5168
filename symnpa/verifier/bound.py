"""A proved bound as a real algebraic number."""

import math
from dataclasses import dataclass
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction

from flint import fmpq_mat, fmpq_poly

from symnpa.numbers.flint_values import as_fraction, ends
from symnpa.numbers.roots import Root
from symnpa.verifier.field import Field

_BITS = 256
_DIGITS = 40
_ANY_LENGTH = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)


@dataclass(frozen=True)
class Bound:
    """The root of an irreducible polynomial that lies between `low` and `high`."""

    polynomial: tuple[int, ...]
    """The minimal polynomial's coefficients, from the constant up."""
    low: Fraction
    high: Fraction

    @classmethod
    def rational(cls, value: Fraction) -> "Bound":
        return cls((-value.numerator, value.denominator), value, value)

    @classmethod
    def of(cls, field: Field, x: fmpq_poly) -> "Bound":
        if x.degree() < 1:
            return cls.rational(as_fraction(x[0]))
        span = range(field.degree)
        multiples = (x.left_shift(k) % field.modulus for k in span)
        polynomial = fmpq_mat([[row[k] for k in span] for row in multiples]).minpoly().numer()
        # No other root lies this near, by Mahler's bound on the distance between roots.
        degree = polynomial.degree()
        separation = (degree + 2) * (polynomial.height_bits() + degree.bit_length() + 1)
        low, high = ends(field.ball(x, _BITS + separation))
        return cls(tuple(map(int, polynomial.coeffs())), low, high)

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1

    def equals(self, other: "Bound") -> bool:
        """Exactly: the intervals are so narrow that those of different roots cannot meet."""
        meet = self.low <= other.high and other.low <= self.high
        return self.polynomial == other.polynomial and meet

    @property
    def root(self) -> Root:
        """The same number as the rest of symnpa holds it. No check relies on this."""
        return Root.between(self.polynomial, self.low, self.high)

    def rounded(self, upwards: bool) -> float:
        """The nearest float on one side."""
        end, sign = (self.high, 1) if upwards else (self.low, -1)
        if abs(end) > 2**1023:
            return sign * math.inf if sign * end > 0 else -sign * 2.0**1023
        value = float(end)
        return (
            value if sign * (Fraction(value) - end) >= 0 else math.nextafter(value, sign * math.inf)
        )


def width(bound: Bound, attained: Bound) -> Fraction:
    """A number above the distance between a bound and a strategy's value."""
    return max(bound.high - attained.low, attained.high - bound.low)


def interval(bound: Bound, attained: Bound | None) -> list[str] | None:
    """Two decimals around a bound and a strategy's value, with digits enough to tell them apart."""
    if attained is None:
        return None
    low, high = min(bound.low, attained.low), max(bound.high, attained.high)
    unit = max(abs(low), abs(high)) / 10**_DIGITS if bound.equals(attained) else (high - low) / 100
    places = max(0, math.ceil(math.log10(unit.denominator) - math.log10(unit.numerator or 1)))
    outer = math.floor(low * 10**places), math.ceil(high * 10**places)
    return [f"{Decimal(x).scaleb(-places, _ANY_LENGTH).normalize(_ANY_LENGTH):f}" for x in outer]
