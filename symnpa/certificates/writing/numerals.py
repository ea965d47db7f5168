"""Ways to write the elements of a real number field.

A tower Q ⊂ Q(r) ⊂ Q(r, s) ⊂ … has the products of powers of r, s, … as a basis. Its steps are
square roots as far as we find some, and else roots of polynomials. Floats only propose a square
root: it is checked exactly.
"""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mat, fmpq_poly

from symnpa.certificates.spelling import rounding_writer
from symnpa.numbers.algebraic import joined
from symnpa.numbers.closed_form import Radicals, closed_form, polynomial_text
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.numbers.normal_form import factorisation
from symnpa.numbers.recognition import Recogniser
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field

_LARGEST_DEGREE = 16
_LARGEST_HEIGHT = 128
"""In bits, of a polynomial whose root is worth a name."""
_BITS = 1500


@dataclass(frozen=True)
class _Step:
    """The positive square root of `square`, or else a root of `polynomial`."""

    value: fmpq_poly
    square: fmpq_poly | None = None
    polynomial: tuple[int, ...] = ()

    @property
    def radicand(self) -> int:
        """k, if this is the square root of an integer k; else 0."""
        return int(self.square[0]) if self.square and self.square.degree() < 1 else 0


class Rounded:
    """Six digits."""

    def __init__(self, field: Field) -> None:
        self._write = rounding_writer(field)

    def __call__(self, x: fmpq_poly) -> str:
        return self._write(x)

    def definitions(self, texts: Iterable[str]) -> dict[str, str]:
        return {}


