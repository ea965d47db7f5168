"""Exact coefficients: rationals, their square roots, roots of unity, and all that they generate."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cmp_to_key, lru_cache
from typing import Any, TypeAlias

from symnpa.errors import InputError, TooLargeError
from symnpa.numbers import normal_form
from symnpa.numbers.normal_form import NO_TURN, QUARTER_TURN, UNIT, Radical, Terms

LARGEST_ROOT_ORDER = 2000
LARGEST_RADICAND = 10**50
BEYOND_FLOATS = "a coefficient is too large or too small for floating point: rescale it"
_MOST_PRODUCTS = 100_000


class Algebraic:
    """An irrational number Σ q·√k·exp(2πi r). Arithmetic returns int or Fraction when it can."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._hash: int | None = None

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, EXACT_TYPES):
            return NotImplemented
        return _sum(self, other)

    __radd__ = __add__

    def __neg__(self) -> Algebraic:
        return Algebraic({radical: -q for radical, q in self.terms.items()})

    def __sub__(self, other: Number) -> Number:
        return self + -other if isinstance(other, EXACT_TYPES) else NotImplemented

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __mul__(self, other: Number) -> Number:
        if isinstance(other, Algebraic):
            _require_work(len(self.terms) * len(other.terms))
            return _product(self, other)
        if not isinstance(other, EXACT_TYPES):
            return NotImplemented
        return Algebraic({key: q * other for key, q in self.terms.items()}) if other else 0

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Number:
        return self * reciprocal(other) if isinstance(other, EXACT_TYPES) else NotImplemented

    def __rtruediv__(self, other: Number) -> Number:
        return reciprocal(self) * other

    def __pow__(self, exponent: int) -> Number:
        if exponent < 2:
            return self if exponent == 1 else 1 if exponent == 0 else reciprocal(self**-exponent)
        half = self ** (exponent // 2)
        return half * half * (self if exponent % 2 else 1)

    def conjugate(self) -> Number:
        return self.galois(-1)

    def galois(self, power: int) -> Number:
        """The number with each root of unity raised to `power`."""
        return from_terms(((k, r * power % 1), q) for (k, r), q in self.terms.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __complex__(self) -> complex:
        parts = [
            q * math.sqrt(k) * (1j if r == QUARTER_TURN else cmath.exp(2j * math.pi * r))
            for (k, r), q in self.terms.items()
        ]
        total = complex(sum(parts))
        cancelled = abs(total) < 1e-2 * sum(map(abs, parts))
        return complex(_sharp_ball(self)) if cancelled else total

    def __float__(self) -> float:
        if not is_real(self):
            raise TypeError(f"{self} is not real")
        return complex(self).real

    def __repr__(self) -> str:
        return to_text(self)

    def _sympy_(self) -> Any:
        return to_sympy(self)


Number: TypeAlias = int | Fraction | Algebraic
EXACT_TYPES = (int, Fraction, Algebraic)
IMAGINARY_UNIT = Algebraic({(1, QUARTER_TURN): Fraction(1)})


def _require_work(products: int) -> None:
    if products > _MOST_PRODUCTS:
        raise TooLargeError("exact arithmetic on this number would take too long: give decimals")


def terms_of(x: Number) -> Terms:
    """The terms of x in normal form: q for each (k, r) of q·√k·exp(2πi r)."""
    return x.terms if isinstance(x, Algebraic) else {UNIT: Fraction(x)} if x else {}


def from_terms(pairs: Iterable[tuple[Radical, Fraction]]) -> Number:
    """The sum of q·√k·exp(2πi r) over pairs ((k, r), q), with squarefree k and 0 ≤ r < 1."""
    terms = normal_form.normalised(pairs)
    if terms.keys() - {UNIT}:
        return Algebraic(terms)
    return simplest(terms.get(UNIT, 0))


# A change to Fourier letters adds and multiplies the same few numbers over and over.
@lru_cache(maxsize=1 << 14)
def _sum(x: Algebraic, y: Number) -> Number:
    return from_terms([*x.terms.items(), *terms_of(y).items()])


@lru_cache(maxsize=1 << 14)
def _product(x: Algebraic, y: Algebraic) -> Number:
    return from_terms(normal_form.products(x.terms, y.terms))


def simplest(x: Number) -> Number:
    """x, as an int if it is whole: arithmetic on ints is many times faster."""
    return x.numerator if type(x) is Fraction and x.denominator == 1 else x


def sqrt(x: Number) -> Number:
    """The square root of a rational number."""
    if isinstance(x, Algebraic):
        raise InputError(f"sqrt takes a rational number, and {x} is not one")
    radicand = abs(x.numerator) * x.denominator
    if radicand > LARGEST_RADICAND:
        raise TooLargeError("sqrt takes numbers of at most 50 digits")
    if not radicand:
        return 0
    k = math.prod(p for p, e in normal_form.factorisation(radicand) if e % 2)
    turn = NO_TURN if x > 0 else QUARTER_TURN
    return from_terms([((k, turn), Fraction(math.isqrt(radicand // k), x.denominator))])


def root_of_unity(turn: Fraction) -> Number:
    """exp(2πi turn)."""
    if turn.denominator > LARGEST_ROOT_ORDER:
        raise TooLargeError(f"roots of unity may have order up to {LARGEST_ROOT_ORDER}")
    return from_terms([((1, turn % 1), Fraction(1))])


def cos_pi(q: Fraction) -> Number:
    """cos(πq)."""
    return real_part(root_of_unity(q / 2))


def sin_pi(q: Fraction) -> Number:
    """sin(πq)."""
    return imaginary_part(root_of_unity(q / 2))


def real_part(x: Number) -> Number:
    return simplest((x + x.conjugate()) * Fraction(1, 2))


def imaginary_part(x: Number) -> Number:
    return real_part(-IMAGINARY_UNIT * x) if isinstance(x, Algebraic) else 0


def is_real(x: Number) -> bool:
    return not isinstance(x, Algebraic) or x == x.conjugate()


def reciprocal(x: Number) -> Number:
    """1/x. Multiplying by conjugates makes the denominator rational."""
    if not x:
        raise InputError("division by zero")
    numerator: Number = 1
    while isinstance(x, Algebraic):
        order = math.lcm(*(r.denominator for _, r in x.terms))
        cofactor: Number = 1
        if order > 1:
            _require_work(order**2 * len(x.terms) // 8)
            for power in range(2, order):
                if math.gcd(power, order) == 1:
                    cofactor *= x.galois(power)
        else:
            p = normal_form.factorisation(max(k for k, _ in x.terms))[0][0]
            cofactor = Algebraic({key: q if key[0] % p else -q for key, q in x.terms.items()})
        numerator, x = numerator * cofactor, x * cofactor
    return simplest(numerator * (1 / Fraction(x)))


def height_bits(numbers: Iterable[Number]) -> int:
    """The most bits in a numerator and its denominator, among the rationals in these numbers."""
    rationals = (q for c in numbers for q in terms_of(c).values())
    return max((abs(q.numerator * q.denominator).bit_length() for q in rationals), default=0)


def ball(x: Number) -> Any:
    """A FLINT complex ball that holds x, at FLINT's current precision."""
    from flint import acb, arb, fmpq

    total = acb(0)
    for (k, r), q in terms_of(x).items():
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * r.numerator, r.denominator))
        total += acb(cosine, sine) * arb(k).sqrt() * fmpq(q.numerator, q.denominator)
    return total


def _sharp_ball(x: Algebraic) -> Any:
    from symnpa.numbers.flint_values import working_precision

    precision = 128
    while True:
        with working_precision(precision):
            enclosure = ball(x)
        if enclosure.rel_accuracy_bits() > 60:
            return enclosure
        precision *= 2


def sign(x: Number) -> int:
    """The sign of a real number, decided exactly."""
    value = _sharp_ball(x).real if isinstance(x, Algebraic) else x
    return int(value > 0) - int(value < 0)


def to_float(x: Number) -> float | complex:
    """The nearest float, complex only if x is."""
    return complex(x).real if is_real(x) else complex(x)


def to_sympy(x: Number) -> Any:
    """x as a sympy expression."""
    import sympy

    real = is_real(x)
    return sympy.Add(
        *(
            sympy.Rational(q)
            * sympy.sqrt(k)
            * (sympy.cos(2 * sympy.pi * r) if real else sympy.exp(2 * sympy.pi * sympy.I * r))
            for (k, r), q in terms_of(x).items()
        )
    )


def to_text(x: Number) -> str:
    """x in the notation of expressions, so that the parser reads it back."""
    if not isinstance(x, Algebraic):
        return str(x)
    real = is_real(x)
    parts = []
    for (k, r), q in sorted((normal_form.cosine_terms(x.terms) if real else x.terms).items()):
        factors = [str(abs(q))] * (abs(q) != 1) + [f"sqrt({k})"] * (k > 1)
        if r:
            angle = f"{(2 * r).numerator}*pi/{(2 * r).denominator}".removeprefix("1*")
            factors.append(f"cos({angle})" if real else "i" if 4 * r == 1 else f"exp(i*{angle})")
        parts.append(("- " if q < 0 else "+ ") + ("*".join(factors) or "1"))
    return joined(parts)


def short_text(c: Number) -> str:
    """Like `to_text`, but a fraction such as 7071/10000 is written as a decimal."""
    if isinstance(c, Fraction) and c.denominator > 16:
        places = c.denominator.bit_length()
        units, remainder = divmod(abs(c.numerator) * 10**places, c.denominator)
        if not remainder and places < 200:
            whole, rest = divmod(units, 10**places)
            return min(str(c), f"{'-' * (c < 0)}{whole}.{rest:0{places}d}".rstrip("0"), key=len)
    return to_text(c)


def joined(signed: list[str]) -> str:
    """Terms that each start with "+ " or "- ", as one sum."""
    text = " ".join(signed) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def _compare(a: Number, b: Number) -> int:
    return sign(a - b)


exact_order = cmp_to_key(_compare)
"""A sort key for real exact numbers."""
