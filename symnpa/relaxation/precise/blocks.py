"""The reduced SDP with exact entries.

Its blocks are the joint eigenspaces of an abelian subgroup, one from each class of equivalent
ones. They are found from permutations of words alone, so no irrep is needed. Every block is real:
it is spanned by the vectors that a conjugation fixes, or else by each vector and i times it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement

from symnpa.algebra import Algebra, Polynomial, Word, word_order
from symnpa.numbers.algebraic import (
    Algebraic,
    Number,
    from_terms,
    imaginary_part,
    real_part,
    root_of_unity,
    terms_of,
)
from symnpa.numbers.normal_form import NO_TURN, QUARTER_TURN, Radical
from symnpa.progress import detail
from symnpa.relaxation.precise.monomial import MonomialMap, Vector, WordOrbits, eigenspaces
from symnpa.sdp.precision.program import Form

Terms = Iterable[tuple[Word, Fraction, Number]]
"""Σ coefficient · exp(2πi turn) · word."""
HALF_TURN = Fraction(1, 2)


@dataclass(frozen=True)
class Symmetries:
    """A group that acts monomially, with what splits the moment matrix."""

    generators: Sequence[MonomialMap] = ()
    abelian: Sequence[MonomialMap] = ()
    normaliser: Sequence[MonomialMap] = ()
    conjugations: Sequence[MonomialMap] = ()
    """Antilinear symmetries, some of which may keep a given eigenspace."""


@dataclass(frozen=True)
class WorkingProblem:
    """Maximise an objective, in working letters."""

    objective: Polynomial
    sequences: Sequence[tuple[int | None, Polynomial, Sequence[Word]]]
    """For each moment or localising matrix: its positive operator's number, itself, the words."""
    inequalities: Sequence[Polynomial]
    vanishing: Sequence[Polynomial]
    """Polynomials whose expectation value has real part zero."""
    basis: Sequence[Polynomial] = ()
    """The moment matrix's real basis, in place of its words, if Q spans only part of those."""


@dataclass(frozen=True)
class ExactBlock:
    """Z[j, k] = Re y(B_j* p B_k) for j ≤ k. The block of an inequality has no basis."""

    positive: int | None
    basis: Sequence[Polynomial]
    entries: dict[tuple[int, int], Form]

    @property
    def size(self) -> int:
        return len(self.basis) or 1


@dataclass(frozen=True)
class ExactBlocks:
    moments: InvariantMoments
    objective: Form
    blocks: Sequence[ExactBlock]
    vanishing: Sequence[Form]

    @property
    def variables(self) -> int:
        return len(self.moments.numbers)


def exact_blocks(working: WorkingProblem, symmetries: Symmetries) -> ExactBlocks:
    moments = InvariantMoments(working.objective.algebra, symmetries.generators)
    blocks: list[ExactBlock] = []
    if own := working.basis:
        pairs = combinations_with_replacement(range(len(own)), 2)
        entries = {(j, k): moments.of(own[j].adjoint() * own[k]) for j, k in pairs}
        blocks.append(ExactBlock(None, own, entries))
    for positive, weight, words in working.sequences[bool(own) :]:
        for basis in _bases(words, weight, symmetries):
            detail(f"block {len(blocks) + 1}")
            blocks.append(_block(positive, weight, basis, moments))
    blocks += [ExactBlock(None, (), {(0, 0): moments.of(p)}) for p in working.inequalities]
    objective, vanishing = moments.of(working.objective), list(map(moments.of, working.vanishing))
    return ExactBlocks(moments, objective, blocks, vanishing)


class InvariantMoments:
    """Numbers the real and imaginary parts of the invariant moments as they turn up."""

    def __init__(self, algebra: Algebra, generators: Sequence[MonomialMap]) -> None:
        self.algebra, self.orbits = algebra, WordOrbits(generators)
        self.numbers: dict[tuple[Word, int], int] = {((), 0): 0}

    def of(self, polynomial: Polynomial) -> Form:
        return self.form((word, NO_TURN, c) for word, c in polynomial.terms.items())

    def form(self, terms: Terms) -> Form:
        """Re y(Σ terms), for normal words, by way of the self-adjoint part of the sum."""
        halves = [
            (word, r, Algebraic({(k, NO_TURN): q / 2}) if k > 1 else q / 2)
            for word, total in self._by_orbit(terms).items()
            for (k, r), q in total.items()
        ]
        mirrored = [
            (normal, -turn, a * c)
            for word, turn, c in halves
            for normal, a in self.algebra.normal_form(self.algebra.adjoint_word(word)).items()
        ]
        sums = self._by_orbit(halves + mirrored)
        form = {}
        for word, total in sums.items():
            for part, c in enumerate(_parts(frozenset(total.items()))):
                if c and (word or not part):
                    form[self.numbers.setdefault((word, part), len(self.numbers))] = c
        return form

    def _by_orbit(self, terms: Terms) -> dict[Word, dict[Radical, Fraction]]:
        sums: dict[Word, dict[Radical, Fraction]] = {}
        for word, turn, c in terms:
            if place := self.orbits[word]:
                total = sums.setdefault(place[0], {})
                for (k, r), q in terms_of(c).items():
                    radical = k, (r + turn + place[1]) % 1
                    total[radical] = total.get(radical, 0) + q
        return sums


