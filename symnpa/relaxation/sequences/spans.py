"""The span of a generating sequence Q, closed under the symmetries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp

from symnpa.algebra.polynomial import Polynomial, rewritten
from symnpa.algebra.ring import Word
from symnpa.algebra.spans import Span
from symnpa.limits import require_memory
from symnpa.numbers.sparse import Sparse, component_labels, runs, tidy
from symnpa.numbers.vectors import echelon
from symnpa.relaxation.action import Action
from symnpa.relaxation.sequences.reading import Generators
from symnpa.relaxation.words import Lexicon, WordList, WordMap, WordSums, closure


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
    # Conjugation permutes the words, up to signs. A swapped pair gives two real combinations.
    swap = action.conjugation(words)
    side = np.sign(swap.indices - np.arange(len(words)))
    own = np.choose(side + 1, [1j * 0.5**0.5, np.where(swap.data.real > 0, 1, 1j), 0.5**0.5])
    space = sp.diags_array(own) + swap.T @ sp.diags_array(own.conj() * abs(side))
    return GeneratingSequence(words, tidy(space))


def closed_sequence(
    level: WordList, others: WordSums, are_independent: bool, action: Action, is_real: bool
) -> GeneratingSequence:
    """The least span that the symmetries keep, and that holds a level and some other polynomials.

    The group must keep the level. `are_independent` says that the others are so, modulo the level.
    Most words turn out to lie in the span by themselves, and only the rest need dense algebra.
    """
    maps: list[WordMap] = [
        partial(action.substituted, action.images(g)) for g in action.group.generators
    ]
    maps += [action.conjugated] * is_real
    words, moves = closure(level.extended(others.rows), maps)
    given = _normalised(words.matrix(others, 0))
    is_plain = np.zeros(len(words), bool)
    is_plain[words.places(level.rows)] = True
    if are_independent:
        is_plain |= _counted(given, is_plain)
    _peel(is_plain, given, moves)
    space = sp.csc_array(sequence_of_words(words, action, is_real).space)
    if is_plain.all():
        return GeneratingSequence(words, sp.csr_array(space))
    rest = space[:, ~is_plain]
    finite = moves[: len(action.group.generators)]
    starts = tidy(sp.vstack([given, *(move[is_plain] for move in finite)]) @ rest.conj())
    starts = _normalised(sp.vstack([starts.real, starts.imag]) if is_real else starts)
    matrices = [tidy(rest.conj().T @ move.T @ rest) for move in finite]
    return GeneratingSequence(
        words, tidy(sp.hstack([space[:, is_plain], rest @ _module(starts, matrices)]))
    )


def _normalised(rows: Sparse) -> Sparse:
    """Without the rows that are zero, and with the largest entry of each as 1."""
    rows = tidy(rows, 0)
    rows = rows[np.diff(rows.indptr) > 0]
    sizes = np.maximum.reduceat(abs(rows.data), rows.indptr[:-1]) if rows.nnz else np.zeros(0)
    return tidy(sp.diags_array(1 / sizes) @ rows, 1e-13) if rows.nnz else rows


def _counted(independent: Sparse, is_plain: np.ndarray) -> np.ndarray:
    """The words of each linked set on which there are as many of these rows as words."""
    pattern = abs(independent) @ sp.diags_array(1.0 * ~is_plain)
    count, size = pattern.shape
    links = sp.block_array(
        [[sp.csr_array((count, count)), tidy(pattern, 0)], [None, sp.csr_array((size, size))]]
    )
    labels = component_labels([sp.csr_array(links)], count + size)
    rows, words = (np.bincount(own, minlength=count + size) for own in np.split(labels, [count]))
    return (rows == words)[labels[count:]]


def _peel(is_plain: np.ndarray, given: Sparse, moves: Sequence[Sparse]) -> None:
    """Mark each word that some member of the span holds beside marked ones alone."""
    while True:
        rows = sp.vstack([given, *(move[is_plain] for move in moves)], format="csr")
        rows = tidy(rows @ sp.diags_array(1.0 * ~is_plain), 0)
        single = rows.indices[rows.indptr[:-1][np.diff(rows.indptr) == 1]]
        if not len(single):
            return
        is_plain[single] = True


def _module(starts: Sparse, matrices: Sequence[Sparse]) -> Sparse:
    """Orthonormal columns for the least span that holds these rows and that the matrices keep."""
    size, firsts = starts.shape[1], starts.indices[starts.indptr[:-1]]
    links = sp.csr_array(
        (np.ones(starts.nnz), (np.repeat(firsts, np.diff(starts.indptr)), starts.indices)),
        (size, size),
    )
    labels = component_labels([links, *matrices], size)
    order, parts = runs(labels)
    bases = []
    for own in (order[part] for part in parts):
        require_memory(1000 * len(own) ** 2, "closing these words under the group")
        blocks = [matrix[own][:, own] for matrix in matrices]
        closed = _orthonormal(starts[labels[firsts] == labels[own[0]]][:, own].T.toarray())
        basis = closed[:, :0]
        while basis.shape != closed.shape:
            basis = closed
            closed = _orthonormal(np.hstack([basis, *(block @ basis for block in blocks)]))
        bases.append(sp.csr_array(np.eye(len(own)) if basis.shape[1] == len(own) else basis))
    return sp.block_diag(bases, format="csr")[np.argsort(order)]


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    if not columns.size:
        return columns
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-10]


@dataclass(frozen=True, eq=False)
class StatedSequence:
    """Q as the user named it, and what it spans in the working letters."""

    generators: Generators
    action: Action
    is_real: bool

    @cached_property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """In the problem's own operators."""
        algebra = self.action.letters.source
        words = self.generators.level.words(Lexicon(algebra)).words
        others = self.generators.others
        first = (Polynomial(algebra, {word: 1}) for word in words if word or not others)
        return tuple(dict.fromkeys((*others[:1], *first, *others)))

    @cached_property
    def span(self) -> GeneratingSequence:
        action, level = self.action, self.generators.level
        lexicon, words = action.lexicon, level.words(action.lexicon)
        if self.generators.is_level:
            return sequence_of_words(words, action, self.is_real)
        given = [rewritten(p, action.group.algebra).terms for p in self.generators.others]
        given = [{w: c for w, c in terms.items() if not level.holds(w)} for terms in given]
        if are_words := all(len(terms) <= 1 for terms in given):
            distinct = list(dict.fromkeys(word for terms in given for word in terms))
            others, count = self._converted(distinct), len(distinct)
        else:
            basis = self._closed([Polynomial(action.group.algebra, terms) for terms in given])
            others = lexicon.sums(list(map(action.letters.convert, basis)))
            count = len(Span(Polynomial(action.group.algebra, terms) for terms in given))
        found = closed_sequence(words, others, are_words, action, self.is_real)
        return replace(found, added=len(found) - len(words) - count)

    @cached_property
    def basis(self) -> list[Polynomial]:
        """An exact basis of the span, in the problem's own operators."""
        return self._closed([rewritten(p, self.action.group.algebra) for p in self.polynomials])

    def _converted(self, words: list[Word]) -> WordSums:
        action, letters = self.action, self.action.letters
        if letters.source.factors == letters.algebra.factors:
            return action.substituted(letters.conversion, action.lexicon.rows(words))
        # The lexicon cannot spell them: the working letters are numbered in another way.
        return action.lexicon.sums([letters.substitute({w: 1}, letters.conversion) for w in words])

    def _closed(self, spanning: list[Polynomial]) -> list[Polynomial]:
        """An exact basis of the least span that holds these and that the group keeps.

        Each member leads with its largest coefficient, so that floats can tell them apart.
        """
        group, basis = self.action.group, list[Polynomial]()
        while True:
            rows = echelon(
                (p.terms for p in spanning), lambda p: max(p, key=lambda w: abs(complex(p[w])))
            )
            if len(rows) == len(basis):
                return basis
            basis = [Polynomial(group.algebra, terms) for terms in rows.values()]
            spanning = basis + [group.apply(g, p) for g in group.generators for p in basis]
