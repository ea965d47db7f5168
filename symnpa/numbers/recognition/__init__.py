"""Long floats as algebraic numbers, by lattice reduction. Only the verifier makes them certain."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from symnpa.numbers.flint_values import field_inverse, log2, working_precision
from symnpa.numbers.recognition.lattice import Lattice, powers
from symnpa.numbers.recognition.spans import denominator_bits, in_powers, spanned
from symnpa.progress import detail

_BITS_PER_SQUARED_DEGREE = (10, 6)
"""A minimal polynomial of degree D is looked for once there are this many times D² bits: fewer if
it extends a known field, since only multiples of that one's degree are then tried."""
_LEAST_SPAN = 24


class Recogniser:
    """Writes numbers as polynomials in θ, a root of an irreducible polynomial f.

    It is quick for numbers with small coordinates in its `basis`. By default that is θ^k / f′(θ),
    whose integer span holds all algebraic integers of Q(θ).
    """

    def __init__(
        self, root: Any, polynomial: fmpz_poly, bits: int, basis: list[fmpq_poly] | None = None
    ) -> None:
        self.root, self.polynomial, self.bits = root, polynomial, bits
        self.degree: int = polynomial.degree()
        if basis is None:
            modulus = fmpq_poly(polynomial)
            basis = [field_inverse(modulus.derivative(), modulus)]
            while len(basis) < self.degree:
                basis.append(basis[-1].left_shift(1) % modulus)
        self._basis, self._over = basis, math.lcm(*(int(b.denom()) for b in basis))
        numerators = [(b * self._over).numer() for b in basis]
        self._matrix = fmpz_mat([[p[k] for k in range(self.degree)] for p in numerators])
        self._lattice = Lattice(self._values(), bits)

    def _values(self) -> list[Any]:
        """The basis, scaled so that its largest member is about 1. This also sharpens θ."""
        f, slope = arb_poly(self.polynomial), self.polynomial.derivative()
        spare = 2 * self.polynomial.height_bits() + self.degree * max(0, log2(self.root)) + 64
        longest = max(b.numer().height_bits() for b in self._basis)
        with working_precision(2 * self.bits + longest + spare):
            for _ in range((self.bits + longest + spare).bit_length()):
                self.root = (self.root - f(self.root) / arb_poly(slope)(self.root)).mid()
            values = [arb_poly(b.numer())(self.root) / b.denom() for b in self._basis]
            self._scale = 1 / max(abs(x).mid() for x in values)
        with working_precision(self.bits + 64):
            return [(x * self._scale).mid() for x in values]

    def sharpen(self, bits: int) -> None:
        """Go on with numbers of more bits."""
        self.bits = bits
        self._lattice = Lattice(self._values(), bits, self._lattice)

    def __call__(self, x: Any) -> fmpq_poly | None:
        if abs(x) < arb(2) ** -self._lattice.used:
            return fmpq_poly()
        if (found := self._relation((x * self._scale).mid())) is None:
            return None
        numerators = fmpz_mat([found[1:]]) * self._matrix
        return fmpq_poly(numerators.entries()) / (-found[0] * self._over)

    def _relation(self, x: Any) -> list[fmpz] | None:
        lattice = self._lattice
        while not (lattice.fed and (found := lattice.relation(x, lattice.fed >= lattice.used))):
            if not lattice.feed(max(lattice.fed // 2, 40 * self.degree)):
                return None
        return found

    def _coordinates(self, numbers: Iterable[Any]) -> fmpq_mat | None:
        rows = []
        for x in numbers:
            if (found := self._relation(x.mid())) is None:
                return None
            rows.append([fmpq(c, -found[0]) for c in found[1:]])
        return fmpq_mat(rows)

    def simplified(self, x: Any, y: Any) -> Recogniser:
        """The same field, which x + y generates, under a generator that makes numbers shorter."""
        values = self._lattice.numbers
        a, b = (self._coordinates(z * value for value in values) for z in (x, y))
        if a is None or b is None or (one := self._coordinates([self._scale])) is None:
            return self
        # A denominator that x has at most of its conjugates is best cleared before y is added.
        lead = a.charpoly().denom()
        whole = max(j for j in range(1, 100) if lead % j ** (self.degree * 3 // 4) == 0)
        choices = [(a, x), (a * b, x * y), (a * whole + b, whole * x + y), (a + b, x + y)]
        action, root = min(choices, key=lambda choice: denominator_bits(choice[0], one))
        f, basis = in_powers(action, one)
        return Recogniser(root.mid(), f, self.bits, basis)


def minimal_polynomial(x: Any, degree: int, bits: int) -> fmpz_poly | None:
    """That of x, if it has at most this degree and the bits suffice."""
    lattice = Lattice(powers(x, degree + 1), bits)
    while lattice.feed():
        candidate = fmpz_poly(lattice.rows.tolist()[0])
        if _vanishes(candidate, x, bits):
            factors = (f for f, _ in candidate.factor()[1] if _vanishes(f, x, bits))
            return next((f for f in factors if lattice.is_short(f.coeffs())), None)
    return None


def _vanishes(f: fmpz_poly, x: Any, bits: int) -> bool:
    size = arb_poly([abs(c) for c in f.coeffs()])(abs(x) + 1)
    return bool(abs(arb_poly(f)(x).mid()) < size.mid() * arb(2) ** (24 - bits))


def recognised(
    numbers: Sequence[Any], bits: int, known: Recogniser | None, aids: Sequence[Any] = ()
) -> tuple[Recogniser, list[fmpq_poly] | None]:
    """The field that the numbers generate, as far as it was found, and all of them if all were.

    `known` is the first part of an earlier answer, for some of these numbers. A field of high
    degree shows sooner in many numbers, so `aids` may have more that are thought to lie in it.
    """
    with working_precision(2 * bits + 64):
        field = known or Recogniser(arb(0), fmpz_poly([0, 1]), bits)
        if field.bits != bits:
            field.sharpen(bits)
        keys = [_key(x, bits) for x in numbers]
        sizes = dict(zip(keys, map(abs, numbers), strict=True))
        found: dict[Any, fmpq_poly] = {}
        helped = set()
        while missing := [key for key in sizes if key not in found]:
            detail(f"degree {field.degree}, number {len(found) + 1} of {len(sizes)}")
            x = sizes[missing[0]]
            if (element := field(x)) is not None:
                found[missing[0]] = element
                continue
            if (attempt := (field.degree, missing[0])) in helped:
                return field, None
            helped.add(attempt)
            others = {_key(y, bits): y for y in (*(sizes[key] for key in missing), *aids)}
            for key in (0, _key(arb(1), bits), missing[0]):
                others.pop(key, None)
            distinct = [arb(1), x, *others.values()]
            better = _extended(field, x, len(distinct)) or _by_span(field, distinct)
            if better is None:
                return field, None
            field, found = better, found if better.degree == field.degree else {}
        return field, [-found[k] if x < 0 else found[k] for k, x in zip(keys, numbers, strict=True)]


def _key(x: Any, bits: int) -> Any:
    """Numbers that agree but for their signs are sought once."""
    return (abs(x) * arb(2) ** (bits * 3 // 4) + 0.3).mid().floor().unique_fmpz()


def _extended(field: Recogniser, x: Any, count: int) -> Recogniser | None:
    """Q(θ, x), generated by x or by θ plus a small multiple of x, one of `count` numbers."""
    limit = max(2, math.isqrt(field.bits // _BITS_PER_SQUARED_DEGREE[field.degree > 1]))
    if count > limit > _LEAST_SPAN:  # Their span is then the quicker way to a high degree.
        limit = max(_LEAST_SPAN, limit // 2)
    limit -= limit % field.degree
    if limit <= field.degree:
        return None
    for root in (x, *((field.root + k * x).mid() for k in (1, -1, 2))):
        f = minimal_polynomial(root, limit, field.bits)
        if f is None:
            return None
        if f.degree() > field.degree and f.degree() % field.degree == 0:
            larger = Recogniser(root, f, field.bits)
            if larger(field.root) is not None:
                return larger
    return None


def _by_span(field: Recogniser, numbers: list[Any]) -> Recogniser | None:
    """The field with a basis that suits these numbers, or else extended by the second of them."""
    bits, degree = field.bits, field.degree
    size = math.isqrt(bits) * 9 // 10
    if size < _LEAST_SPAN:
        return None
    attempts = [(field.root, 3 * degree // 2 + 6, 5 * degree**2)] * (2 * degree > _LEAST_SPAN)
    attempts += [((field.root + numbers[1]).mid(), size, size**2 // 2)] * (size > 3 * degree)
    for root, count, most_fed in attempts:
        if span := spanned(root, numbers, count, bits, most_fed):
            factors = (f for f, _ in span[0].factor()[1] if _vanishes(f, root, bits))
            f = next(factors, fmpz_poly())
            basis = span[1] if f.degree() == span[0].degree() else None
            if f.degree() > degree or (basis and root is field.root):
                found = Recogniser(root, f, bits, basis)
                is_sum = basis and f.degree() > degree > 1
                return found.simplified(numbers[1], field.root) if is_sum else found
    return None


def description(field: Recogniser) -> dict[str, Any]:
    """The "polynomial" and "interval" of a file's field: the fewest decimals that isolate θ."""
    f, digits = field.polynomial, 1
    with working_precision(2 * field.bits + 64):
        while True:
            middle = (field.root * 10**digits + 0.5).mid().floor().unique_fmpz()
            low, high = (fmpq(middle + k, 10**digits) for k in (-1, 1))
            slope = arb_poly(f.derivative())(arb(low).union(arb(high)))
            if 4 * slope.rad() < abs(slope.mid()):
                return {"polynomial": list(map(str, f.coeffs())), "interval": [str(low), str(high)]}
            digits += 1 + digits // 4
