"""Generating sequences Q: the span of a level's words, or of polynomials that the user lists."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from symnpa.algebra import Polynomial, Problem, Word
from symnpa.errors import InputError
from symnpa.limits import require_terms
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.estimate import require_level_fits
from symnpa.relaxation.levels import Level, smallest_level
from symnpa.relaxation.words import Lexicon, WordList
from symnpa.symmetry.letters import Floats

LevelSource = str | int | Sequence[str | Polynomial] | None
Generators = Level | tuple[Polynomial, ...]
"""A level, or the user's own generating sequence."""

# With more terms than this the search for G takes seconds, so a hopeless level is refused first.
_SLOW_SEARCH = 20_000


def read_level(problem: Problem, source: LevelSource) -> Generators:
    """The generating sequence that `source` names, checked for size and against the problem."""
    problem.require_float_range()
    algebra = problem.algebra
    if isinstance(source, Sequence) and not isinstance(source, str):
        return tuple(dict.fromkeys(filter(None, map(problem.polynomial, (1, *source)))))
    words = {word for polynomial in problem.polynomials for word in polynomial.terms}
    if source is None:
        level = smallest_level(algebra, words, is_local=True)
    else:
        level = Level.read(source, algebra)
        missing = next((word for word in words if not level.doubled.holds(word)), None)
        if missing is not None:
            enough = smallest_level(algebra, words, is_local=False).text
            raise InputError(
                f"level {level.text} is too small: the term {Polynomial(algebra, {missing: 1})} "
                f"is not among its moments. Level {enough} holds the problem"
            )
    if algebra.confluent and len(words) > _SLOW_SEARCH:
        require_level_fits(level, None)
    return level


@dataclass(frozen=True, eq=False)
class GeneratingSequence:
    words: WordList
    space: Sparse
    """Orthonormal columns, one polynomial each, that span Q. In a real problem they are real."""
    added: int = 0
    """How many dimensions had to be added to close the span under the symmetries."""

    def __len__(self) -> int:
        return self.space.shape[1]


def sequence_of_words(words: WordList, action: Action, is_real: bool) -> GeneratingSequence:
    """The span of a list of words that the symmetries keep."""
    unit = sp.eye_array(len(words), format="csr")
    if not is_real:
        return GeneratingSequence(words, unit)
    # Conjugation permutes the words; each swapped pair gives a real and an imaginary part.
    swap = action.conjugation(words)
    side = np.sign(swap.indices - np.arange(len(words)))
    own = np.choose(side + 1, [1j * 0.5**0.5, 1, 0.5**0.5])
    space = sp.diags_array(own) + swap.T @ sp.diags_array(own.conj() * abs(side))
    return GeneratingSequence(words, tidy(space))


def sequence_of_polynomials(
    polynomials: Sequence[Floats], lexicon: Lexicon, action: Action, is_real: bool
) -> GeneratingSequence:
    """The least span that holds the polynomials and that the symmetries keep."""
    letters, generators = action.letters, action.group.generators
    maps = [letters.action(action.group, g) for g in generators] + [letters.conjugation] * is_real
    support = list(dict.fromkeys(word for terms in polynomials for word in terms))
    seen = set(support)
    for word in support:
        images = (image for g in maps for image in letters.substitute({word: 1.0}, g))
        support += [image for image in dict.fromkeys(images) if image not in seen]
        seen.update(support[len(seen) :])
        require_terms(len(support) ** 2 // 20, "closing these words under the group")
    whole = sequence_of_words(WordList.of(lexicon, support), action, is_real)
    words, space = whole.words, whole.space
    given = space.conj().T @ words.vectors(polynomials).T.toarray()
    given /= abs(given).max(axis=0)
    basis = _orthonormal(np.hstack([given.real, given.imag]) if is_real else given)
    matrices = [tidy(space.conj().T @ action.element(g, words).T @ space) for g in generators]
    while True:
        closed = _orthonormal(np.hstack([basis, *(matrix @ basis for matrix in matrices)]))
        if closed.shape == basis.shape:
            break
        basis = closed
    if basis.shape[1] < len(words):
        space = tidy(space @ basis)
    return GeneratingSequence(words, space)


def product_words(sequence: GeneratingSequence) -> WordList:
    """The words that occur in the products u* v."""
    lexicon, words = sequence.words.lexicon, sequence.words.words
    ring = lexicon.ring
    found: dict[Word, None] = {(): None}
    for adjoint in map(ring.adjoint_word, words):
        found.update((word, None) for v in words for word in ring.normal_form(adjoint + v))
    return WordList.of(lexicon, found)


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-10]
