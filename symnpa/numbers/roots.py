"""Algebraic numbers as roots: a minimal polynomial, and a ball that holds just one of its roots."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, arb, ctx, fmpq_poly, fmpz_poly

from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import sqrt, to_sympy
from symnpa.numbers.flint_values import as_fmpq, ends, working_precision

_MOST_BITS = 1 << 20


def precisions() -> Iterator[int]:
    """Ever more bits, for a question about balls that enough bits will settle."""
    bits = max(ctx.prec, 64)
    while bits <= _MOST_BITS:
        yield bits
        bits *= 2
    raise TooLargeError(f"these algebraic numbers cannot be told apart with {_MOST_BITS:,} bits")


@dataclass(frozen=True, eq=False, repr=False)
class Root:
    """An algebraic number."""

    polynomial: Any
    """FLINT's irreducible integer polynomial, primitive and with a positive leading term."""
    enclosure: Any
    """A complex ball. Its imaginary part is exactly zero if the number is real."""

    @classmethod
    def all_of(cls, polynomial: Any) -> list[Root]:
        """The distinct roots of a rational polynomial, to FLINT's current precision."""
        factors: list[Any] = [factor for factor, _ in fmpq_poly(polynomial).numer().factor()[1]]
        return [cls(factor, ball) for factor in factors for ball, _ in factor.complex_roots()]

    @classmethod
    def at(cls, polynomial: Any, ball: Callable[[], Any]) -> Root:
        """The root of a polynomial that `ball` encloses, at FLINT's precision when it is called."""
        for bits in precisions():
            with working_precision(bits):
                target = ball()
                near = [root for root in cls.all_of(polynomial) if root.enclosure.overlaps(target)]
            if len(near) == 1:
                break
        return near[0]

    @classmethod
    def between(cls, polynomial: Sequence[int], low: Fraction, high: Fraction) -> Root:
        """The one root in an interval of a minimal polynomial, given from its constant term up."""
        with working_precision(low.denominator.bit_length() + low.numerator.bit_length() + 64):
            return cls(
                fmpz_poly(list(polynomial)), acb(arb(as_fmpq(low)).union(arb(as_fmpq(high))))
            )

    def ball(self) -> Any:
        """The number to FLINT's current precision."""
        return self.at(self.polynomial, lambda: self.enclosure).enclosure

    @property
    def is_real(self) -> bool:
        return bool(self.enclosure.imag.is_zero())

    @property
    def sign(self) -> int:
        """The sign of a real number. FLINT's enclosures have a small relative error."""
        return int(self.enclosure.real > 0) - int(self.enclosure.real < 0)

    @property
    def minimal_polynomial(self) -> tuple[int, ...]:
        """The coefficients, from the constant term up."""
        return tuple(map(int, self.polynomial.coeffs()))

    @property
    def interval(self) -> tuple[Fraction, Fraction]:
        """Bounds on a real number, between which its minimal polynomial has no other root."""
        return ends(self.enclosure.real)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Root) or self.polynomial != other.polynomial:
            return False
        return self.index == other.index

    def __reduce__(self) -> tuple[Any, ...]:
        """FLINT's values cannot be pickled. Users are given real roots only."""
        return Root.between, (self.minimal_polynomial, *self.interval)

    def __hash__(self) -> int:
        return hash(self.minimal_polynomial)

    def __float__(self) -> float:
        return float(self.enclosure.real)

    def __repr__(self) -> str:
        return f"<the root of {self.polynomial} near {self.enclosure.str(15, radius=False)}>"

    def to_sympy(self) -> Any:
        """A real number as a rational, with one square root, or else as a CRootOf."""
        import sympy

        c = self.minimal_polynomial
        if len(c) == 2:
            return sympy.Rational(-c[0], c[1])
        if len(c) == 3 and (discriminant := c[1] ** 2 - 4 * c[0] * c[2]) < 10**40:
            radical = sqrt(discriminant) if self.index else -sqrt(discriminant)
            return to_sympy((radical - c[1]) * Fraction(1, 2 * c[2]))
        return self._indexed_root()

    def _indexed_root(self) -> Any:
        """sympy can take minutes to factor and to isolate roots, so it gets FLINT's results."""
        from sympy import QQ, ZZ, CRootOf, PurePoly, Symbol
        from sympy.polys.rootisolation import RealInterval
        from sympy.polys.rootoftools import _reals_cache

        polynomial = PurePoly(self.minimal_polynomial[::-1], Symbol("x"))
        if polynomial not in _reals_cache:
            roots = (Root(self.polynomial, ball) for ball, _ in self.polynomial.complex_roots())
            ends = [[QQ(*q.as_integer_ratio()) for q in r.interval] for r in roots if r.is_real]
            _reals_cache[polynomial] = [RealInterval(e, polynomial.rep.to_list(), ZZ) for e in ends]
        return CRootOf._new(polynomial, self.index)

    @cached_property
    def index(self) -> int:
        """The place among the polynomial's roots; real roots come first, in increasing order."""
        for bits in precisions():
            with working_precision(bits):
                near = [
                    ball.overlaps(self.enclosure) for ball, _ in self.polynomial.complex_roots()
                ]
            if sum(near) == 1:
                break
        return near.index(True)
