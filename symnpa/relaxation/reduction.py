"""The parts of a relaxation that depend on neither its objective nor its constraints' values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symnpa.algebra.polynomial import Polynomial
from symnpa.errors import InputError
from symnpa.numbers.sparse import Sparse
from symnpa.progress import detail, stage
from symnpa.relaxation.blocks import Block, block_coefficients
from symnpa.relaxation.levels import Level
from symnpa.relaxation.moments import Moments, invariant_moments
from symnpa.relaxation.multiplicities import Multiplicity, component_labels
from symnpa.relaxation.sequence import (
    GeneratingSequence,
    product_words,
    sequence_of_polynomials,
    sequence_of_words,
)
from symnpa.relaxation.setting import Setting, moved
from symnpa.relaxation.words import Lexicon, OutsideList
from symnpa.symmetry.decomposition import Component, Decomposition, decompose
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats


@dataclass(frozen=True, eq=False)
class Structure:
    """Each part is built on first use."""

    setting: Setting
    positives: tuple[Polynomial, ...]

    @cached_property
    def _lexicon(self) -> Lexicon:
        return Lexicon(self.setting.action.frame.ring)

    @cached_property
    def sequence(self) -> GeneratingSequence:
        generators, action = self.setting.generators, self.setting.action
        if isinstance(generators, Level):
            return self._level_sequence(generators)
        polynomials = list(filter(None, map(self.convert, generators)))
        return sequence_of_polynomials(polynomials, self._lexicon, action, self.setting.is_real)

    @cached_property
    def moments(self) -> Moments:
        generators = self.setting.generators
        with stage("invariant moments"):
            if isinstance(generators, Level):
                words = generators.doubled().words(self._lexicon)
            else:
                words = product_words(self.sequence)
            return invariant_moments(words, self.setting.action, self.setting.is_real)

    @cached_property
    def decomposition(self) -> Decomposition:
        return self._decompose(self.setting.action.group, self.sequence)

    @cached_property
    def multiplicities(self) -> list[tuple[Multiplicity, Component]]:
        components = self.decomposition.components
        with stage("labels"):
            labels = component_labels(self.setting.action.group.permutations, self.decomposition)
        return [
            (Multiplicity(label, c.dimension, c.multiplicity, c.type), c)
            for label, c in zip(labels, components, strict=True)
        ]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """The moment matrix's blocks, then those of one localising matrix for each orbit."""
        blocks = _blocks(self.decomposition, self.sequence, None)
        seen: set[Polynomial] = set()
        group = self.setting.action.group
        for positive in self.positives:
            start = moved(positive, group.algebra)
            if not start or start in seen:
                continue

            def act(g: tuple[int, ...], polynomial: Polynomial) -> Polynomial:
                seen.add(image := group.apply(g, polynomial))
                return image

            stabiliser = group.stabiliser(start, act)
            sequence = self._level_sequence(self._localising_level(start))
            blocks += _blocks(self._decompose(stabiliser, sequence), sequence, positive)
        return tuple(blocks)

    @cached_property
    def coefficients(self) -> tuple[Sparse, ...]:
        """The entries of each block in terms of the variables."""
        moments, blocks, found = self.moments, self.blocks, []
        with stage("blocks"):
            for number, block in enumerate(blocks, 1):
                detail(f"{number} of {len(blocks)}")
                weight: Floats = {(): 1.0} if block.weight is None else self.convert(block.weight)
                found.append(block_coefficients(block, weight, moments))
        return tuple(found)

    def convert(self, polynomial: Polynomial) -> Floats:
        frame = self.setting.action.frame
        return frame.convert(moved(polynomial, frame.source))

    def vectors(self, polynomials: list[Polynomial]) -> Sparse:
        """The coefficients of each polynomial on the moments' words."""
        try:
            return self.moments.words.vectors(list(map(self.convert, polynomials)))
        except OutsideList:
            if len(polynomials) > 1:
                for polynomial in polynomials:
                    self.vectors([polynomial])
            text = str(polynomials[0])
            raise InputError(
                f"the level is too small: its moments do not hold "
                f"{text if len(text) < 60 else text[:50] + ' ...'}"
            ) from None

    def rows(self, polynomials: list[Polynomial]) -> np.ndarray:
        """The expectation value of each self-adjoint polynomial in terms of the variables."""
        vectors = self.vectors(polynomials)
        rows = (vectors @ self.moments.basis).real.toarray()
        rows[abs(rows) < 1e-13 * abs(vectors).max(axis=1).toarray().reshape(-1, 1)] = 0
        return rows

    def _level_sequence(self, level: Level) -> GeneratingSequence:
        words = level.words(self._lexicon)
        return sequence_of_words(words, self.setting.action, self.setting.is_real)

    def _localising_level(self, positive: Polynomial) -> Level:
        """The words u and v such that the moments hold every u* p v."""
        ring, lengths = self._lexicon.ring, self.moments.words.lengths
        self.vectors([positive])
        k = 0
        while (degree := 2 * (k + 1) + positive.degree) <= 2 * self.setting.degree:
            if Level.read(degree, ring).size(ring) > (lengths <= degree).sum():
                break
            k += 1
        level, generators = Level.read(k, ring), self.setting.generators
        if isinstance(generators, Level):
            shapes = generators.around(positive.terms, ring)
            return Level(level.text, level.shapes | {s for s in shapes if any(s.pattern)})
        return level

    def _decompose(self, group: SymmetryGroup, sequence: GeneratingSequence) -> Decomposition:
        with stage("irreps"):
            return decompose(
                group.permutations,
                lambda g: self.setting.action.element(g, sequence.words).T,
                sequence.space,
                self.setting.is_real,
            )


def _blocks(
    decomposition: Decomposition, sequence: GeneratingSequence, weight: Polynomial | None
) -> list[Block]:
    components = decomposition.components
    return [Block(c, sequence.words, weight) for c in components if not c.is_redundant]
