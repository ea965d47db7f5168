"""Working letters, in which a group acts as simply as it can.

A Collins-Gisin letter is sent to a long sum whenever it meets the last outcome. In well-chosen
letters the group only permutes words and changes their phases, and the reduced SDP is sparse.
"""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Algebra, Polynomial, Problem, Word
from symnpa.algebra.measurements import measurements, projector_rules, projectors
from symnpa.algebra.polynomial import substituted
from symnpa.algebra.shifts import shifted_algebra
from symnpa.groups.permutations import Permutation, orbits
from symnpa.numbers.algebraic import Number, reciprocal, root_of_unity, to_float
from symnpa.numbers.sparse import Sparse
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.outcome_characters import Labelling, labellings
from symnpa.symmetry.scales import letter_sizes

Floats = dict[Word, Any]
"""The terms of a polynomial with floating-point coefficients."""
Change = Callable[[bool], tuple[list[Floats], list[Floats]]]

ROUNDING = 1e-13
_EPSILON = 2.0**-52


@dataclass(frozen=True, eq=False)
class WorkingLetters:
    """An affine change from the letters of `source` to those of `algebra`."""

    source: Algebra
    algebra: Algebra
    _change: Change
    """The terms of `meanings` and of `originals`: exact, or as floats."""
    norms: Sequence[float]
    """A proved bound on each working letter's norm, or infinity."""
    signs: Sequence[int] | None = None
    """Those that `conjugation` gives to the source's letters, if any is negative."""

    @cached_property
    def unbounded(self) -> list[str]:
        """The names of the source's letters that have no proved norm."""
        letters = (k for k, norm in enumerate(self.norms) if norm == math.inf)
        return [self.source.names[k] for k in letters if (k,) not in self.source.rules]

    def size(self, terms: Floats) -> float:
        """A bound on the norm of a polynomial, in which a letter without one counts as 1."""
        sizes = self._finite_norms
        return sum(abs(c) * math.prod(map(sizes.__getitem__, word)) for word, c in terms.items())

    def convert_with_error(self, polynomial: Polynomial) -> tuple[Floats, float]:
        """`convert`, with a bound on the norm of what it rounds away."""
        terms, sizes = floats(polynomial.terms), list(map(self.size, self._floats[1]))
        whole: Floats = substituted(terms.items(), self._floats[1], self.ring)
        kept = _without_noise(whole)
        size = sum(abs(c) * math.prod(map(sizes.__getitem__, word)) for word, c in terms.items())
        lost = self.size({word: c - kept.get(word, 0) for word, c in whole.items()})
        return kept, lost + _EPSILON * (2 + polynomial.degree) * size

    def free_traces(self, words: Sequence[Word]) -> list[complex]:
        """The moments of a faithful state, if the letters are those of measurements; else zeros.

        Outcomes are equally likely, and settings are free: a product of centred letters from
        different settings in turn has the mean 0. Each word lies within one party.
        """
        found = measurements(self.source) or ()
        chances: Floats = {(k,): 1 / (len(own) + 1) for own in found for k in own}
        means = [
            sum(c * chances.get(w, 1) for w, c in t.items()) if found else 0
            for t in self._floats[0]
        ]
        if max(map(abs, means), default=0) < ROUNDING:
            return [not word for word in words]
        centred: list[Floats] = [{(k,): 1, (): -mean} for k, mean in enumerate(means)]

        @cache
        def trace(word: Word) -> complex:
            terms = self.substitute({word: 1}, centred).items()
            return -sum(c * trace(w) for w, c in terms if w != word) if word else 1

        return list(map(trace, words))

    @cached_property
    def _finite_norms(self) -> list[float]:
        return [norm if norm < math.inf else 1.0 for norm in self.norms]

    @cached_property
    def meanings(self) -> tuple[Polynomial, ...]:
        """Each working letter as a polynomial of the source algebra."""
        return tuple(Polynomial.of(self.source, terms.items()) for terms in self._change(True)[0])

    @cached_property
    def originals(self) -> tuple[Polynomial, ...]:
        """Each source letter as a polynomial of the working algebra."""
        return tuple(Polynomial.of(self.algebra, terms.items()) for terms in self._change(True)[1])

    @cached_property
    def ring(self) -> Algebra:
        """The working algebra with floats in its rules."""
        rules = {left: floats(right) for left, right in self.algebra.rules.items()}
        return replace(self.algebra, rules=rules)

    @cached_property
    def _floats(self) -> tuple[list[Floats], list[Floats]]:
        return self._change(False)

    def convert(self, polynomial: Polynomial) -> Floats:
        """A polynomial of the source algebra in working letters."""
        return self.substitute(floats(polynomial.terms), self._floats[1])

    def substitute(self, terms: Floats, images: Sequence[Floats]) -> Floats:
        """Replace letters by polynomials in working letters, and drop what cancels."""
        return _without_noise(substituted(terms.items(), images, self.ring))

    @property
    def conversion(self) -> list[Floats]:
        """Each source letter in working letters."""
        return self._floats[1]

    def action(self, group: SymmetryGroup, g: Permutation) -> list[Floats]:
        """The image of each working letter under g."""
        return self._induced(group.images(g), {(): 1})

    def derivation(self, images: Sequence[Polynomial]) -> list[Floats]:
        """The image of each working letter, from those of the source's under a derivation."""
        return self._induced(images, {})

    def _induced(self, images: Sequence[Polynomial], of_one: Floats) -> list[Floats]:
        meanings, originals = self._matrices
        moved = affine_matrix([floats(image.terms) for image in images], of_one)
        return affine_images(meanings @ moved @ originals)

    @cached_property
    def _matrices(self) -> tuple[Sparse, Sparse]:
        """The change of letters in both directions, on 1 and the letters."""
        originals = [self.ring.reduce(terms.items()) for terms in self._floats[1]]
        meanings, one = self._floats[0], dict[Word, Any]({(): 1})
        return (
            affine_matrix(meanings, one, len(originals)),
            affine_matrix(originals, one, len(meanings)),
        )

    @cached_property
    def conjugation(self) -> list[Floats]:
        """The image of each working letter when the source's coefficients are conjugated."""
        signs = self.signs or [1] * len(self.source.names)
        conjugates = (
            {w: c.conjugate() * (signs[w[0]] if w else 1) for w, c in terms.items()}
            for terms in self._floats[0]
        )
        return [self.substitute(terms, self._floats[1]) for terms in conjugates]


