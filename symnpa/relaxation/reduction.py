"""The stages of a relaxation that depend on neither its objective nor its constraints' values.

The group picks the working letters. In those, the level gives the generating sequence Q and the
moments M. The group folds M into the invariant moments and splits Q into irreps, and each irrep
gives one block, whose entries are linear in the invariant moments (arXiv:2112.10803).
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem, rewritten
from symnpa.algebra.completion import completed
from symnpa.algebra.spans import Span
from symnpa.errors import InputError
from symnpa.numbers.sparse import Sparse
from symnpa.numbers.vectors import echelon
from symnpa.progress import detail, stage
from symnpa.relaxation.action import Action, subgroup_keeping
from symnpa.relaxation.blocks import Block, block_coefficients
from symnpa.relaxation.estimate import require_level_fits
from symnpa.relaxation.levels import Level
from symnpa.relaxation.moments import Moments, invariant_moments
from symnpa.relaxation.multiplicities import Multiplicity, component_labels
from symnpa.relaxation.sequence import (
    GeneratingSequence,
    Generators,
    product_words,
    sequence_of_polynomials,
    sequence_of_words,
)
from symnpa.relaxation.words import Lexicon, OutsideList
from symnpa.symmetry.decomposition import Component, Decomposition, decompose
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats, working_letters

_ROUNDING = 2.0**-50
"""Of a coefficient, relative to itself."""


class Reduction:
    """Each stage past the letters is built on first use."""

    def __init__(self, problem: Problem, generators: Generators, group: SymmetryGroup) -> None:
        self.generators, self.positives = generators, problem.positives
        self._notes = []
        if isinstance(generators, Level):
            self.degree, whole = generators.degree, group
            group = subgroup_keeping(whole, generators)
            if group.order < whole.order:
                self._notes.append(
                    f"level {generators.text} is not closed under the group of order "
                    f"{whole.order}, so the subgroup of order {group.order} that keeps it is used"
                )
        else:
            self.degree = max(polynomial.degree for polynomial in generators)
        algebra = completed(problem.algebra, 2 * self.degree, map(group.images, group.generators))
        if not algebra.confluent:
            self._notes.append(
                f"the relations have no known finite rewriting system; their consequences were "
                f"used up to degree {2 * self.degree}, so the bound is valid but may be loose"
            )
        self.group = group._within(algebra)
        polynomials = [*problem.polynomials, *self.group.points]
        if isinstance(generators, Level):
            if algebra is not generators.algebra:
                self.generators = generators = replace(generators, algebra=algebra)
            require_level_fits(generators, group.order)
        else:
            polynomials += generators
        self.is_real = algebra.is_real and all(p.is_real for p in polynomials)
        self.letters = working_letters(self.group, problem)
        self.action, self._lexicon = Action(self.group, self.letters), Lexicon(self.letters.ring)

    @property
    def level(self) -> Level | None:
        """None for the user's own sequence."""
        return self.generators if isinstance(self.generators, Level) else None

    @property
    def level_text(self) -> str:
        return self.level.text if self.level else "custom"

    @property
    def notes(self) -> tuple[str, ...]:
        added = self.sequence.added
        closing = f"{added} polynomials were added to close the sequence under the group"
        return (*self._notes, *[closing] * bool(added))

    @cached_property
    def stated_sequence(self) -> tuple[Polynomial, ...]:
        """Q in the problem's own operators."""
        if not isinstance(self.generators, Level):
            return self.generators
        algebra = self.letters.source
        words = self.generators.words(Lexicon(algebra)).words
        return tuple(Polynomial(algebra, {word: 1}) for word in words)

    @cached_property
    def sequence(self) -> GeneratingSequence:
        if isinstance(self.generators, Level):
            return self._level_sequence(self.generators)
        are_words = all(len(p.terms) <= 1 for p in self.generators)
        polynomials = map(self.convert, self.generators if are_words else self.own_basis)
        found = sequence_of_polynomials(
            list(filter(None, polynomials)), self._lexicon, self.action, self.is_real
        )
        given = Span(rewritten(p, self.group.algebra) for p in self.generators)
        return replace(found, added=len(found) - len(given))

    @cached_property
    def own_basis(self) -> list[Polynomial]:
        """An exact basis of the least span that holds the user's own sequence and that the group
        keeps. Each member leads with its largest coefficient, so that floats can tell them apart.
        """
        group, basis = self.group, list[Polynomial]()
        spanning = [rewritten(p, group.algebra) for p in self.stated_sequence]
        while True:
            rows = echelon(
                (p.terms for p in spanning), lambda p: max(p, key=lambda w: abs(complex(p[w])))
            )
            if len(rows) == len(basis):
                return basis
            basis = [Polynomial(group.algebra, terms) for terms in rows.values()]
            spanning = basis + [group.apply(g, p) for g in group.generators for p in basis]

    @cached_property
    def moments(self) -> Moments:
        with stage("invariant moments"):
            if self.level:
                words = self.level.doubled.words(self._lexicon)
            else:
                words = product_words(self.sequence)
            return invariant_moments(words, self.action, self.is_real)

    @cached_property
    def decomposition(self) -> Decomposition:
        return self._decompose(self.group, self.sequence)

    @cached_property
    def multiplicities(self) -> list[tuple[Multiplicity, Component]]:
        components = self.decomposition.components
        with stage("labels"):
            labels = component_labels(self.group.permutations, self.decomposition)
        return [
            (Multiplicity(label, c.dimension, c.multiplicity, c.type), c)
            for label, c in zip(labels, components, strict=True)
        ]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """The moment matrix's blocks, then those of one localising matrix for each orbit."""
        blocks = _blocks(self.decomposition, self.sequence, None)
        seen: set[Polynomial] = set()
        group = self.group
        for positive in self.positives:
            start = rewritten(positive, group.algebra)
            if not start or start in seen:
                continue

            def act(g: tuple[int, ...], polynomial: Polynomial) -> Polynomial:
                seen.add(image := group.apply(g, polynomial))
                return image

            stabiliser = group.stabiliser(start, act)
            sequence = self.localising_sequence(start)
            blocks += _blocks(self._decompose(stabiliser, sequence), sequence, positive)
        return tuple(blocks)

    @cached_property
    def coefficients(self) -> tuple[tuple[Sparse, float], ...]:
        """The entries of each block in terms of the variables, and a bound on its error's norm."""
        moments, blocks, found = self.moments, self.blocks, []
        with stage("blocks"):
            for number, block in enumerate(blocks, 1):
                detail(f"{number} of {len(blocks)}")
                positive = block.weight or Polynomial.word(self.letters.source)
                weight, lost = self.letters.convert_with_error(
                    rewritten(positive, self.letters.source)
                )
                entries, errors = block_coefficients(block, weight, moments)
                bounds = (errors + _ROUNDING * abs(entries)) @ self.sizes
                rows = bounds.reshape(block.size, block.size).sum(axis=1)
                found.append((entries, rows.max() + lost * block.size * self.sizes.max()))
        return tuple(found)

    @cached_property
    def sizes(self) -> np.ndarray:
        return self.moments.sizes(self.letters)

    @cached_property
    def conjugates(self) -> tuple[int, ...] | None:
        """The complex conjugate of each working letter, if conjugation is a symmetry."""
        if not self.is_real:
            return None
        words = (next(iter(image), ()) for image in self.letters.conjugation)
        return tuple(k if (k,) in self.letters.algebra.rules else w[0] for k, w in enumerate(words))

    def in_letters(self, polynomial: Polynomial, algebra: Algebra) -> Polynomial:
        """A polynomial of the problem in working letters, exactly, under this algebra's names."""
        return Polynomial(algebra, polynomial.substitute(self.letters.originals).terms)

    def convert(self, polynomial: Polynomial) -> Floats:
        return self.letters.convert(rewritten(polynomial, self.letters.source))

    def vectors(self, polynomials: list[Polynomial]) -> Sparse:
        """The coefficients of each polynomial on the moments' words."""
        return self._vectors(polynomials, list(map(self.convert, polynomials)))

    def _vectors(self, polynomials: list[Polynomial], converted: list[Floats]) -> Sparse:
        try:
            return self.moments.words.vectors(converted)
        except OutsideList:
            if len(polynomials) > 1:
                for polynomial in polynomials:
                    self.vectors([polynomial])
            text = str(polynomials[0])
            raise InputError(
                f"the level is too small: its moments do not hold "
                f"{text if len(text) < 60 else text[:50] + ' ...'}"
            ) from None

    def rows(self, polynomials: list[Polynomial]) -> tuple[np.ndarray, np.ndarray]:
        """The real part of each expectation value in terms of the variables, and its error."""
        source = self.letters.source
        pairs = [self.letters.convert_with_error(rewritten(p, source)) for p in polynomials]
        vectors = self._vectors(polynomials, [terms for terms, _ in pairs])
        rows = (vectors @ self.moments.basis).real.toarray()
        is_noise = abs(rows) < 1e-13 * abs(vectors).max(axis=1).toarray().reshape(-1, 1)
        errors = (abs(rows) * (is_noise + _ROUNDING)) @ self.sizes + [lost for _, lost in pairs]
        return np.where(is_noise, 0, rows), errors

    def moment_matrix(self, y: np.ndarray) -> np.ndarray:
        """The unreduced matrix ⟨Q_i* Q_j⟩ at these variables, on the stated sequence."""
        words, values = self.sequence.words, self.moments.basis @ y
        entries = self.moments.words.products(words.rows, words.rows) @ values
        change = words.vectors(list(map(self.convert, self.stated_sequence)))
        matrix = change.conj() @ (change @ entries.reshape(len(words), -1).T).T
        return matrix.real if self.is_real else matrix

    def localising_sequence(self, positive: Polynomial) -> GeneratingSequence:
        return self._level_sequence(self._localising_level(rewritten(positive, self.group.algebra)))

    def _level_sequence(self, level: Level) -> GeneratingSequence:
        words = level.words(self._lexicon)
        return sequence_of_words(words, self.action, self.is_real)

    def _localising_level(self, positive: Polynomial) -> Level:
        """The words u and v such that the moments hold every u* p v."""
        ring, lengths = self._lexicon.ring, self.moments.words.lengths
        self.vectors([positive])
        k = 0
        while (degree := 2 * (k + 1) + positive.degree) <= 2 * self.degree:
            if Level.read(degree, ring).size > (lengths <= degree).sum():
                break
            k += 1
        level, shapes = Level.read(k, ring), self.level.around(positive.terms) if self.level else ()
        return replace(level, shapes=level.shapes | {s for s in shapes if any(s.pattern)})

    def _decompose(self, group: SymmetryGroup, sequence: GeneratingSequence) -> Decomposition:
        with stage("irreps"):
            rho = partial(self.action.on_coefficients, sequence.words)
            return decompose(group.permutations, rho, sequence.space, self.is_real)


def _blocks(
    decomposition: Decomposition, sequence: GeneratingSequence, weight: Polynomial | None
) -> list[Block]:
    components = decomposition.components
    return [
        Block(c, decomposition, sequence.words, weight) for c in components if not c.is_redundant
    ]
