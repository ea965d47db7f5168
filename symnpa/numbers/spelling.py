"""The shortest familiar spelling of a sum of roots of unity, as a character table shows it."""

import cmath
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Number,
    cos_pi,
    is_real,
    joined,
    root_of_unity,
    terms_of,
)
from symnpa.numbers.normal_form import cosine_terms, zumbroich_terms

# A rational coefficient and the text of what it multiplies.
Term = tuple[Fraction, str]


@lru_cache(maxsize=4096)
def sympy_text(x: Number) -> str:
    """As sympy reads it: sqrt(2), (1+sqrt(5))/2, 2*cos(pi/20), exp(2*I*pi/5)."""
    terms = sorted(terms_of(x).items())
    radicals = [(q, _radical(k, r)) for (k, r), q in terms]
    in_radicals = all(4 * r in (0, 1) for (_, r), _ in terms)
    if in_radicals and (len(terms) < 2 or is_real(x) or all(k == 1 for (k, _), _ in terms)):
        return _sum(radicals)
    roots = zumbroich_terms(terms_of(x))
    for term, number in _single_terms(complex(x), math.lcm(4, *(r.denominator for _, r in roots))):
        if number == x:
            return _sum([term])
    if in_radicals:
        return _sum(radicals)
    if is_real(x):
        angles = sorted(cosine_terms(roots).items())
        return _sum([(q, f"cos({_angle(2 * r, 'pi')})" if r else "") for (_, r), q in angles])
    return _sum([(q, _exponential(r)) for (_, r), q in sorted(roots.items())])


@lru_cache(maxsize=4096)
def symbol(x: Number) -> str:
    """Compactly, for people: √2, (1+√5)/2, 2cos(π/20), e^(2πi/5)."""
    text = re.sub(r"sqrt\((\d+)\)", r"√\1", sympy_text(x))
    for long, short in (("I*pi", "πi"), ("pi", "π"), ("exp", "e^"), ("I", "i")):
        text = text.replace(long, short)
    return text.replace("i*cos", "i cos").replace("*", "")


def _single_terms(z: complex, n: int) -> Iterator[tuple[Term, Number]]:
    """Multiples of one n-th root of unity, or of one cosine, that are close to z."""
    turn, size = Fraction(round(cmath.phase(z) / (2 * math.pi) * n), n), round(abs(z))
    if abs(size * cmath.exp(2j * math.pi * turn) - z) < 1e-9:
        yield (Fraction(size), _exponential(turn)), size * root_of_unity(turn)
    for part, unit, name in ((z.real, 1, ""), (z.imag, IMAGINARY_UNIT, "I*")):
        for angle in (Fraction(2 * k, n) for k in range(1, n // 4)):
            multiple = round(part / math.cos(math.pi * angle))
            if multiple and abs(multiple * math.cos(math.pi * angle) - part) < 1e-9:
                term = Fraction(multiple), f"{name}cos({_angle(angle, 'pi')})"
                yield term, multiple * unit * cos_pi(angle)


def _radical(k: int, turn: Fraction) -> str:
    return "*".join(["I"] * (turn != 0) + [f"sqrt({k})"] * (k > 1))


def _exponential(turn: Fraction) -> str:
    turn -= math.ceil(turn - Fraction(1, 2))
    return f"exp({_angle(2 * turn, 'I*pi')})" if turn else ""


def _angle(q: Fraction, unit: str) -> str:
    return _sum([(q, unit)])


def _sum(terms: list[Term]) -> str:
    """A sum over its common denominator."""
    denominator = math.lcm(*(q.denominator for q, _ in terms))
    parts = []
    for q, factor in terms:
        size = str(abs(q) * denominator)
        product = factor if factor and size == "1" else "*".join(filter(None, (size, factor)))
        parts.append(("- " if q < 0 else "+ ") + product)
    text = joined(parts).replace(" ", "")
    if denominator == 1:
        return text
    return f"({text})/{denominator}" if len(terms) > 1 else f"{text}/{denominator}"
