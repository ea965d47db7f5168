"""A sparse linear system over a number field.

In a field of high degree, one inverse costs more than a whole elimination modulo a prime. So the
system is then solved modulo many primes, and the solution is put together by Chinese remaindering
and rational reconstruction. It is multiplied by f′(θ) first, which makes its denominator short.
"""

import itertools
import random
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

from symnpa.numbers.flint_values import field_inverse
from symnpa.numbers.recognition.lattice import denominator
from symnpa.progress import detail

Row = dict[int, Any]
System = Callable[[Callable[[fmpq_poly], Any], Any], list[Row]]
"""The equations in a ring, given the map into it and its modulus. The last column is known."""

_LEAST_DEGREE = 12
_SAMPLE = 4
_MARGIN_BITS = 40


class NoCompletion(Exception):
    """No positive definite Gram matrices were found on this face."""


def solution(system: System, modulus: fmpq_poly) -> list[fmpq_poly]:
    """The pivots lie on the diagonal."""
    degree = modulus.degree()
    if degree < _LEAST_DEGREE:
        return eliminated(system(lambda x: x, modulus), modulus, field_inverse)
    # One long polynomial holds the coefficients of all unknowns.
    total, product, goal = fmpz_poly(), fmpz(1), 128
    primes, found = _primes(), None
    while found is None:
        p = next(primes)
        detail(f"{product.bit_length() * 3 // 10} digits")
        f = nmod_poly(modulus.numer(), p)
        rows = system(partial(_residue, p), f)
        residues, slope = nmod_poly([], p), f.derivative()
        for x in reversed(eliminated(rows, f, lambda x, f: x.xgcd(f)[1])):
            residues = residues.left_shift(degree) + x * slope % f
        step = (residues - nmod_poly(total, p)) * pow(int(product % p), -1, p)
        total, product = total + fmpz_poly(list(map(int, step.coeffs()))) * product, product * p
        if product.bit_length() > goal:
            goal = product.bit_length() * 9 // 8
            found = _fractions([total[k] for k in range(len(rows) * degree)], product)
    numerators, over = found
    factor = field_inverse(modulus.derivative(), modulus) / over
    starts = range(0, len(numerators), degree)
    return [fmpq_poly(numerators[k : k + degree]) * factor % modulus for k in starts]


def _residue(p: int, x: fmpq_poly) -> nmod_poly:
    return nmod_poly(x.numer(), p) * pow(int(x.denom() % p), -1, p)


def _primes() -> Iterator[int]:
    return (n for n in itertools.count(2**62 - 1, -2) if fmpz(n).is_prime())


def _fractions(residues: list[fmpz], modulus: fmpz) -> tuple[list[fmpz], fmpz] | None:
    """Short numerators over one denominator, if there are such."""
    draw, over, half = random.Random(0).getrandbits, fmpz(1), modulus // 2
    # Random sums may lack a small factor of the denominator, which further ones then have.
    for _ in range(3):
        sums = [sum(draw(8) * x for x in residues) * over for _ in range(_SAMPLE)]
        over *= denominator(sums, modulus)
        numerators = [(x * over + half) % modulus - half for x in residues]
        longest = max(x.bit_length() for x in (over, *numerators))
        if over and longest + over.bit_length() // _SAMPLE + _MARGIN_BITS < modulus.bit_length():
            return numerators, over
    return None


def eliminated(rows: list[Row], modulus: Any, inverse: Callable[[Any, Any], Any]) -> list[Any]:
    """Gaussian elimination down the diagonal."""
    count, zero = len(rows), modulus * 0
    for k, row in enumerate(rows):
        # An entry is reduced only when it is used.
        row = rows[k] = {j: entry for j, x in row.items() if (entry := x % modulus)}
        if k not in row:
            raise NoCompletion
        factor = inverse(row.pop(k), modulus)
        row.update({j: x * factor % modulus for j, x in row.items()})
        for other in rows[k + 1 :]:
            if k in other and (multiple := other.pop(k) % modulus):
                for j, x in row.items():
                    other[j] = other.get(j, zero) - multiple * x
    values = {count: zero - 1}
    for k in reversed(range(count)):
        values[k] = -sum((x * values[j] for j, x in rows[k].items()), zero) % modulus
    return [values[k] for k in range(count)]
