"""Small tools for FLINT's rationals, balls and polynomials."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly

_precision_lock = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with this many bits. FLINT has one precision for all threads, so they take turns."""
    with _precision_lock, ctx.workprec(bits):
        yield


def _forget_other_threads() -> None:
    global _precision_lock
    _precision_lock = threading.RLock()


os.register_at_fork(after_in_child=_forget_other_threads)


def as_fmpq(q: int | Fraction) -> fmpq:
    return fmpq(q.numerator, q.denominator)


def as_fraction(q: fmpq) -> Fraction:
    return Fraction(int(q.p), int(q.q))


def ends(ball: arb) -> tuple[Fraction, Fraction]:
    """The interval that a ball stands for."""
    middle, radius = (
        int(mantissa) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return middle - radius, middle + radius


def log2(x: Any) -> int:
    """The number of bits before the point in the middle of a ball."""
    mantissa, exponent = arb(x).mid().man_exp()
    return int(exponent + mantissa.bit_length()) if mantissa else -(10**9)


def field_inverse(x: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    """1/x in a number field. Unlike Euclid's method, this takes time by the answer's size."""
    if x.degree() < 1:
        return fmpq_poly([1 / x[0]])
    span = range(modulus.degree())
    multiples = [fmpq_poly(x.numer())]
    for _ in span[1:]:
        multiples.append(multiples[-1].left_shift(1) % modulus)
    matrix = fmpq_mat([[p[k] for p in multiples] for k in span])
    return fmpq_poly(matrix.solve(fmpq_mat([[int(k == 0)] for k in span])).entries()) * x.denom()
