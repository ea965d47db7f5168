"""Sums of roots of unity as GAP sends them, and their shortest familiar spelling."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Number,
    cos_pi,
    from_terms,
    is_real,
    joined,
    root_of_unity,
    terms_of,
)

# A rational coefficient and the text of what it multiplies.
Term = tuple[Fraction, str]


@dataclass(frozen=True)
class Cyclotomic:
    """Σ q·exp(2πi r) over `terms` (r, q), in GAP's basis: equal numbers have equal terms."""

    terms: tuple[tuple[Fraction, Fraction], ...]

    @cached_property
    def value(self) -> complex:
        """The nearest complex float."""
        parts = [q * cmath.exp(2j * math.pi * r) for r, q in self.terms]
        real, imaginary = math.fsum(z.real for z in parts), math.fsum(z.imag for z in parts)
        noise = 1e-14 * sum(map(abs, parts))
        return complex(real if abs(real) > noise else 0, imaginary if abs(imaginary) > noise else 0)

    @cached_property
    def exact(self) -> Number:
        """The number, for exact arithmetic."""
        return from_terms(((1, r), q) for r, q in self.terms)

    @cached_property
    def text(self) -> str:
        """As sympy reads it: sqrt(2), (1+sqrt(5))/2, 2*cos(pi/20), exp(2*I*pi/5)."""
        terms = sorted(terms_of(self.exact).items())
        radicals = [(q, _radical(k, r)) for (k, r), q in terms]
        in_radicals = all(4 * r in (0, 1) for (_, r), _ in terms)
        if in_radicals and (len(terms) < 2 or is_real(self.exact) or self._conductor == 4):
            return _sum(radicals)
        for term, number in self._single_terms():
            if number == self.exact:
                return _sum([term])
        if in_radicals:
            return _sum(radicals)
        if is_real(self.exact):
            return _sum(self._cosines())
        return _sum([(q, _exponential(r)) for r, q in self.terms])

    @cached_property
    def symbol(self) -> str:
        """The same, compactly, for people: √2, (1+√5)/2, 2cos(π/20), e^(2πi/5)."""
        text = re.sub(r"sqrt\((\d+)\)", r"√\1", self.text)
        for long, short in (("I*pi", "πi"), ("pi", "π"), ("exp", "e^"), ("I", "i")):
            text = text.replace(long, short)
        return text.replace("i*cos", "i cos").replace("*", "")

    @property
    def _conductor(self) -> int:
        return math.lcm(*(r.denominator for r, _ in self.terms))

    def _single_terms(self) -> Iterator[tuple[Term, Number]]:
        """Multiples of one root of unity, or of one cosine, that are close to this number."""
        n, z = math.lcm(4, self._conductor), self.value
        turn = Fraction(round(cmath.phase(z) / (2 * math.pi) * n), n)
        size = round(abs(z))
        if abs(size * cmath.exp(2j * math.pi * turn) - z) < 1e-9:
            yield (Fraction(size), _exponential(turn)), size * root_of_unity(turn)
        part, unit, name = (z.real, 1, "") if z.real else (z.imag, IMAGINARY_UNIT, "I*")
        for k in range(1, n // 4):
            angle = Fraction(2 * k, n)
            multiple = round(part / math.cos(math.pi * angle))
            if abs(multiple * math.cos(math.pi * angle) - part) < 1e-9:
                term = Fraction(multiple), f"{name}cos({_angle(angle, 'pi')})"
                yield term, multiple * unit * cos_pi(angle)

    def _cosines(self) -> list[Term]:
        """The real part, with angles between 0 and π/2."""
        angles: dict[Fraction, Fraction] = {}
        for r, q in self.terms:
            angle = 2 * min(r, 1 - r)
            if 2 * angle != 1:
                acute = min(angle, 1 - angle)
                angles[acute] = angles.get(acute, 0) + (q if acute == angle else -q)
        return [(q, f"cos({_angle(t, 'pi')})" if t else "") for t, q in sorted(angles.items()) if q]


def read_cyclotomics(answer: dict[str, Any]) -> list[tuple[Cyclotomic, ...]]:
    """The rows that `Symnpa.Cyclotomics` has written."""
    numbers = [
        Cyclotomic(
            tuple(
                (Fraction(k, n), Fraction(p, q))
                for k, p, q in zip(rest[::3], rest[1::3], rest[2::3], strict=True)
            )
        )
        for n, *rest in answer["numbers"]
    ]
    return [tuple(numbers[k] for k in row) for row in answer["rows"]]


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