class Tower:
    """Steps get the `names` in turn. With `inline`, square roots of integers need none."""

    def __init__(
        self, field: Field, steps: Iterable[_Step], names: Iterable[str], inline: bool
    ) -> None:
        self._field, self._steps, unused = field, dict[str, _Step](), iter(names)
        self.basis, self._monomials = [fmpq_poly([1])], [(1, "")]
        for step in steps:
            if self._is_new(step.value):
                self._extend(step, "" if inline and step.radicand else next(unused))
        self._inverse = self._matrix(self.basis).inv()

    def _matrix(self, values: Sequence[fmpq_poly]) -> fmpq_mat:
        return fmpq_mat([[x[k] for k in range(self._field.degree)] for x in values])

    def _is_new(self, x: fmpq_poly) -> bool:
        return bool(self._matrix([*self.basis, x]).rank() > len(self.basis))

    def _extend(self, step: _Step, name: str) -> None:
        below = list(zip(self.basis, self._monomials, strict=True))
        self._steps |= {name: step} if name else {}
        power, exponent = step.value, 1
        while self._is_new(power):
            for x, (k, word) in below:
                common = 1 if name else math.gcd(k, step.radicand)
                self.basis.append(x * power % self._field.modulus / common)
                self._monomials.append(
                    (k, f"{word} {name}{f'^{exponent}' * (exponent > 1)}".strip())
                    if name
                    else (k * step.radicand // common**2, word)
                )
            power, exponent = power * step.value % self._field.modulus, exponent + 1

    def __call__(self, x: fmpq_poly) -> str:
        """Over one denominator, with a common factor in front and a positive term first."""
        coordinates = (self._matrix([x]) * self._inverse).entries()
        factor = content(coordinates)
        terms = [
            (c / factor, " ".join(filter(None, [f"sqrt({k})" * (k > 1), word])))
            for c, (k, word) in zip(coordinates, self._monomials, strict=True)
            if c
        ]
        first = next((term for term in terms if term[0] > 0), None)
        terms.sort(key=lambda term: term is not first)
        below = f"/{factor.q}" * (factor.q > 1)
        if len(terms) < 2 or (factor.q == 1 and factor.p < 10):
            return joined([_signed(c * factor.p, word) for c, word in terms]) + below
        inside = joined([_signed(c, word) for c, word in terms])
        return f"{f'{factor.p} ' * (factor.p > 1)}({inside}){below}"

    def definitions(self, texts: Iterable[str]) -> dict[str, str]:
        """Those of the names that occur in these numbers, or in one another's definitions."""
        found, text = {}, " ".join(texts)
        for name, step in reversed(self._steps.items()):
            if re.search(rf"\b{name}\b", text):
                if step.square is not None:
                    found[name] = f"{name} = sqrt({self(step.square)})"
                else:
                    equation = polynomial_text(step.polynomial, f" {name}^{{}}", f" {name}")
                    value = float(self._field.ball(step.value))
                    found[name] = f"{equation} = 0, {name} ≈ {value:.12g}"
                text += " " + found[name]
        return dict(reversed(found.items()))


def _signed(c: fmpq, word: str) -> str:
    size = "" if abs(c) == 1 and word else str(abs(c))
    joint = "*" if size and word.startswith("sqrt") else " "
    return ("- " if c < 0 else "+ ") + f"{size}{joint}{word}".strip()


def content(rationals: Iterable[fmpq]) -> fmpq:
    """The positive rational that leaves coprime integers."""
    whole = fmpq_poly(list(rationals))
    return fmpq(whole.numer().content() or 1, whole.denom())


def towers(field: Field, hints: Sequence[fmpq_poly], names: Sequence[str]) -> list[Tower]:
    """Some towers of the field. `hints` are simple elements, such as the bound."""
    if field.degree > _LARGEST_DEGREE:
        return []
    theta = fmpq_poly([0, 1]) % field.modulus
    simple = [
        x * field.sign(x) for x in (*field.constants.values(), *hints, theta) if x.degree() > 0
    ]
    numbers = {Bound.of(field, x): x for x in simple}
    roots = [
        _integral(x, number.polynomial)
        for number, x in numbers.items()
        if max(map(abs, number.polynomial)).bit_length() <= _LARGEST_HEIGHT
    ]
    radicals = _square_roots(field, (closed_form(Bound.of(field, x.value).root) for x in roots))
    last = _Step(theta, None, tuple(map(int, field.modulus.numer().coeffs())))
    starts = [(radicals, True)]
    starts += [(radicals, False)] * any(step.radicand for step in radicals)
    starts += [([*radicals, root], True) for root in roots[1:]]
    starts += [([root], True) for root in roots if len(root.polynomial) > max(3, field.degree)]
    return [Tower(field, [*steps, *roots, last], names, inline) for steps, inline in starts]


def _square_roots(field: Field, forms: Iterable[Radicals | None]) -> list[_Step]:
    """Those in these closed forms that the field holds. Each radicand needs only earlier ones."""
    found: dict[Radicals, _Step | None] = {}

    def value(form: Radicals) -> fmpq_poly | None:
        total: fmpq_poly | None = fmpq_poly([as_fmpq(form.constant)])
        for c, radicand in form.roots:
            if radicand not in found:
                square = value(radicand)
                found[radicand] = None if square is None else _square_root(field, square)
            step = found[radicand]
            total = None if step is None or total is None else total + as_fmpq(c) * step.value
        return total

    for form in filter(None, forms):
        value(form)
    steps = [step for step in found.values() if step]
    plain = [step for step in steps if step.radicand]
    return [*_smallest(field, plain), *(step for step in steps if not step.radicand)]


def _square_root(field: Field, square: fmpq_poly) -> _Step | None:
    with working_precision(2 * _BITS + 64):
        recognise = Recogniser(field.root(2 * _BITS).mid(), field.modulus.numer(), _BITS)
        root = recognise(field.ball(square, 2 * _BITS).sqrt().mid())
    if root is None or root * root % field.modulus != square or field.sign(root) <= 0:
        return None
    return _Step(root, square)


def _smallest(field: Field, steps: Sequence[_Step]) -> Iterator[_Step]:
    """Square roots of integers with their products, by size: √3 and √33 bring √11."""
    roots = {1: fmpq_poly([1])}
    for step in steps:
        for k, x in list(roots.items()):
            common = math.gcd(k, step.radicand)
            roots[k * step.radicand // common**2] = x * step.value % field.modulus / common
    return (_Step(roots[k], fmpq_poly([k])) for k in sorted(roots)[1:])


def _integral(x: fmpq_poly, polynomial: tuple[int, ...]) -> _Step:
    """The least positive multiple of x by a rational that is an algebraic integer."""
    *lower, leading = polynomial
    scale = Fraction(1)
    for p in {p for n in (leading, math.gcd(*lower)) for p, _ in factorisation(n)}:
        powers = (
            Fraction(_valuation(leading, p) - _valuation(c, p), len(lower) - k)
            for k, c in enumerate(lower)
            if c
        )
        scale *= Fraction(p) ** math.ceil(max(powers))
    scaled = (c * scale ** (len(lower) - k) / leading for k, c in enumerate(polynomial))
    return _Step(x * as_fmpq(scale), None, tuple(map(int, scaled)))


def _valuation(n: int, p: int) -> int:
    return next(k for k in itertools.count() if n % p ** (k + 1))
