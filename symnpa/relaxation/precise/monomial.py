"""Symmetries that send each word to a word times a root of unity. Phases are kept as turns."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from symnpa.algebra import Algebra, Word
from symnpa.numbers.algebraic import LARGEST_ROOT_ORDER, Number, root_of_unity
from symnpa.numbers.normal_form import NO_TURN
from symnpa.symmetry.letters import Floats

Vector = dict[Word, Fraction]
"""The polynomial Σ exp(2πi turn) · word."""
Character = tuple[Fraction, ...]


class NotMonomial(Exception):
    """A symmetry sends some word to a sum of words."""


def nearest_turn(z: complex) -> Fraction | None:
    """The turn of the root of unity that a float stands for, if it stands for one."""
    turn = Fraction(cmath.phase(z) / (2 * cmath.pi)).limit_denominator(LARGEST_ROOT_ORDER) % 1
    return turn if abs(z - cmath.exp(2j * cmath.pi * turn)) < 1e-11 else None


@lru_cache(maxsize=4096)
def _turn(c: Number) -> Fraction:
    turn = nearest_turn(complex(c))
    if turn is None or root_of_unity(turn) != c:
        raise NotMonomial
    return turn


@dataclass(frozen=True)
class MonomialMap:
    """An automorphism, by the letter and the turn that each letter is sent to."""

    algebra: Algebra
    letters: tuple[int, ...]
    turns: tuple[Fraction, ...]
    antilinear: bool = False
    _images: dict[Word, tuple[Word, Fraction]] = field(default_factory=dict, compare=False)

    def word(self, word: Word) -> tuple[Word, Fraction]:
        if word not in self._images:
            terms = self.algebra.normal_form(tuple(self.letters[a] for a in word))
            if len(terms) != 1:
                raise NotMonomial
            ((image, c),) = terms.items()
            self._images[word] = (
                image,
                sum(filter(None, (self.turns[a] for a in word)), _turn(c)) % 1,
            )
        return self._images[word]

    def __call__(self, vector: Vector) -> Vector:
        images = ((self.word(word), -t if self.antilinear else t) for word, t in vector.items())
        return {image: (turn + t) % 1 for (image, turn), t in images}

    def eigenvalue(self, vector: Vector) -> Fraction:
        """The turn by which an eigenvector is multiplied."""
        word = next(iter(vector))
        image, turn = self.word(word)
        return (vector[word] + turn - vector[image]) % 1


def eigenspaces(
    words: Sequence[Word], commuting: Sequence[MonomialMap]
) -> dict[Character, list[Vector]]:
    """The joint eigenvectors in the span of some words. Those of one space have no common word."""
    spaces: dict[Character, list[Vector]] = {(): [{word: NO_TURN} for word in words]}
    for g in commuting:
        finer: dict[Character, list[Vector]] = {}
        for character, vectors in spaces.items():
            seen: set[Word] = set()
            for vector in vectors:
                word = next(iter(vector))
                if word in seen:
                    continue
                cycle = [vector]
                while word not in (following := g(cycle[-1])):
                    cycle.append(following)
                seen.update(*cycle)
                for j in range(len(cycle)):
                    turn = ((following[word] - vector[word]) % 1 + j) / len(cycle)
                    finer.setdefault((*character, turn), []).append(_resolvent(cycle, turn))
        spaces = finer
    return spaces


def _resolvent(cycle: list[Vector], turn: Fraction) -> Vector:
    shifts = [k * turn for k in range(len(cycle))]
    pairs = zip(cycle, shifts, strict=True)
    return {word: (t - shift) % 1 for vector, shift in pairs for word, t in vector.items()}


class WordOrbits:
    """What an invariant functional y knows: y(word) = exp(2πi turn) · y(the orbit's first word)."""

    def __init__(self, generators: Sequence[MonomialMap]) -> None:
        self._generators = generators
        self._known: dict[Word, tuple[Word, Fraction] | None] = {}

    def __getitem__(self, word: Word) -> tuple[Word, Fraction] | None:
        """The first word and the turn, or None if every invariant functional vanishes here."""
        if word not in self._known:
            orbit, turns, vanishes = [word], {word: NO_TURN}, False
            for current in orbit:
                for g in self._generators:
                    image, turn = g.word(current)
                    turn = (turns[current] - turn) % 1
                    if image not in turns:
                        orbit.append(image)
                    vanishes |= turns.setdefault(image, turn) != turn
            self._known |= {w: None if vanishes else (word, turn) for w, turn in turns.items()}
        return self._known[word]


def as_monomial(
    algebra: Algebra, images: Sequence[Floats], antilinear: bool = False
) -> MonomialMap | None:
    """The map with these images of the letters, if each is a letter times a root of unity."""
    letters, turns = [], []
    for image in images:
        word, c = next(iter(image.items()), ((), 0))
        turn = nearest_turn(c)
        if len(image) != 1 or len(word) != 1 or turn is None:
            return None
        letters.append(word[0])
        turns.append(turn)
    return MonomialMap(algebra, tuple(letters), tuple(turns), antilinear)