def affine_matrix(images: Sequence[Floats], of_one: Floats, targets: int | None = None) -> Sparse:
    """A row for 1 and for each letter, with its image's coefficients on 1 and so many `targets`."""
    rows = [of_one, *images]
    values = np.array([c for terms in rows for c in terms.values()]) * 1.0
    columns = [word[0] + 1 if word else 0 for terms in rows for word in terms]
    shape = len(rows), len(rows) if targets is None else targets + 1
    return sp.csr_array((values, columns, np.cumsum([0, *map(len, rows)])), shape)


def affine_images(matrix: Sparse) -> list[Floats]:
    rows = sp.csr_array(matrix)
    words = [(), *((k,) for k in range(rows.shape[0]))]
    terms = list(
        zip(map(words.__getitem__, rows.indices.tolist()), rows.data.tolist(), strict=True)
    )
    return [_without_noise(dict(terms[a:b])) for a, b in pairwise(rows.indptr[1:].tolist())]


def _without_noise(terms: Floats) -> Floats:
    noise = ROUNDING * max(map(abs, terms.values()), default=0)
    return {w: c.real if abs(c.imag) <= noise else c for w, c in terms.items() if abs(c) > noise}


def floats(terms: dict[Word, Number]) -> Floats:
    return {word: to_float(c) for word, c in terms.items()}


def working_letters(group: SymmetryGroup, problem: Problem) -> WorkingLetters:
    """Characters of outcomes, if the group allows them; else letters centred on a fixed point.

    Those are also scaled to be of order one in the problem.
    """
    source, found = group.algebra, labellings(group) or []
    labelled = {letter for labelling in found for letter in labelling.letters}
    shifts: list[Number] = [0] * len(source.names)
    scales, norms = list[Number]([1] * len(shifts)), [1.0] * len(shifts)
    if others := [letter for letter in range(len(shifts)) if letter not in labelled]:
        centres: dict[Polynomial, Number] = {}
        for orbit in orbits(group.generators, len(group.points)):
            centre = sum(group.points[k].constant for k in orbit) * Fraction(1, len(orbit))
            centres |= {group.points[k]: centre for k in orbit}
        for k in others:
            shifts[k] = 0 if (k,) in source.rules else centres[Polynomial.word(source, k)]
        sizes = letter_sizes(problem, source, shifts)
        for k in others:
            scales[k], norms[k] = sizes[0][k], sizes[1][k]
    is_changed = any(shifts) or any(scale != 1 for scale in scales)
    algebra = shifted_algebra(source, shifts, scales) if is_changed else source
    algebra = _character_algebra(algebra, found) if found else algebra
    return WorkingLetters(source, algebra, partial(_change, source, found, shifts, scales), norms)


