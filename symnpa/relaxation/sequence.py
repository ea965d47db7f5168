"""Generating sequences Q: the span of a level's words, or of polynomials that the user lists."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from symnpa.algebra.ring import Word
from symnpa.limits import require_terms
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.words import Lexicon, WordList
from symnpa.symmetry.letters import Floats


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
    frame, generators = action.frame, action.group.generators
    maps = [frame.action(action.group, g) for g in generators] + [frame.conjugation] * is_real
    support = list(dict.fromkeys(word for terms in polynomials for word in terms))
    seen = set(support)
    for word in support:
        images = (image for letters in maps for image in frame.substitute({word: 1.0}, letters))
        support += [image for image in dict.fromkeys(images) if image not in seen]
        seen.update(support[len(seen) :])
        require_terms(len(support) ** 2 // 20, "closing these words under the group")
    whole = sequence_of_words(WordList.of(lexicon, support), action, is_real)
    words, space = whole.words, whole.space
    given = space.conj().T @ words.vectors(polynomials).T.toarray()
    given /= abs(given).max(axis=0)
    count = _orthonormal(given).shape[1]
    basis = _orthonormal(np.hstack([given.real, given.imag]) if is_real else given)
    matrices = [tidy(space.conj().T @ action.element(g, words).T @ space) for g in generators]
    while True:
        closed = _orthonormal(np.hstack([basis, *(matrix @ basis for matrix in matrices)]))
        if closed.shape == basis.shape:
            break
        basis = closed
    if basis.shape[1] < len(words):
        space = tidy(space @ basis)
    return GeneratingSequence(words, space, basis.shape[1] - count)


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
