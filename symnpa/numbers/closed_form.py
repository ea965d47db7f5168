"""Real algebraic numbers in nested square roots, where that is short.

A form is found numerically, and given out only once it is proved to equal the number.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, arb, arb_poly, fmpz, fmpz_poly

from symnpa.numbers.algebraic import joined
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.numbers.normal_form import factorisation
from symnpa.numbers.recognition import minimal_polynomial
from symnpa.numbers.roots import Root

_DEGREES = (2, 4, 8)
_LARGEST_HEIGHT = 64
"""In bits, of a minimal polynomial whose root is worth writing out."""
_LONGEST = 100
_BITS = 3000


@dataclass(frozen=True)
class Radicals:
    """constant + Σ coefficient · √radicand."""

    constant: Fraction
    roots: tuple[tuple[Fraction, Radicals], ...] = ()

    def __add__(self, other: Radicals) -> Radicals:
        total: dict[Radicals, Fraction] = {}
        for c, radicand in (*self.roots, *other.roots):
            total[radicand] = total.get(radicand, 0) + c
        return Radicals(
            self.constant + other.constant, tuple((c, r) for r, c in total.items() if c)
        )

    def __mul__(self, q: Fraction) -> Radicals:
        return Radicals(self.constant * q, tuple((c * q, r) for c, r in self.roots))

    @property
    def is_sum(self) -> bool:
        return len(self.roots) + bool(self.constant) > 1

    def equals(self, number: Root) -> bool:
        """Whether it is exactly that number.

        Let the number's minimal polynomial f have degree n. With the denominator L, y = Lⁿ f(self)
        is an algebraic integer with at most 2^roots conjugates, each below some U. Their product is
        a whole number, so y is zero if it is smaller than U^(1 − 2^roots).
        """
        f, (denominator, size, roots) = number.polynomial, self._heights()
        scale = denominator ** f.degree()
        bits = int(scale * fmpz_poly(list(map(abs, f.coeffs())))(size)).bit_length() * 2**roots
        with working_precision(2 * bits + 128):
            if not abs(arb_poly(f)(self._ball())) * scale < arb(2) ** -bits:
                return False
        return Root.at(f, lambda: acb(self._ball())) == number

    def _heights(self) -> tuple[int, int, int]:
        """A denominator, a bound on all conjugates, and the number of square roots."""
        denominator, size, count = self.constant.denominator, abs(self.constant), 0
        for c, radicand in self.roots:
            below, above, inside = radicand._heights()
            denominator = math.lcm(denominator, c.denominator * below)
            size, count = size + abs(c) * (math.isqrt(above) + 1), count + inside + 1
        return denominator, math.floor(size) + 1, count

    def _ball(self) -> arb:
        roots = (radicand._ball().sqrt() * as_fmpq(c) for c, radicand in self.roots)
        return sum(roots, arb(as_fmpq(self.constant)))

    def text(self, latex: bool = False) -> str:
        """In the notation that sympy and the parser read, or in LaTeX."""
        terms = [(self.constant, "")] * bool(self.constant)
        for c, radicand in self.roots:
            inner = radicand.text(latex)
            terms.append((c, rf"\sqrt{{{inner}}}" if latex else f"sqrt({inner})"))
        parts = []
        for c, root in terms:
            size, below = fmpz(abs(c.numerator)), fmpz(c.denominator)
            top = ("" if latex else "*").join(filter(None, ["" if size == 1 else str(size), root]))
            top = top or "1"
            if below > 1:
                top = rf"\frac{{{top}}}{{{below}}}" if latex else f"{top}/{below}"
            parts.append(("- " if c < 0 else "+ ") + top)
        return joined(parts)

    def to_sympy(self) -> Any:
        from sympy import Add, Rational, sqrt

        roots = (Rational(c) * sqrt(radicand.to_sympy()) for c, radicand in self.roots)
        return Add(Rational(self.constant), *roots)


def closed_form(number: Root) -> Radicals | None:
    f = number.polynomial
    if f.degree() == 1:
        return _nested(None, f)
    if f.degree() not in _DEGREES or f.height_bits() > _LARGEST_HEIGHT:
        return None
    return _short_form(number)


@lru_cache(maxsize=1024)
def _short_form(number: Root) -> Radicals | None:
    f, index = number.polynomial, number.index
    with working_precision(2 * _BITS):
        found = _nested(_real_roots(f)[index], f)
    is_short = found and (f.degree() == 2 or len(found.text()) <= _LONGEST)
    return found if found and is_short and found.equals(number) else None


def _real_roots(f: Any) -> list[Any]:
    return sorted((z.real for z, _ in f.complex_roots() if z.imag.is_zero()), key=arb.mid)


def _nested(x: Any, f: fmpz_poly) -> Radicals | None:
    """x = s ± √p, where s and p have at most half the degree; s ∓ √p is a conjugate of x."""
    if f.degree() == 1:
        return Radicals(Fraction(-int(f[0]), int(f[1])))
    candidates = []
    for other in _real_roots(f):
        if abs(other - x) > arb(2) ** -_BITS:
            halves = ((x + other) / 2).mid(), (((x - other) / 2) ** 2).mid()
            g, h = (_polynomial(half, f.degree() // 2) for half in halves)
            if g and h:
                s, p = map(_nested, halves, (g, h))
                if s and p and (root := _square_root(p)):
                    candidates.append(s + root * Fraction(1 if x > other else -1))
    return min(candidates, key=lambda found: len(found.text()), default=None)


def _polynomial(x: Any, degree: int) -> fmpz_poly | None:
    return fmpz_poly([0, 1]) if abs(x) < arb(2) ** -_BITS else minimal_polynomial(x, degree, _BITS)


def _square_root(p: Radicals) -> Radicals | None:
    """√p, with square factors taken out, and as √a ± √b if p = a + b ± 2√(ab)."""
    if len(p.roots) == 1 and not p.roots[0][1].roots and p.constant > 0:
        ((c, radicand),) = p.roots
        norm = p.constant**2 - c * c * radicand.constant
        gap = Fraction(math.isqrt(abs(norm.numerator)), math.isqrt(norm.denominator))
        if gap * gap == norm:
            a, b = (_square_root(Radicals((p.constant + k * gap) / 2)) for k in (1, -1))
            return a + b * Fraction(1 if c > 0 else -1) if a and b else None
    coefficients = [p.constant, *(c for c, _ in p.roots)]
    denominator = math.lcm(*(c.denominator for c in coefficients))
    content = math.gcd(*(int(c * denominator**2) for c in coefficients))
    if content.bit_length() > 2 * _LARGEST_HEIGHT + 8:
        return None
    outside = Fraction(math.prod(q ** (e // 2) for q, e in factorisation(content)), denominator)
    inside = p * outside**-2
    return (
        Radicals(outside)
        if inside == Radicals(Fraction(1))
        else Radicals(Fraction(0), ((outside, inside),))
    )


def polynomial_text(
    coefficients: tuple[int, ...], power: str = "*x**{}", linear: str = "*x"
) -> str:
    """An integer polynomial, from its leading term down."""
    parts = []
    for k, c in reversed(list(enumerate(coefficients))):
        if c:
            monomial = power.format(k) if k > 1 else linear * k
            size = monomial.lstrip("* ") if abs(c) == 1 and k else f"{fmpz(abs(c))}{monomial}"
            parts.append(("- " if c < 0 else "+ ") + size)
    return joined(parts)


def exact_text(number: Root) -> str:
    """The number as sympy reads it: in radicals, or else as a root of its minimal polynomial."""
    radicals = closed_form(number)
    if radicals:
        return radicals.text()
    return f"CRootOf({polynomial_text(number.minimal_polynomial)}, {number.index})"


def to_sympy(number: Root) -> Any:
    from sympy import CRootOf, Poly, Symbol

    radicals = closed_form(number)
    if radicals:
        return radicals.to_sympy()
    return CRootOf(Poly(number.minimal_polynomial[::-1], Symbol("x")), number.index)
