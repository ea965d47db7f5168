"""The field Q(θ) that some algebraic numbers generate. Its elements are FLINT polynomials in θ."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.algebraic import EXACT_TYPES, Number, terms_of
from symnpa.numbers.flint_values import as_fmpq, field_inverse
from symnpa.numbers.parsing import exact
from symnpa.numbers.roots import Root

LARGEST_DIMENSION = 700
"""Of the rational matrices whose characteristic polynomials are factored."""


class NotAlgebraicError(InputError):
    """A number is a float, or is not written as an algebraic number."""


class NumberField:
    """A field with these numbers and their conjugates: exact numbers, or sympy expressions."""

    def __init__(self, numbers: Iterable[Any]) -> None:
        atoms = list(dict.fromkeys(atom for number in numbers for atom in _atoms(number)))
        radicals = {key for a in atoms if isinstance(a, EXACT_TYPES) for key in terms_of(a)}
        self._order = order = math.lcm(*(turn.denominator for _, turn in radicals))
        require_dimension(order // 8)
        self.modulus = fmpq_poly(fmpz_poly.cyclotomic(order))
        require_dimension(self.degree)
        self._root = Root.at(self.modulus, lambda: acb(fmpq(2, order)).exp_pi_i())
        self._images: dict[Any, Any] = {"unity": fmpq_poly([0, 1]) % self.modulus}
        self._images[1] = fmpq_poly(1)
        for k in sorted({k for k, _ in radicals} - {1}):
            self._adjoin(k, [-k, 0], Root.at([-k, 0, 1], acb(k).sqrt))
        for atom in atoms:
            if not isinstance(atom, EXACT_TYPES):
                self._adjoin_with_conjugate(atom)

    @property
    def degree(self) -> int:
        return int(self.modulus.degree())

    def element(self, number: Any, conjugate: bool = False) -> Any:
        """One of the field's numbers, or its conjugate, as a polynomial in θ."""
        number = _plain(number)
        if isinstance(number, EXACT_TYPES):
            total = fmpq_poly(0)
            for (k, turn), q in terms_of(number).items():
                exponent = int((-turn if conjugate else turn) % 1 * self._order)
                root = self._power(self._images["unity"], exponent)
                total += root * self._images[k] * as_fmpq(q)
            return total % self.modulus
        if (number, conjugate) in self._images:
            return self._images[number, conjugate]
        if number.is_Pow:
            return self._power(self.element(number.base, conjugate), int(number.exp))
        if type(number).__name__ == "conjugate":
            return self.element(number.args[0], not conjugate)
        parts = [self.element(part, conjugate) for part in number.args]
        return sum(parts) if number.is_Add else math.prod(parts) % self.modulus

    def balls(self, elements: Iterable[Any]) -> list[Any]:
        """The elements as complex balls, to FLINT's current precision."""
        theta = self._root.ball()
        return [acb_poly(fmpq_poly(element))(theta) for element in elements]

    def root(self, element: Any) -> Root:
        """An element by its minimal polynomial."""
        polynomial = self.over_rationals([[element]]).charpoly()
        return Root.at(polynomial, lambda: self.balls([element])[0])

    def over_rationals(self, matrix: Any) -> Any:
        """A matrix over the field as a rational one, on the basis e_j θ^k."""
        n = self.degree
        require_dimension(n * len(matrix))
        result = fmpq_mat(n * len(matrix), n * len(matrix))
        for i, j in itertools.product(range(len(matrix)), repeat=2):
            element = fmpq_poly(matrix[i][j])
            for column in range(j * n, j * n + n):
                element %= self.modulus
                for row, c in enumerate(element.coeffs(), i * n):
                    result[row, column] = c
                element = element.left_shift(1)
        return result

    def _power(self, element: Any, exponent: int) -> Any:
        if exponent < 0:
            if not element:
                raise InputError("division by zero")
            return self._power(field_inverse(element, self.modulus), -exponent)
        if exponent == 0:
            return fmpq_poly(1)
        half = self._power(element, exponent // 2)
        return half * half * (element if exponent % 2 else 1) % self.modulus

    def _adjoin_with_conjugate(self, atom: Any) -> None:
        """Adjoin a fractional power or a CRootOf."""
        root = self._power_root(atom) if atom.is_Pow else _indexed_root(atom)
        for conjugate in (False,) if root.is_real else (False, True):
            if atom.is_Pow:
                power = self._power(self.element(atom.base, conjugate), atom.exp.p)
                lower = [-power] + [0] * (atom.exp.q - 1) if power else [0]
            else:
                *lower, leading = root.polynomial.coeffs()
                lower = [fmpq(c, leading) for c in lower]
            enclosure = root.enclosure.conjugate(exact=True) if conjugate else root.enclosure
            self._adjoin((atom, conjugate), lower, Root(root.polynomial, enclosure))
        self._images.setdefault((atom, True), self._images[atom, False])

    def _power_root(self, atom: Any) -> Root:
        """The principal value of base^(p/q), which is a q-th root of base^p."""
        element, p, q = self.element(atom.base), atom.exp.p, atom.exp.q
        require_dimension(self.degree * q)
        base, power = self.root(element), self.root(self._power(element, p))
        if not element:
            return base
        return Root.at(power.polynomial.inflate(q), lambda: base.ball().root(q) ** p)

    def _adjoin(self, name: Any, lower: Sequence[Any], root: Root) -> None:
        """Adjoin α, a root of the squarefree monic polynomial with these lower coefficients."""
        places, x = range(len(lower)), fmpq_poly([0, 1])
        companion = [[*(int(i == j) for j in places[1:]), -lower[i]] for i in places]
        alpha = self.over_rationals(companion)
        theta = self.over_rationals([[x * int(i == j) for j in places] for i in places])
        for k in itertools.count():
            gamma = alpha + theta * k
            polynomial = gamma.charpoly()
            if polynomial.gcd(polynomial.derivative()).degree() == 0:
                break
        # γ = α + kθ is primitive: the powers of γ are a basis, in which we write θ.
        size, old = gamma.nrows(), self._root
        powers = [fmpq_mat(size, 1, [1] + [0] * (size - 1))]
        while len(powers) < size:
            powers.append(gamma * powers[-1])
        basis = fmpq_mat([power.entries() for power in powers]).transpose()
        new = Root.at(polynomial, lambda: root.ball() + k * old.ball())
        modulus = fmpq_poly(new.polynomial)
        old_theta = fmpq_poly(basis.solve(theta * powers[0]).entries()) % modulus
        image = (x - old_theta * k) % modulus
        old_basis = [fmpq_poly(1)]
        while len(old_basis) < self.degree:
            old_basis.append(old_basis[-1] * old_theta % modulus)
        if modulus.degree() == self.degree:
            # α was in the field already. Keeping θ keeps the coefficients small.
            change, target = _columns(old_basis, self.degree), _columns([image], self.degree)
            image = fmpq_poly(change.solve(target).entries())
        else:
            self.modulus, self._root = modulus, new
            for key, element in self._images.items():
                terms = (power * element[i] for i, power in enumerate(old_basis))
                self._images[key] = sum(terms)
        self._images[name] = image


def _columns(elements: Sequence[Any], size: int) -> Any:
    return fmpq_mat([[element[i] for element in elements] for i in range(size)])


def require_dimension(dimension: int) -> None:
    """Refuse rational matrices of this size, if they are too large."""
    if dimension > LARGEST_DIMENSION:
        raise TooLargeError(
            f"exact arithmetic with these numbers needs a space of dimension {dimension:,} or "
            f"more over the rationals, and the limit is {LARGEST_DIMENSION}"
        )


def _plain(number: Any) -> Any:
    """An exact number, or a sympy sum, product, rational power, conjugate or CRootOf."""
    if isinstance(number, EXACT_TYPES):
        return number
    kind = type(number).__name__
    if kind in ("Add", "Mul", "conjugate", "ComplexRootOf"):
        return number
    if kind == "Pow" and number.exp.is_Rational:
        return number
    if kind == "AlgebraicNumber":
        return _plain(number.as_expr())
    if kind in ("Abs", "re", "im"):
        import sympy

        z, bar = number.args[0], sympy.conjugate(number.args[0], evaluate=False)
        if kind == "Abs":
            return sympy.Pow(sympy.Mul(z, bar, evaluate=False), sympy.S.Half, evaluate=False)
        return _plain((z + bar) / 2 if kind == "re" else (z - bar) / (2 * sympy.I))
    return _cyclotomic(number)


def _cyclotomic(number: Any) -> Number:
    error = NotAlgebraicError(f"{number} is not an exact algebraic number")
    if isinstance(number, float | complex | np.inexact) or getattr(number, "is_Float", False):
        raise error
    try:
        return exact(number)
    except InputError:
        raise error from None


def _atoms(number: Any) -> Iterator[Any]:
    """What a number is made of by the four operations, inner parts first."""
    number = _plain(number)
    if isinstance(number, EXACT_TYPES) or type(number).__name__ == "ComplexRootOf":
        yield number
        return
    for part in number.args:
        yield from _atoms(part)
    if number.is_Pow and not number.exp.is_Integer:
        yield number


def _indexed_root(atom: Any) -> Root:
    """A CRootOf. sympy lists real roots first, in increasing order, as FLINT does."""
    polynomial: Any = fmpz_poly([int(c) for c in reversed(atom.poly.all_coeffs())])
    if atom.index < sum(ball.imag.is_zero() for ball, _ in polynomial.complex_roots()):
        return Root.at(polynomial, lambda: polynomial.complex_roots()[atom.index][0])

    def ball() -> Any:
        from sympy import Rational

        bits = ctx.prec // 8
        parts = atom.eval_rational(*[Rational(1, 2**bits)] * 2).as_real_imag()
        return acb(*(arb(fmpq(part.p, part.q), arb(2) ** -bits) for part in parts))

    return Root.at(polynomial, ball)
