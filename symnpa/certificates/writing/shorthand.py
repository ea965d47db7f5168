"""Sums with their common numbers taken out, and names for the numbers that repeat.

A formula is first a draft, in which {3} stands for the number 3 of a table, and ⟦1/12⟧ for a
phase. Only when all drafts are known is it decided how these are written.
"""

import cmath
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_poly

from symnpa.certificates.writing.numerals import Rounded, Tower, content, towers
from symnpa.certificates.writing.phases import HALF, PHASE, roots_of_unity, signed, with_phases
from symnpa.numbers.algebraic import joined
from symnpa.verifier.field import Complex, Field

Term = tuple[Complex, str]
_Multiple = tuple[fmpq, Fraction, str]
"""A rational times a phase times a word."""

_NUMBER = re.compile(r"\{(\d+)\}")
_SHORT, _LONG = 10, 24
"""Numbers over the first length get a name if they repeat, and those over the second always."""
_LONGEST, _LONGEST_IN_ALL = 200, 2500
"""Beyond these lengths, of one number and of all, rounded ones serve a reader better."""
_LONGEST_STORED = 1500
"""No tower makes a longer polynomial in θ short."""
_LARGEST_MULTIPLE = 16
_PRICE_OF_A_LINE = 15
_PRICE_OF_A_NAME = 50
"""In characters, of a square root or a root: the reader must look it up."""


@dataclass(frozen=True)
class Written:
    formulas: list[str]
    numbers: list[str]
    """Definitions, each of which needs only later ones, or those that were written earlier."""

    def __len__(self) -> int:
        """Each formula takes a line, however short it is."""
        return len(", ".join([*self.formulas, *self.numbers])) + _PRICE_OF_A_LINE * len(
            self.formulas
        )


