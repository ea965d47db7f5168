"""The centred letters of a problem with trusted systems, and the tables that symmetries keep."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import prod

import numpy as np

from symnpa.algebra import Algebra, Images, Polynomial, Problem, Terms, Word, algebra_letters
from symnpa.algebra.spans import coordinates
from symnpa.algebra.trusted.joining import placed_systems, untrusted_part
from symnpa.algebra.trusted.matrices import Matrix
from symnpa.algebra.trusted.roundings import closed_form
from symnpa.algebra.trusted.system import System
from symnpa.errors import TooLargeError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, identity, inverse
from symnpa.numbers.algebraic import Number
from symnpa.symmetry.centring import CentredLetters, centred_letters
from symnpa.symmetry.closure import affine_image
from symnpa.symmetry.invariance import Feature
from symnpa.symmetry.representatives import Monomial, Representatives, Vector
from symnpa.symmetry.search.tables import Table, feature_tables, problem_tables, vector_of
from symnpa.symmetry.trusted.frames import fingerprint, frame_of, frame_tables, generating_words

_NOISE = 1e-12
_MOST_COSETS = 500


@dataclass(frozen=True, eq=False)
class Frame:
    """The matrices of one system among the centred letters, from the place `first` on."""

    algebra: Algebra
    system: System
    letters: range
    matrices: list[Matrix]
    first: int

    @cached_property
    def spellings(self) -> list[Terms] | None:
        """Each of the system's letters as a polynomial in the centred ones."""
        words, algebra = generating_words(self.matrices, self.system.dimension), self.algebra
        one, own = Polynomial.word(algebra), self.polynomials
        basis = [prod((own[k] for k in word), start=one) for word in words]
        rows = coordinates((Polynomial.word(algebra, k) for k in self.letters), basis)
        placed = [tuple(self.first + k for k in word) for word in words]
        found = [dict(zip(placed, row, strict=True)) for row in rows if row is not None]
        return [{w: c for w, c in t.items() if c} for t in found] if None not in rows else None

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        terms = (self.system.terms(m, self.letters.start) for m in self.matrices)
        return [Polynomial(self.algebra, own or {}) for own in terms]

    @cached_property
    def overlaps(self) -> dict[int, Vector]:
        """Each letter by its trace and its overlaps with the matrices, as a symmetry moves it."""
        rows = [m.floats / np.linalg.norm(m.floats) for m in self.matrices]
        return {
            letter: {(): complex(m.mean)}
            | {((self.first + k,),): np.vdot(row, m.floats) for k, row in enumerate(rows)}
            for letter, m in zip(self.letters, self.system.matrices, strict=True)
        }


@dataclass(frozen=True)
class FramedLetters(CentredLetters):
    """The `untrusted` centred letters, and after them the matrices of each frame."""

    untrusted: CentredLetters
    frames: tuple[Frame, ...]
    representatives: Representatives = field(compare=False)

    def with_orders(self, orders: tuple[int, ...]) -> "FramedLetters":
        return replace(self, orders=orders)

    @cached_property
    def algebra(self) -> Algebra:
        """It says only which letters make up each factor."""
        factors = (self.original.factors[max(v.terms)[0]] for v in self.letters)
        return replace(self._free, factors=tuple(factors))

    def images(self, g: Permutation) -> Images:
        """They are an automorphism only if the frames obey the same relations as their images."""
        moved = [self._points[g[own[0]]] for own in self.spans]
        own, found = algebra_letters(self.original), []
        found += [affine_image(moved, x) for x in self.untrusted._originals]
        for frame in self.frames:
            places = slice(frame.first, frame.first + len(frame.matrices))
            if tuple(moved[places]) == self.letters[places] or frame.spellings is None:
                found += [own[k] for k in frame.letters]
            else:
                found += [Polynomial(self._free, t).substitute(moved) for t in frame.spellings]
        return tuple(found)

    def narrowed(self, candidates: PermutationGroup) -> PermutationGroup:
        """Those that also keep the trace of a long random polynomial in each frame, if few do not.

        That trace, taken on an element's images, names the element's coset.
        """
        arrays = {
            point: m.floats / np.linalg.norm(m.floats) * np.exp(2j * np.pi * k / len(own))
            for frame in self.frames
            for m, own in zip(frame.matrices, self.spans[frame.first :], strict=False)
            for k, point in enumerate(own)
        }
        starts = [[own[0] for own in self.spans[f.first :][: len(f.matrices)]] for f in self.frames]
        elements: dict[Hashable, Permutation] = {}

        def coset(g: Permutation) -> Hashable:
            name = tuple(fingerprint([arrays[g[k]] for k in own]) for own in starts if own)
            if len(elements) > _MOST_COSETS:
                raise TooLargeError("too many candidates are false")
            elements.setdefault(name, g)
            return name

        with suppress(TooLargeError):
            return candidates.stabiliser(
                coset(identity(candidates.degree)),
                lambda g, name: coset(tuple(elements[name][k] for k in inverse(g))),
            )
        return candidates

    def tables(self, features: Sequence[Feature], is_literal: bool) -> list[Table] | None:
        """None if they would be huge."""
        tables: list[Table] | None = []
        if self.untrusted.letters:
            tables = problem_tables(self.untrusted, [], "literal" if is_literal else "full")
        if tables is None:
            return None
        tables += [t for f in self.frames if f.matrices for t in frame_tables(f.matrices, f.first)]
        for feature in features:
            tables += feature_tables(feature, list(map(self._vector, feature.polynomials)))
        return tables

    def _vector(self, polynomial: Polynomial) -> Vector:
        overlaps = {k: v for frame in self.frames for k, v in frame.overlaps.items()}
        total: Vector = {}
        for word, vector in _by_trusted_word(polynomial, self.untrusted, self.representatives):
            for parts in product(vector.items(), *(overlaps[k].items() for k in word)):
                monomial = sum((m for m, _ in parts), ())
                total[monomial] = total.get(monomial, 0) + prod(c for _, c in parts)
        largest = max(map(abs, total.values()), default=0)
        return {monomial: c for monomial, c in total.items() if abs(c) > _NOISE * largest}


