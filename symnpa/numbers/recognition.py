"""Long floats as algebraic numbers, by lattice reduction. Only the verifier makes them certain."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from symnpa.numbers.flint_values import field_inverse, working_precision
from symnpa.progress import detail

_BITS_PER_SQUARED_DEGREE = (10, 6)
"""A field of degree D is looked for once there are this many times D² bits: fewer if it extends
a known field, since only multiples of that one's degree are then tried."""
_FEED = 400


class Recogniser:
    """Writes numbers as polynomials in θ, a root of an irreducible polynomial f.

    It works in the basis θ^k / f′(θ), whose integer span holds all algebraic integers of Q(θ).
    Some bits are kept back to test each answer.
    """

    def __init__(self, root: Any, polynomial: fmpz_poly, bits: int) -> None:
        self.root, self.polynomial, self.bits = root, polynomial, bits
        self.degree: int = polynomial.degree()
        self._used = _used_bits(bits)
        self._modulus = fmpq_poly(polynomial)
        self._slope = arb_poly(polynomial.derivative())(root).mid()
        self._over_slope = field_inverse(fmpq_poly(polynomial.derivative()), self._modulus)
        self._powers = _powers(root, self.degree)
        *_, rows = _reductions(self._powers, self._used)
        values = (rows * _column(self._powers, self._used)).entries()
        self._lattice = [[*row, value] for row, value in zip(rows.tolist(), values, strict=True)]
        square = fmpq_mat([row[1:] for row in self._lattice]).transpose()
        self._last = square.solve(fmpq_mat([[0]] * (self.degree - 1) + [[1]])).entries()

    def __call__(self, x: Any) -> fmpq_poly | None:
        if abs(x) < arb(2) ** -self._used:
            return fmpq_poly()
        target = _scaled(x * self._slope, self._used)
        nearest = fmpz_mat([[(target * c).floor() for c in self._last]]) * fmpz_mat(self._lattice)
        *start, end = (-nearest).entries()
        rows = [*([fmpz(0), *row] for row in self._lattice), [fmpz(1), *start, target + end]]
        *relation, _ = _lll(rows)[0]
        numbers = [x * self._slope, *self._powers]
        size = _dot(list(map(abs, relation)), list(map(abs, [self._slope, *self._powers])))
        holds = abs(_dot(relation, numbers)) < size * arb(2) ** (24 - self.bits)
        if not (relation[0] and holds and _is_short(relation, self._used)):
            return None
        return fmpq_poly(relation[1:]) * self._over_slope / -relation[0] % self._modulus


def _lll(rows: list[list[fmpz]]) -> list[list[fmpz]]:
    return fmpz_mat(rows).lll(False, 0.8).tolist()


def _used_bits(bits: int) -> int:
    return bits - min(bits // 5, 200) - 8


def _is_short(relation: Sequence[fmpz], bits: int) -> bool:
    """Whether a relation is far shorter than those that any numbers have."""
    return bool(len(relation) * max(c.bit_length() for c in relation) < bits - 8)


def _powers(x: Any, count: int) -> list[Any]:
    return [(x**k).mid() for k in range(count)]


def _scaled(x: Any, bits: int) -> fmpz:
    return (x * arb(2) ** bits).mid().floor().mid().unique_fmpz()


def _column(numbers: Sequence[Any], bits: int) -> fmpz_mat:
    return fmpz_mat([[_scaled(x, bits)] for x in numbers])


def _dot(coefficients: Sequence[fmpz], numbers: Sequence[Any]) -> Any:
    return sum((c * x for c, x in zip(coefficients, numbers, strict=True)), arb(0)).mid()


def _reductions(numbers: Sequence[Any], bits: int) -> Iterator[fmpz_mat]:
    """Integer combinations that are short and ever nearer to zero. Bits are fed in gradually."""
    count = len(numbers)
    rows = fmpz_mat([[int(j == k) for k in range(count)] for j in range(count)])
    column = _column(numbers, bits)
    for hidden in reversed(range(0, bits, _FEED)):
        detail(f"degree {count}, {(bits - hidden) * 3 // 10} of {bits * 3 // 10} digits")
        pairs = zip(rows.tolist(), (rows * column).entries(), strict=True)
        lattice = _lll([[*row, value >> hidden] for row, value in pairs])
        rows = fmpz_mat([row[:-1] for row in lattice])
        yield rows


def minimal_polynomial(x: Any, degree: int, bits: int) -> fmpz_poly | None:
    """That of x, if it has at most this degree and the bits suffice."""

    def vanishes(f: fmpz_poly) -> bool:
        size = arb_poly([abs(c) for c in f.coeffs()])(abs(x) + 1)
        return bool(abs(arb_poly(f)(x).mid()) < size.mid() * arb(2) ** (24 - bits))

    used = _used_bits(bits)
    for rows in _reductions(_powers(x, degree + 1), used):
        candidate = fmpz_poly(rows.tolist()[0])
        if vanishes(candidate):
            factors = (f for f, _ in candidate.factor()[1] if vanishes(f))
            return next((f for f in factors if _is_short(f.coeffs(), used)), None)
    return None


def recognised(
    numbers: Sequence[Any], bits: int, known: Recogniser | None
) -> tuple[Recogniser, list[fmpq_poly] | None]:
    """The field that the numbers generate, as far as it was found, and all of them if all were.

    `known` is the first part of an earlier answer, for some of these numbers.
    """
    with working_precision(2 * bits + 64):
        field = known or Recogniser(arb(0), fmpz_poly([0, 1]), bits)
        field = field if field.bits == bits else _sharper(field, bits)
        found: list[fmpq_poly] = []
        while len(found) < len(numbers):
            detail(f"degree {field.degree}, number {len(found) + 1} of {len(numbers)}")
            x = numbers[len(found)]
            if (element := field(x)) is not None:
                found.append(element)
            elif larger := _extended(field, x):
                field, found = larger, []
            else:
                return field, None
    return field, found


def _sharper(field: Recogniser, bits: int) -> Recogniser:
    f, root = field.polynomial, field.root
    with working_precision(2 * bits + 64 + f.height_bits()):
        for _ in range(bits.bit_length()):
            root = (root - arb_poly(f)(root) / arb_poly(f.derivative())(root)).mid()
    return Recogniser(root, f, bits)


def _extended(field: Recogniser, x: Any) -> Recogniser | None:
    """Q(θ, x), generated by x or by θ plus a small multiple of x."""
    limit = max(2, math.isqrt(field.bits // _BITS_PER_SQUARED_DEGREE[field.degree > 1]))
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
