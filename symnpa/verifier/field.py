"""A real number field K = Q(θ), whose elements are polynomials in θ, and its extension K(i)."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from symnpa.numbers.algebraic import Number, terms_of
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.verifier.reading import Refusal, listed, parts, rational, require

RATIONALS = {"polynomial": ["0", "1"], "interval": ["-1", "1"], "constants": {}}
_CONSTANT = re.compile(r"sqrt\(([1-9][0-9]{0,60})\)|cos\(2\*pi/([1-9][0-9]{0,4})\)")
RATIONAL_COSINES: dict[int, int | fmpq] = {1: 1, 2: -1, 3: fmpq(-1, 2), 4: 0, 6: fmpq(1, 2)}


class MissingConstant(Refusal):
    def __init__(self, name: str) -> None:
        super().__init__(f"the field's constants lack {name}")
        self.name = name


class Field:
    """The field that the "field" object of a file describes, once that has been checked."""

    def __init__(self, description: Any) -> None:
        polynomial, interval, constants = parts(
            description, "the field", "polynomial interval constants"
        )
        self.modulus = fmpq_poly([rational(c) for c in listed(polynomial, "the polynomial")])
        self.degree: int = self.modulus.degree()
        require(self.degree >= 1, "the field's polynomial is constant")
        factors = self.modulus.factor()[1]
        require(factors[0][0].degree() == self.degree, "the field's polynomial is reducible")
        require(factors[0][0] == self.modulus, "the field's polynomial is not in lowest terms")
        self._isolate(*map(rational, listed(interval, "the interval", length=2)))
        require(isinstance(constants, dict), "the field's constants must be an object")
        self.constants = {name: self._constant(name, x) for name, x in constants.items()}
        self._cosines: dict[int, list[fmpq_poly]] = {}
        """For each n, the first few cos(2πk/n)."""

    def _isolate(self, low: fmpq, high: fmpq) -> None:
        """f changes sign on the interval and f′ does not vanish there, so θ is its only root."""
        f = self.modulus
        require(low < high and f(low) * f(high) < 0, "the field's interval shows no root")
        with working_precision(128 + 2 * max(low.height_bits(), high.height_bits())):
            self._root = arb(low).union(arb(high))
            slope = arb_poly(f.derivative().coeffs())(self._root)
        require(not slope.contains(0), "the field's interval is too wide to single out a root")

    def _constant(self, name: str, value: Any) -> fmpq_poly:
        """An element that is claimed to be sqrt(k) or cos(2π/n)."""
        match, x = _CONSTANT.fullmatch(name), self.read(value)
        if not match:
            raise Refusal(f"{ascii(name)[:40]} is neither sqrt(k) nor cos(2*pi/n)")
        if match[1]:
            correct = x * x % self.modulus == int(match[1]) and self.sign(x) > 0
        else:
            # The numbers cos(2πk/n) lie further than 1/n² apart.
            n = int(match[2])
            correct = not self._evaluate(fmpz_poly.cos_minpoly(n), 2 * x)
            correct &= abs(self.ball(x) - arb.cos_pi_fmpq(fmpq(2, n))) < fmpq(1, n * n)
        require(correct, f"the field's constant {name} is wrong")
        return x

    def _evaluate(self, polynomial: fmpz_poly, x: fmpq_poly) -> fmpq_poly:
        total = fmpq_poly()
        for c in reversed(polynomial.coeffs()):
            total = (total * x + c) % self.modulus
        return total

    def read(self, value: Any) -> fmpq_poly:
        """A rational, or {"powers": [c₀, c₁, …], "over": d} for (c₀ + c₁θ + …)/d."""
        if not isinstance(value, dict):
            return fmpq_poly([rational(value)])
        powers, over = parts(value, "a number", "powers over")
        coefficients = [rational(c) for c in listed(powers, "powers")]
        require(len(coefficients) <= self.degree, "a number has more powers than the field")
        require(rational(over), "a number is divided by zero")
        return fmpq_poly(coefficients) / rational(over)

    def root(self, bits: int) -> arb:
        """A ball around θ of radius below 2^−bits, by interval Newton steps."""
        f, spare = self.modulus.numer(), 64
        while not self._root.rad() < arb(2) ** -bits:
            known = max(0, self._root.rel_one_accuracy_bits())
            with working_precision(2 * known + spare):
                middle = self._root.mid()
                step = arb_poly(f)(middle) / arb_poly(f.derivative())(self._root)
                if step.is_finite():
                    self._root = self._root.intersection(middle - step)
            if self._root.rel_one_accuracy_bits() < 1.5 * known + 1:
                spare = min(2 * spare, 1024 + 4 * f.height_bits() + 64 * self.degree)
        return self._root

    def ball(self, x: fmpq_poly, bits: int = 64) -> arb:
        """A ball around x whose radius is below 2^−bits times its size."""
        precision = bits + 64
        while True:
            root = self.root(precision) if x.degree() > 0 else arb(0)
            with working_precision(precision):
                enclosure = arb_poly(x.numer())(root) / x.denom()
            if not x or enclosure.rel_accuracy_bits() > bits:
                return enclosure
            precision *= 2

    def sign(self, x: fmpq_poly) -> int:
        return 0 if not x else 1 if self.ball(x) > 0 else -1

    def embed(self, x: Number) -> Complex:
        """An exact coefficient Σ q·√k·exp(2πi r) as an element of K(i)."""
        real, imaginary = fmpq_poly(), fmpq_poly()
        for (k, r), q in terms_of(x).items():
            size = as_fmpq(q) * (self._named(f"sqrt({k})") if k > 1 else 1)
            real += size * self._cosine(r)
            imaginary += size * self._cosine((r - Fraction(1, 4)) % 1)
        return Complex(real % self.modulus, imaginary % self.modulus, self.modulus)

    def _named(self, name: str) -> fmpq_poly:
        if name not in self.constants:
            raise MissingConstant(name)
        return self.constants[name]

    def _cosine(self, turn: Fraction) -> fmpq_poly:
        n = turn.denominator
        if n in RATIONAL_COSINES:
            return fmpq_poly([RATIONAL_COSINES[n]])
        k, x = min(turn.numerator, n - turn.numerator), self._named(f"cos(2*pi/{n})")
        known = self._cosines.setdefault(n, [fmpq_poly([1]), x])
        while len(known) <= k:
            known.append(2 * x * known[-1] % self.modulus - known[-2])
        return known[k]


@dataclass(frozen=True, slots=True)
class Complex:
    """real + i·imaginary, with both parts in K."""

    real: fmpq_poly
    imaginary: fmpq_poly
    modulus: fmpq_poly

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imaginary + other.imaginary, self.modulus)

    def __mul__(self, other: Complex | int) -> Complex:
        a, b, f = self.real, self.imaginary, self.modulus
        if isinstance(other, int):
            return Complex(a * other, b * other, f)
        c, d = other.real, other.imaginary
        return Complex((a * c - b * d) % f, (a * d + b * c) % f, f)

    __rmul__ = __mul__

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imaginary, self.modulus)

    def is_zero(self) -> bool:
        return not self.real and not self.imaginary