def _change(
    source: Algebra,
    found: list[Labelling],
    shifts: Sequence[Number],
    scales: Sequence[Number],
    exact: bool,
) -> tuple[list[Floats], list[Floats]]:
    letters, originals = _shifts(shifts, scales, exact)
    characters, outcomes = _characters(source, found, exact)
    for k in (letter for labelling in found for letter in labelling.letters):
        letters[k], originals[k] = characters[k], outcomes[k]
    return letters, originals


def _shifts(
    shifts: Sequence[Number], scales: Sequence[Number], exact: bool
) -> tuple[list[Floats], list[Floats]]:
    changes = list(enumerate(zip(shifts, scales, strict=True)))
    letters: list[Floats] = [{(k,): reciprocal(a), (): -b * reciprocal(a)} for k, (b, a) in changes]
    originals: list[Floats] = [{(k,): a, (): b} for k, (b, a) in changes]
    if exact:
        return letters, originals
    return list(map(floats, letters)), list(map(floats, originals))


def _roles(labelling: Labelling) -> tuple[dict[int, int], dict[int, int]]:
    """The letter of each nontrivial character, and of each outcome that keeps its projector."""
    q, letters = len(labelling.outcomes), labelling.letters
    others = [a for a in range(len(letters) + 1) if a not in labelling.outcomes]
    return dict(enumerate(letters[: q - 1], 1)), dict(zip(others, letters[q - 1 :], strict=True))


def _character_algebra(source: Algebra, found: list[Labelling]) -> Algebra:
    names, adjoints = list(source.names), list(source.adjoints)
    rules = dict(source.rules)
    for number, labelling in enumerate(found):
        characters, others = _roles(labelling)
        rules |= {(a, b): {} for a in labelling.letters for b in labelling.letters}
        rules |= projector_rules(list(others.values()))
        support: dict[Word, Number] = {(): 1, **{(letter,): -1 for letter in others.values()}}
        for a, letter in others.items():
            names[letter] = f"E{number}_{a}"
        for j, letter in characters.items():
            names[letter], adjoints[letter] = f"U{number}_{j}", characters[labelling.negative(j)]
            for k, other in characters.items():
                total = labelling.add(j, k)
                rules[letter, other] = {(characters[total],): 1} if total else support
    plain = replace(source, relations=(), systems=(), stated=None)
    return replace(plain, names=tuple(names), adjoints=tuple(adjoints), rules=rules)


def _characters(
    source: Algebra, found: list[Labelling], exact: bool
) -> tuple[list[Floats], list[Floats]]:
    """U_k = Σ χ_k(a) P_a over the labelled outcomes, and its inverse Fourier transform."""
    root: Callable[[Fraction], Any] = cache(root_of_unity if exact else _float_root)
    letters: list[Floats] = [{} for _ in source.names]
    originals: list[Floats] = [{} for _ in source.names]
    for labelling in found:
        characters, others = _roles(labelling)
        operators = projectors(source, labelling.letters)
        weight = Fraction(1, len(labelling.outcomes)) if exact else 1 / len(labelling.outcomes)
        expansions: dict[int, Floats] = {a: {(letter,): 1} for a, letter in others.items()}
        for a, letter in others.items():
            letters[letter] = operators[a].terms
        for j, a in enumerate(labelling.outcomes):
            expansions[a] = {(): weight, **{(letter,): -weight for letter in others.values()}}
            for k, letter in characters.items():
                expansions[a][letter,] = weight * root(-labelling.turn(k, j))
                for word, c in operators[a].terms.items():
                    term = c * root(labelling.turn(k, j))
                    letters[letter][word] = letters[letter].get(word, 0) + term
        for a, letter in enumerate(labelling.letters):
            originals[letter] = expansions[a]
    return letters, originals


def _float_root(turn: Fraction) -> complex:
    value = cmath.exp(2j * cmath.pi * turn)
    return value.real if turn.denominator <= 2 else value
