"""The closed form of which a float is evidently a rounding.

Few numbers have a short description, so one that matches all the digits of a float is no accident.
Each family below is searched only as far as a match by chance stays rarer than one in 10,000.
"""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache

from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Number,
    cos_pi,
    root_of_unity,
    simplest,
    sin_pi,
    sqrt,
)

_CHANCE = 1e-4
_MOST_TURNS = 100


@lru_cache(maxsize=1 << 12)
def closed_form(z: complex, tolerance: float) -> Number | None:
    """A simple number within the tolerance of z, which is of order one or less."""
    real, imaginary = _real(z.real, tolerance), _real(z.imag, tolerance)
    if real is not None and imaginary is not None:
        return simplest(real + IMAGINARY_UNIT * imaginary)
    size = Fraction(abs(z) ** 2).limit_denominator(_MOST_TURNS**2)
    turn = Fraction(cmath.phase(z) / math.tau).limit_denominator(_MOST_TURNS)
    is_close = abs(cmath.rect(math.sqrt(size), math.tau * turn) - z) <= tolerance
    is_simple = (size.denominator * turn.denominator) ** 2 * tolerance < _CHANCE
    return sqrt(size) * root_of_unity(turn) if is_close and is_simple else None


def _real(x: float, tolerance: float) -> Number | None:
    if abs(x) <= tolerance:
        return 0
    return next((y for y in _guesses(x, tolerance) if abs(complex(y) - x) <= tolerance), None)


def _guesses(x: float, tolerance: float) -> Iterator[Number]:
    """Fractions, their roots, the cosines of a regular polygon, and sums of a few constants."""
    most = max(1, int(math.sqrt(_CHANCE / tolerance)))
    yield simplest(Fraction(x).limit_denominator(most))
    square = Fraction(x * x).limit_denominator(max(1, int(most * min(1, abs(x)) ** 0.5)))
    yield sqrt(square) * (1 if x > 0 else -1)
    for factor, shift in ((1, 0), (2, 0), (2, 1)):
        if abs(cosine := factor * x - shift) < 1:
            turn = Fraction(math.acos(cosine) / math.pi).limit_denominator(min(most, _MOST_TURNS))
            if abs(math.cos(math.pi * turn) - cosine) <= 2 * factor * tolerance:
                yield (cos_pi(turn) + shift) * Fraction(1, factor)
    for constants in _constants():
        if (found := _combination(x, constants, tolerance)) is not None:
            yield found


@cache
def _constants() -> list[tuple[Number, ...]]:
    """Bases of the real and imaginary parts in the smallest cyclotomic fields."""
    waves = [(sin_pi, 5, (1, 2)), (cos_pi, 8, (1, 3)), (cos_pi, 7, (1, 2, 3))]
    waves += [(sin_pi, 7, (1, 2, 3)), (cos_pi, 9, (0, 1, 2)), (sin_pi, 9, (1, 2, 3))]
    roots = [(1, 2), (1, 3), (1, 5), (2, 6), (1, 6), (2, 3), (3, 6), (1, 7), (1, 2, 3, 6)]
    return [tuple(map(sqrt, own)) for own in roots] + [
        tuple(wave(Fraction(k, n)) for k in own) for wave, n, own in waves
    ]


def _combination(x: float, constants: tuple[Number, ...], tolerance: float) -> Number | None:
    """The shortest whole relation between x and the constants, by lattice reduction."""
    from flint import fmpz_mat

    values = [x, *(complex(c).real for c in constants)]
    size = len(values)
    rows = [
        [*(int(j == k) for j in range(size)), round(Fraction(value) / Fraction(tolerance))]
        for k, value in enumerate(values)
    ]
    divisor, *weights, _ = map(int, fmpz_mat(rows).lll().tolist()[0])
    height = max(map(abs, (divisor, *weights)))
    if not divisor or (2 * height) ** size * tolerance > 2 * _CHANCE:
        return None
    return simplest(sum(c * Fraction(-w, divisor) for c, w in zip(constants, weights, strict=True)))