@cache
def _parts(terms: frozenset[tuple[Radical, Fraction]]) -> tuple[Number, Number]:
    """Re(c·y) = Re c · Re y − Im c · Im y."""
    c = from_terms(terms)
    return real_part(c), -imaginary_part(c)


def _bases(
    words: Sequence[Word], weight: Polynomial, symmetries: Symmetries
) -> Iterator[list[list[Vector]]]:
    """The basis of each block. A member is a sum of one or two eigenvectors."""
    abelian, normaliser, conjugations = (
        [g for g in elements if _keeps(g, weight)]
        for elements in (symmetries.abelian, symmetries.normaliser, symmetries.conjugations)
    )
    if len(abelian) < len(symmetries.abelian):
        normaliser, conjugations = [], conjugations[:1]
    spaces = eigenspaces(sorted(words, key=word_order), abelian)
    seen = set()
    for character in sorted(spaces):
        if character in seen:
            continue
        orbit = [character]
        seen.add(character)
        for current in orbit:
            for g in normaliser:
                image = g(spaces[current][0])
                if (moved := tuple(a.eigenvalue(image) for a in abelian)) not in seen:
                    seen.add(moved)
                    orbit.append(moved)
        vectors = spaces[character]
        real = (_fixed_vectors(vectors, conjugation) for conjugation in conjugations)
        doubled = [[_turned(v, turn)] for v in vectors for turn in (NO_TURN, QUARTER_TURN)]
        yield next(filter(None, real), doubled)


def _keeps(g: MonomialMap, p: Polynomial) -> bool:
    images = ((g.word(w), c.conjugate() if g.antilinear else c) for w, c in p.terms.items())
    return {word: c * root_of_unity(turn) for (word, turn), c in images} == p.terms


def _turned(vector: Vector, turn: Fraction) -> Vector:
    return {word: (t + turn) % 1 for word, t in vector.items()}


def _fixed_vectors(vectors: list[Vector], conjugation: MonomialMap) -> list[list[Vector]] | None:
    """v + τv and i(v − τv), if τ is an involution of the space."""
    holder = {word: vector for vector in vectors for word in vector}
    basis: list[list[Vector]] = []
    for vector in vectors:
        image = conjugation(vector)
        word = next(iter(image))
        if word not in holder or conjugation(image) != vector:
            return None
        turn = (image[word] - holder[word][word]) % 1
        if image != _turned(holder[word], turn):
            return None
        if holder[word] is vector:
            basis.append(_fixed_multiple(vector, turn))
        elif word_order(next(iter(vector))) < word_order(next(iter(holder[word]))):
            basis += [
                [vector, image],
                [_turned(vector, QUARTER_TURN), _turned(image, -QUARTER_TURN)],
            ]
    return basis


def _fixed_multiple(vector: Vector, turn: Fraction) -> list[Vector]:
    """The multiple of v that τ fixes, given τv = exp(2πi turn) v, without a new root of unity."""
    if turn in (NO_TURN, HALF_TURN):
        return [_turned(vector, turn / 2)]
    return [vector, _turned(vector, turn)]


def _block(
    positive: int | None, weight: Polynomial, basis: list[list[Vector]], moments: InvariantMoments
) -> ExactBlock:
    algebra = weight.algebra

    def products(left: list[Vector], right: list[Vector]) -> Terms:
        # The subgroup moves one word of an eigenvector to all others, and keeps y.
        for vector in left:
            u, s = next(iter(vector.items()))
            for middle, a in weight.terms.items():
                start, size = algebra.adjoint_word(u) + middle, a * len(vector)
                for v, t in (term for other in right for term in other.items()):
                    for word, c in algebra.normal_form(start + v).items():
                        yield word, t - s, size * c

    pairs = combinations_with_replacement(range(len(basis)), 2)
    entries = {(j, k): moments.form(products(basis[j], basis[k])) for j, k in pairs}
    root = cache(root_of_unity)
    members = [
        Polynomial.of(algebra, ((word, root(t)) for vector in member for word, t in vector.items()))
        for member in basis
    ]
    return ExactBlock(positive, members, entries)