def framed_letters(problem: Problem, is_literal: bool) -> FramedLetters:
    """Unless it `is_literal`, untrusted words of very many spellings raise TooLargeError."""
    algebra, base = problem.algebra, untrusted_part(problem.algebra)
    positives = [Polynomial(base, p.terms) for p in problem.positives if is_untrusted(p)]
    untrusted = centred_letters(base, positives)
    representatives = Representatives(untrusted.algebra, is_literal)
    letters, frames = [Polynomial(algebra, v.terms) for v in untrusted.letters], []
    coefficients = _coefficients(problem.objective, untrusted, representatives)
    for system, own in placed_systems(algebra):
        parts = ({w: c for w, c in t.items() if w[0] in own} for t in coefficients)
        frame = frame_of(system, (system.matrix(terms, own.start) for terms in parts))
        frames.append(Frame(algebra, system, own, frame, len(letters)))
        letters += frames[-1].polynomials
    orders = (2,) * len(letters)
    return FramedLetters(algebra, tuple(letters), orders, untrusted, tuple(frames), representatives)


def is_untrusted(polynomial: Polynomial) -> bool:
    """Whether it holds no letter of a trusted system."""
    count = len(untrusted_part(polynomial.algebra).names)
    return all(k < count for word in polynomial.terms for k in word)


def _coefficients(
    objective: Polynomial, untrusted: CentredLetters, representatives: Representatives
) -> list[Terms]:
    """For each untrusted monomial, its factor's parts in single systems, but for their traces."""
    means = {
        k: m.mean
        for system, own in placed_systems(objective.algebra)
        for k, m in zip(own, system.matrices, strict=True)
    }
    parts: dict[tuple[int, Word], Number] = {}
    for word, c in objective.terms.items():
        rest = tuple(k for k in word if k not in means)
        for letter in word[len(rest) :]:
            weight = prod((means[k] for k in word[len(rest) :] if k != letter), start=c)
            parts[letter, rest] = parts.get((letter, rest), 0) + weight
    found: dict[Monomial, Terms] = {}
    for (letter, rest), c in parts.items():
        centred = untrusted.centred(Polynomial(untrusted.original, {rest: 1}))
        for word, a in centred.terms.items():
            for monomial, x in representatives.of(Polynomial(centred.algebra, {word: 1})):
                terms = found.setdefault(monomial, {})
                terms[letter,] = terms.get((letter,), 0) + c * a * _number(x)
    return list(found.values())


def _number(x: complex) -> Number:
    """The representatives are floats of simple numbers. A wrong guess only loses symmetries."""
    found = closed_form(x, _NOISE)
    return Fraction(x.real).limit_denominator() if found is None else found


def _by_trusted_word(
    polynomial: Polynomial, untrusted: CentredLetters, representatives: Representatives
) -> Iterator[tuple[Word, Vector]]:
    count, parts = len(untrusted.original.names), dict[Word, Terms]()
    for word, c in polynomial.terms.items():
        length = sum(k < count for k in word)
        parts.setdefault(word[length:], {})[word[:length]] = c
    for word, terms in parts.items():
        centred = untrusted.centred(Polynomial(untrusted.original, terms))
        yield word, vector_of(representatives, centred)