class Shorthand:
    """For sums over one field, which use none of the names that are `taken`.

    It is exact if a `sample` of the numbers is given, and some tower writes those briefly.
    """

    def __init__(
        self,
        field: Field,
        taken: Iterable[str],
        sample: Sequence[fmpq_poly] | None = None,
        hints: Sequence[fmpq_poly] = (),
    ) -> None:
        self.field, self.taken = field, set(taken)
        exact = [] if sample is None else _brief_towers(field, self.taken, sample, hints)
        self.is_exact = bool(exact)
        self._numerals: Sequence[Tower | Rounded] = exact or [Rounded(field)]
        self._omega, self._roots = stem("ωζξ", self.taken), roots_of_unity(field)
        self._table: list[fmpq_poly] = []
        self._places: dict[str, int] = {}
        self._lengths: list[int] = []
        self.roots: set[str] = set()
        """The names that have been given to square roots and roots."""

    def real(self, x: fmpq_poly | fmpq | int) -> Complex:
        return Complex(fmpq_poly(x), fmpq_poly(), self.field.modulus)

    def polar(self, z: Complex) -> tuple[Complex, Fraction]:
        """z as y · exp(2πi turn). y is positive if it can be, or else a multiple of 1 + i."""
        if not z.imaginary:
            return (z, Fraction(0)) if self.field.sign(z.real) > 0 else (z * -1, HALF)
        order, parts = len(self._roots), (self.field.ball(x) for x in (z.real, z.imaginary))
        steps = cmath.phase(complex(*map(float, parts))) / (2 * cmath.pi) * order
        fits = (s for s in (steps, steps - order / 8) if abs(s - round(s)) < 1e-9)
        k = round(next(fits, math.floor(steps))) % order
        return z * self._roots[-k], Fraction(k, order)

    def turned(self, z: Complex, turn: Fraction) -> Complex:
        return z * self._roots[int(turn * len(self._roots)) % len(self._roots)]

    def sum(self, terms: Iterable[Term]) -> str:
        """A draft. Terms whose ratio is a rational times a phase may share a bracket."""
        classes: dict[str, tuple[Complex, list[_Multiple]]] = {}
        for z, word in terms:
            y, turn = self.polar(z)
            size = content([*y.real.coeffs(), *y.imaginary.coeffs()])
            y *= self.real(1 / size)
            classes.setdefault(str((y.real, y.imaginary)), (y, []))[1].append((size, turn, word))
        parts = []
        for y, multiples in classes.values():
            by_size: dict[fmpq, list[_Multiple]] = {}
            for multiple in multiples:
                by_size.setdefault(multiple[0], []).append(multiple)
            ways = [[part for own in by_size.values() for part in self._bracket(y, own)]]
            ways += [self._bracket(y, multiples)] if self.is_exact and len(by_size) > 1 else []
            parts += min(ways, key=self.length)
        first = next((k for k, part in enumerate(parts) if part[0] == "+"), 0)
        return joined(parts[first : first + 1] + parts[:first] + parts[first + 1 :])

    def _bracket(self, y: Complex, multiples: Sequence[_Multiple]) -> list[str]:
        """Signed terms for y times the sum of these."""
        size, start = content(q for q, _, _ in multiples), multiples[0][1]
        y, outer = y * self.real(size), Fraction(0)
        if y.imaginary:
            if y.real != y.imaginary:
                outer = start + HALF * (self.field.sign(self.turned(y, start).real) < 0)
                y = self.turned(y, outer)
            parts = [(self.real(y.real), ""), (self.real(y.imaginary), "i")]
            factor = _factor(self.sum(part for part in parts if not part[0].is_zero()))
        else:
            factor = self._positive(y.real)
        # The bracket starts with a plus, and has no phase if all its terms have the same.
        turn = (start - outer) % 1 if factor else Fraction(0)
        turn -= turn % HALF * any((t - start) % HALF for _, t, _ in multiples)
        inside = [
            signed(str(q / size) * (q != size), t - outer - turn, word) for q, t, word in multiples
        ]
        if not factor:
            return inside
        body = joined(inside) if len(inside) == 1 else f"({joined(inside)})"
        return [signed(factor, turn, "" if body == "1" else body)]

    def number(self, x: fmpq_poly) -> str:
        """A draft."""
        return self.sum([(self.real(x), "")] if x else [])

    def _positive(self, x: fmpq_poly) -> str:
        if x == 1:
            return ""
        if (key := str(x)) not in self._places:
            self._places[key] = len(self._table)
            self._table.append(x)
            self._lengths.append(len(self._numerals[0](x)))
        return f"{{{self._places[key]}}}"

    def length(self, drafts: Iterable[str]) -> int:
        """About how many characters these will take."""
        text = PHASE.sub("ω^k", " ".join(drafts))
        return len(text) + sum(self._lengths[int(k)] - 1 for k in set(_NUMBER.findall(text)))

    def is_too_long(self, drafts: Iterable[str]) -> bool:
        """Whether the numbers in these are better rounded."""
        lengths = [self._lengths[int(k)] for k in set(_NUMBER.findall(" ".join(drafts)))]
        return self.is_exact and not _is_brief(lengths)

    def spelled_out(self, draft: str) -> str:
        """With its numbers in place, so that another shorthand can take it."""
        return _NUMBER.sub(lambda k: _factor(self._numerals[0](self._table[int(k[1])])), draft)

    def written(self, drafts: Sequence[str]) -> Written:
        return self._best(drafts, "")[1]

    def commit(self, drafts: Sequence[str], weights: str) -> Written:
        """The same, and what follows may use its square roots but none of its other names.

        The numbers in the draft `weights` must be seen to be positive.
        """
        write, written = self._best(drafts, weights)
        self.taken |= {line.partition(" = ")[0] for line in written.numbers}
        if roots := write.definitions([*written.formulas, *written.numbers]):
            self._numerals, self.roots = [write], self.roots | set(roots)
        self._omega = stem("ωζξ", self.taken)
        return written

    def _best(self, drafts: Sequence[str], weights: str) -> tuple[Tower | Rounded, Written]:
        phased, omega = with_phases(drafts, self._omega)
        found = []
        for write in self._numerals:
            formulas, numbers, texts = self._with_numbers(phased, weights, write)
            roots = [v for name, v in write.definitions(texts).items() if name not in self.roots]
            written = Written(formulas, [*numbers, *roots[::-1], *omega])
            found.append((len(written) + _PRICE_OF_A_NAME * len(roots), write, written))
        return min(found, key=lambda way: way[0])[1:]

    def _with_numbers(
        self, drafts: Sequence[str], weights: str, write: Tower | Rounded
    ) -> tuple[list[str], list[str], list[str]]:
        """The formulas, the definitions of the numbers that they name, and all their numbers."""
        uses = Counter(_NUMBER.findall(" ".join(drafts)))
        is_weight = set(_NUMBER.findall(weights))
        in_matrix = set(_NUMBER.findall(" ".join(draft for draft in drafts if "[[" in draft)))
        texts = {k: write(self._table[int(k)]) for k in uses}
        labels = {True: _labels(stem("wλ", self.taken)), False: _labels(stem("ckq", self.taken))}
        shown, definitions, named = {}, [], dict[str, tuple[str, fmpq]]()
        for k, text in texts.items():
            x, size = self._table[int(k)], content(self._table[int(k)].coeffs())
            key, has_sign = str(x / size if x.degree() > 0 else x), k in is_weight and self.is_exact
            is_long = len(text) > (_SHORT if uses[k] > 1 else _LONG)
            name, q = (named[key][0], size / named[key][1]) if key in named else ("", fmpq())
            if name and q.p * q.q <= _LARGEST_MULTIPLE and len(text) > _SHORT:
                shown[k] = f"{q.p} " * (q.p > 1) + name + f"/{q.q}" * (q.q > 1)
            elif is_long or (has_sign and "-" in text) or (k in in_matrix and " " in text):
                shown[k] = next(labels[k in is_weight])
                named[key] = shown[k], size
                decimal = f" ≈ {float(self.field.ball(x)):.3g}" if has_sign else ""
                definitions.append(f"{shown[k]} = {text}{decimal}")
            else:
                shown[k] = _factor(text)
        formulas = [_NUMBER.sub(lambda match: shown[match[1]], draft) for draft in drafts]
        return formulas, definitions, list(texts.values())


