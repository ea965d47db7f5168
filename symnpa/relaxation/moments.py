"""The invariant moments: all linear functionals y on the words that the symmetries fix."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from symnpa.groups.permutations import random_elements
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.words import WordList
from symnpa.symmetry.averaging import average, fixed_space
from symnpa.symmetry.letters import WorkingLetters


@dataclass(frozen=True, eq=False)
class Moments:
    words: WordList
    """The paper's M."""
    invariant_count: int
    """The paper's |M̃|."""
    basis: Sparse
    """y = basis · (1, variables), for real variables."""
    pivots: np.ndarray
    """1 and each variable are the real part of the moment at this place in `words`."""
    is_imaginary: np.ndarray
    """Or its imaginary part."""

    def sizes(self, letters: WorkingLetters) -> np.ndarray:
        """A bound on 1 and on each variable, in which a letter without a norm counts as 1."""
        local = np.array([letters.size({word: 1}) for word in self.words.lexicon.words])
        return local[self.words.rows[self.pivots]].prod(axis=1)

    def centre(self, letters: WorkingLetters) -> np.ndarray:
        """1 and variables at which the moment matrix is likely to be positive definite."""
        used, places = np.unique(self.words.rows[self.pivots], return_inverse=True)
        local = np.array(letters.free_traces([self.words.lexicon.words[k] for k in used]), complex)
        values = local[places].reshape(len(self.pivots), -1).prod(axis=1)
        return np.where(self.is_imaginary, values.imag, values.real)

    def variables_at(self, values: np.ndarray, action: Action, is_real: bool) -> np.ndarray:
        """1 and the variables, for the average over the symmetries of these values of the words."""
        generators = action.group.generators
        elements = [*generators, *random_elements(generators, 6, seed=0)]
        values = average([action.element(g, self.words) for g in elements], values)
        if is_real:
            values = (values + (action.conjugation(self.words) @ values).conj()) / 2
        return np.where(self.is_imaginary, values[self.pivots].imag, values[self.pivots].real)

    @property
    def variables(self) -> int:
        return self.basis.shape[1] - 1


def invariant_moments(words: WordList, action: Action, is_real: bool) -> Moments:
    """Impose y(g w) = y(w), y(w*) = conj y(w) and, for a real problem, y(conj w) = conj y(w)."""
    generators = action.group.generators
    basis, pivots = fixed_space(
        [action.element(g, words) for g in generators],
        len(words),
        lambda: [action.element(g, words) for g in random_elements(generators, 4, seed=0)],
    )
    invariant_count = len(pivots)
    # From here on y = basis · z, where z is y at the pivots, and conj z = adjoint · z.
    adjoint = tidy(action.adjoint(words, pivots) @ basis)
    if is_real:
        transposition = tidy(adjoint.conj() @ action.conjugation(words, pivots) @ basis)
        symmetric, kept = fixed_space([transposition], len(pivots))
        basis, adjoint, pivots = basis @ symmetric, tidy(adjoint[kept] @ symmetric), pivots[kept]
    real, imaginary, count = adjoint.real, adjoint.imag, adjoint.shape[0]
    reflection = tidy(sp.block_array([[real, -imaginary], [-imaginary, -real]]))
    hermitian, parts = fixed_space([reflection], 2 * count)
    basis = tidy(basis @ (hermitian[:count] + 1j * hermitian[count:]))
    return Moments(words, invariant_count, basis, pivots[parts % count], parts >= count)
