"""The stages of a relaxation that depend on neither its objective nor its constraints' values.

The group picks the working letters. In those, the level gives the generating sequence Q. The group
splits Q into irreps, and each irrep gives one block, whose entries are linear in the invariant
moments (arXiv:2112.10803).
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from symnpa.algebra import Algebra, Polynomial, Problem, rewritten
from symnpa.algebra.completion import completed
from symnpa.errors import InputError
from symnpa.groups.fingerprints import LARGEST_ORDER_WITH_TABLE
from symnpa.groups.permutations import Permutation
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse
from symnpa.progress import stage
from symnpa.relaxation.action import Action, subgroup_keeping
from symnpa.relaxation.blocks import Block, Entries
from symnpa.relaxation.entries import Filled, block_entries, filled_tables
from symnpa.relaxation.estimate import require_level_fits
from symnpa.relaxation.ground_states import GroundBlock, ground_blocks
from symnpa.relaxation.levels import Level, localising_level
from symnpa.relaxation.moments.invariant import Moments
from symnpa.relaxation.moments.monomials import MonomialGroup
from symnpa.relaxation.moments.products import Products
from symnpa.relaxation.multiplicities import Multiplicity, component_labels
from symnpa.relaxation.precise.monomial import NotMonomial
from symnpa.relaxation.rotations import Rotations, rotations_of
from symnpa.relaxation.sequences.reading import Generators
from symnpa.relaxation.sequences.spans import GeneratingSequence, StatedSequence, sequence_of_words
from symnpa.relaxation.words import Lexicon, OutsideList, all_pairs
from symnpa.symmetry.conjugation import is_reversible, reversal_signs
from symnpa.symmetry.decomposition.anchors import anchored_corner
from symnpa.symmetry.decomposition.components import Component, Decomposition, decompose
from symnpa.symmetry.decomposition.corners import Corner
from symnpa.symmetry.decomposition.unitary import UnitaryRepresentation
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats
from symnpa.symmetry.trusted.letters import suited_letters


class Reduction:
    """Each stage past the letters is built on first use.

    Without `continuous` only the finite group is used, and without `reversal` only plain
    conjugation counts as an antilinear symmetry.
    """

    def __init__(
        self,
        problem: Problem,
        generators: Generators,
        group: SymmetryGroup,
        continuous: bool = True,
        reversal: bool = True,
    ) -> None:
        self._given = problem, generators, group
        self.positives, self.hamiltonian = problem.positives, problem.ground_state_of
        self.degree, level, whole = generators.degree, generators.level, group
        self._notes = []
        group = subgroup_keeping(whole, level, generators.patterns)
        if group.order < whole.order:
            self._notes.append(
                f"level {generators.text} is not closed under the group of order "
                f"{whole.order}, so the subgroup of order {group.order} that keeps it is used"
            )
        algebra = completed(problem.algebra, 2 * self.degree, map(group.images, group.generators))
        if not algebra.confluent:
            self._notes.append(
                f"the relations have no known finite rewriting system; their consequences were "
                f"used up to degree {2 * self.degree}, so the bound is valid but may be loose"
            )
        self.group = group._within(algebra)
        self._continuous = whole._continuous if continuous else None
        if algebra is not level.algebra:
            generators = replace(generators, level=replace(level, algebra=algebra))
        self.generators, self._polynomials = generators, problem.polynomials
        require_level_fits(generators.level, group.order)
        polynomials = [*problem.polynomials, *self.group.points, *generators.others]
        self.is_real = algebra.is_real and all(p.is_real for p in polynomials)
        """Whether conjugating the coefficients is a symmetry."""
        self.letters = suited_letters(self.group, problem)
        if reversal and not self.is_real:
            lines = [p for p in generators.others if len(p.terms) > 1]
            self.letters = replace(
                self.letters, signs=reversal_signs(self.group, problem.polynomials, lines)
            )
        self.has_conjugation = self.is_real or self.letters.signs is not None
        """Whether it is one, perhaps with signs on the letters. The blocks are then real."""
        self.action = Action(self.group, self.letters, Lexicon(self.letters.ring))
        self.stated = StatedSequence(generators, self.action, self.has_conjugation)

    def serving(self, problem: Problem) -> "Reduction":
        """This one; or a new one, if another problem that the finite group keeps lacks the rest."""
        lie, signs = self.rotations.lie_algebra, self.letters.signs
        keeps_signs = not signs or all(is_reversible(p, signs) for p in problem.polynomials)
        if keeps_signs and (not lie or lie.keeping(problem.polynomials) is lie):
            return self
        return Reduction(problem, *self._given[1:], self._continuous is not None)

    @cached_property
    def plain(self) -> "Reduction":
        """The one that uses only the finite group and plain conjugation."""
        if not (self.letters.signs or self.rotations.derivations):
            return self
        return Reduction(*self._given, continuous=False, reversal=False)

    @property
    def level(self) -> Level | None:
        """None if the sequence has other words."""
        return self.generators.level if self.generators.is_level else None

    @property
    def level_text(self) -> str:
        return self.generators.text

    @property
    def notes(self) -> tuple[str, ...]:
        added = self.sequence.added
        closing = f"{added} polynomials were added to close the sequence under the group"
        return (*self._notes, *[closing] * bool(added), *self.rotations.notes)

    @property
    def sequence(self) -> GeneratingSequence:
        return self.stated.span

    @cached_property
    def rotations(self) -> Rotations:
        """The part of the continuous symmetries that is used."""
        if not self._continuous:
            return Rotations(self.action)
        positives = (p for p in self.positives if rewritten(p, self.group.algebra))
        sequences = [self.sequence, *map(self.localising_sequence, positives)]
        return rotations_of(
            self._continuous, self._polynomials, self.action, sequences, self.has_conjugation
        )

    @cached_property
    def products(self) -> Products:
        return Products(self.sequence, self.level, self.action)

    @cached_property
    def decomposition(self) -> Decomposition:
        return self._decompose(self.group, self.sequence)

    @cached_property
    def multiplicities(self) -> list[tuple[Multiplicity, Component]]:
        components = self.decomposition.components
        with stage("labels"):
            labels = component_labels(self.decomposition, self.rotations)
        return [
            (Multiplicity(label, c.dimension, c.multiplicity, c.type), c)
            for label, c in zip(labels, components, strict=True)
        ]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """Of the moment matrix, of one localising matrix for each orbit, and of a ground state."""
        ground = (block for block, _ in self._ground_positives)
        return (*(block for own in self._matrices for block in own), *ground)

    @cached_property
    def coefficients(self) -> tuple[Entries, ...]:
        """The entries of each block in terms of the variables, and a bound on its error's norm."""
        return (*self._entries, *(entries for _, entries in self._ground_positives))

    @cached_property
    def ground_blocks(self) -> list[GroundBlock]:
        if self.hamiltonian is None:
            return []
        blocks, hamiltonian = self._matrices[0], self.convert(self.hamiltonian)
        entries = self._entries[: len(blocks)]
        with stage("ground state"):
            return ground_blocks(blocks, entries, hamiltonian, self.letters, self.sizes)

    @property
    def moments(self) -> Moments:
        return self._tables[0]

    @property
    def sizes(self) -> np.ndarray:
        return self.moments.sizes

    @cached_property
    def is_independent(self) -> bool:
        """Whether the blocks are known to determine the variables."""
        words, rules = self.sequence.words, self.letters.ring.rules.values()
        is_plain = len(words) == len(self.sequence) and all(len(right) < 2 for right in rules)
        return bool(self.level) or is_plain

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
        """Coefficients on the moments' words that give each polynomial's expectation value."""
        return self._vectors(polynomials, list(map(self.convert, polynomials)))

    def _vectors(self, polynomials: list[Polynomial], converted: list[Floats]) -> Sparse:
        moments, sums = self.moments, self.action.lexicon.sums(converted)
        with suppress(OutsideList, NotMonomial):
            # A word that vanishes by symmetry is in no list, but the level must still hold it.
            words = {word for terms in converted for word in terms} if moments.orbits else ()
            if not self.level or all(map(self.level.doubled.holds, words)):
                return moments.vectors(sums, 0)
        if len(polynomials) > 1:
            for polynomial in polynomials:
                self.vectors([polynomial])
        raise _too_small(polynomials[0])

    def rows(self, polynomials: list[Polynomial]) -> tuple[np.ndarray, np.ndarray]:
        """The real part of each expectation value in terms of the variables, and its error."""
        source = self.letters.source
        pairs = [self.letters.convert_with_error(rewritten(p, source)) for p in polynomials]
        vectors = self._vectors(polynomials, [terms for terms, _ in pairs])
        rows = (vectors @ self.moments.basis).real.toarray()
        largest = [max(map(abs, terms.values()), default=0) for terms, _ in pairs]
        is_noise = abs(rows) < 1e-13 * np.reshape(largest, (-1, 1))
        errors = (abs(rows) * (is_noise + self.moments.rounding)) @ self.sizes
        return np.where(is_noise, 0, rows), errors + [lost for _, lost in pairs]

    def moment_matrix(self, y: np.ndarray) -> np.ndarray:
        """The unreduced matrix ⟨Q_i* Q_j⟩ at these variables, on the stated sequence."""
        words, values = self.sequence.words, self.moments.basis @ y
        require_memory(200 * len(words) ** 2, "the unreduced moment matrix")
        entries = (
            self.moments.vectors(words.lexicon.products(*all_pairs(words.rows, words.rows)))
            @ values
        )
        change = words.vectors(list(map(self.convert, self.stated.polynomials)))
        matrix = change.conj() @ (change @ entries.reshape(len(words), -1).T).T
        return matrix.real if self.is_real else matrix

    def variables_at(self, values: np.ndarray) -> np.ndarray:
        """1 and the variables, for the mean over the group of these values of `products.words`."""
        return self.moments.variables_at(
            self.products.words, values, self.action, self.has_conjugation
        )

    def localising_sequence(self, positive: Polynomial) -> GeneratingSequence:
        positive, lexicon = rewritten(positive, self.group.algebra), self.action.lexicon
        if self.level:
            sizes = self.level.doubled.sizes
        else:
            sizes = Counter(self.products.words.lengths.tolist())
            if (self.products.words.places(lexicon.rows(self.convert(positive))) < 0).any():
                raise _too_small(positive)
        level = localising_level(self.generators.level, self.degree, sizes, positive.terms)
        return sequence_of_words(level.words(lexicon), self.action, self.has_conjugation)

    @cached_property
    def _matrices(self) -> list[list[Block]]:
        matrices = [_blocks(self.decomposition, self.sequence, None)]
        seen: set[Polynomial] = set()
        group = self.group
        for positive in self.positives:
            start = rewritten(positive, group.algebra)
            if not start or start in seen:
                continue

            def act(g: Permutation, polynomial: Polynomial) -> Polynomial:
                seen.add(image := group.apply(g, polynomial))
                return image

            stabiliser = group.stabiliser(start, act)
            sequence = self.localising_sequence(start)
            matrices.append(_blocks(self._decompose(stabiliser, sequence), sequence, positive))
        return matrices

    @cached_property
    def _ground_positives(self) -> list[tuple[Block, Entries]]:
        return [b.positive(h) for b in self.ground_blocks if (h := self.hamiltonian) is not None]

    @cached_property
    def _tables(self) -> tuple[Moments, Filled]:
        derivations = self.rotations.derivations
        return filled_tables(self._matrices, self.products, self.has_conjugation, derivations)

    @cached_property
    def _entries(self) -> list[Entries]:
        return block_entries(self._tables[1], self.moments, self.letters)

    def _decompose(self, group: SymmetryGroup, sequence: GeneratingSequence) -> Decomposition:
        def diagonal() -> Sequence[Permutation]:
            monomials = MonomialGroup.of(self.action, group.permutations)
            return monomials.diagonal.elements if monomials else ()

        with stage("irreps"):
            rho = partial(self.action.on_coefficients, sequence.words)
            derivations = self.rotations.matrices(sequence.words)
            unitary = UnitaryRepresentation(group.permutations, rho, sequence.space, derivations)
            anchored = partial(self._anchored, unitary, sequence)
            return decompose(unitary, self.has_conjugation, diagonal, anchored)

    def _anchored(
        self, rho: UnitaryRepresentation, sequence: GeneratingSequence, most: int
    ) -> Corner | None:
        """It gives no characters, so it serves only a group that has no table of them."""
        if rho.group.order <= LARGEST_ORDER_WITH_TABLE or len(sequence) < len(sequence.words):
            return None
        monomials = MonomialGroup.of(self.action, rho.group)
        if not (monomials and monomials.permutes_words()):
            return None
        words, columns = sequence.words.words, rho.into.tocsc()
        anchors = [min(columns[:, own].indices, key=words.__getitem__) for own in rho.orbits]
        meanings = (self.letters.meanings[a] for k in anchors for a in words[k])
        letters = sorted({a for p in meanings for word in p.terms for a in word})
        points = [self.group._letter_points[a] for a in letters]
        fixing = rho.group.ask("PointwiseStabiliser", points=points)["generators"]
        return anchored_corner(rho, anchors, list(map(tuple, fixing)), most)


def _too_small(polynomial: Polynomial) -> InputError:
    text = str(polynomial)
    return InputError(
        f"the level is too small: its moments do not hold "
        f"{text if len(text) < 60 else text[:50] + ' ...'}"
    )


def _blocks(
    decomposition: Decomposition, sequence: GeneratingSequence, weight: Polynomial | None
) -> list[Block]:
    components = decomposition.components
    return [
        Block(c, decomposition, sequence.words, weight) for c in components if not c.is_redundant
    ]