def _labels(letter: str) -> Iterator[str]:
    return (f"{letter}{k}" for k in itertools.count(1))


def stem(choices: str, taken: Iterable[str]) -> str:
    """The first of these letters that is not taken, with or without digits after it."""
    stems = (c + c.lower() * k for k in itertools.count() for c in choices)
    used = {name.rstrip("0123456789'") for name in taken}
    return next(own for own in stems if own not in used)


def _brief_towers(
    field: Field, taken: Iterable[str], sample: Sequence[fmpq_poly], hints: Sequence[fmpq_poly]
) -> list[Tower]:
    """The field's towers, the briefest first; or none, if the sample is long even in that."""
    distinct = {str(x): x for x in sample}
    if any(len(text) > _LONGEST_STORED for text in distinct):
        return []
    names: list[str] = []
    for _ in range(field.degree.bit_length()):
        names.append(stem("rstuv", [*taken, *names]))
    lengths = {
        tower: [len(tower(x)) for x in distinct.values()] for tower in towers(field, hints, names)
    }
    found = sorted(lengths, key=lambda tower: sum(lengths[tower]))
    return found if found and _is_brief(lengths[found[0]]) else []


def _is_brief(lengths: Sequence[int]) -> bool:
    return max(lengths, default=0) <= _LONGEST and sum(lengths) <= _LONGEST_IN_ALL


def _factor(text: str) -> str:
    """In brackets if it is a sum."""
    outside = text
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    return f"({text})" if re.search(r"\A-| [-+] ", outside) else text
