"""The invariant moments: all linear functionals y on some words that the symmetries fix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import scipy.sparse as sp

from symnpa.groups.permutations import random_elements
from symnpa.numbers.sparse import Sparse, tidy
from symnpa.relaxation.action import Action
from symnpa.relaxation.moments.casimir import aligning, casimir_images, kernel, nullity
from symnpa.relaxation.moments.orbits import Orbits
from symnpa.relaxation.words import WordList, WordMap, WordSums, closure
from symnpa.symmetry.averaging import average, fixed_space
from symnpa.symmetry.letters import Floats, WorkingLetters


@dataclass(frozen=True, eq=False)
class Moments:
    words: WordList
    """The paper's M; or with `orbits`, one word from each of its orbits that does not vanish."""
    orbits: Orbits | None
    invariant_count: int
    """The paper's |M̃|."""
    basis: Sparse
    """y = basis · (1, variables), for real variables."""
    sizes: np.ndarray
    """A bound on 1 and on each variable, in which a letter without a norm counts as 1."""
    pivots: np.ndarray
    """The real parts of the moments at these places determine a y that the finite group fixes."""
    is_imaginary: np.ndarray
    """Or their imaginary parts."""
    averaging: Sparse
    """From those parts to 1 and the variables of y's mean over the connected part of the group."""
    clusters: np.ndarray | None = None
    """Variables with the same number here belong to the same few words."""

    @property
    def variables(self) -> int:
        return self.basis.shape[1] - 1

    @property
    def rounding(self) -> float:
        """Of a coefficient, relative to itself. A numerical kernel is less exact than a phase."""
        return 2.0**-50 if self.clusters is None else 2.0**-44

    def vectors(self, sums: WordSums, noise: float = 1e-12) -> Sparse:
        """Coefficients on `words` that give the sums' expectation values."""
        return self.words.matrix(self.orbits.folded(sums) if self.orbits else sums, noise)

    def centre(self, letters: WorkingLetters) -> np.ndarray:
        """1 and variables at which the moment matrix is likely to be positive definite."""
        used, places = np.unique(self.words.rows[self.pivots], return_inverse=True)
        local = np.array(letters.free_traces([self.words.lexicon.words[k] for k in used]), complex)
        return self._variables(local[places].reshape(len(self.pivots), -1).prod(axis=1))

    def variables_at(
        self, words: WordList, values: np.ndarray, action: Action, is_real: bool
    ) -> np.ndarray:
        """1 and the variables, for the average over the symmetries of these values on all of M.

        A variable is NaN if it rests on a value that is.
        """
        generators, is_known = action.group.generators, ~np.isnan(values)
        elements = [*generators, *random_elements(generators, 6, seed=0)]
        values = average([action.element(g, words) for g in elements], np.nan_to_num(values))
        if is_real:
            values = (values + (action.conjugation(words) @ values).conj()) / 2
        places = words.places(self.words.rows[self.pivots])
        return self._variables(np.where(is_known, values, complex(np.nan, np.nan))[places])

    def aligned(self, entries: Sparse) -> tuple[Self, Sparse]:
        """With variables in which these entries are sparse; and the old ones in terms of those."""
        assert self.clusters is not None
        forward, reverse = aligning(entries, self.clusters, self.sizes)
        changes = {"basis": tidy(self.basis @ reverse, 0), "averaging": forward @ self.averaging}
        return replace(self, sizes=abs(forward) @ self.sizes, **changes), reverse

    def _variables(self, values: np.ndarray) -> np.ndarray:
        return self.averaging @ np.where(self.is_imaginary, values.imag, values.real)


def listed_moments(
    words: WordList, action: Action, is_real: bool, derivations: Sequence[list[Floats]]
) -> Moments:
    """From a list of all of M. It serves any group."""
    maps = _maps(action, is_real, derivations)
    generators = action.group.generators
    basis, pivots = fixed_space(
        [action.element(g, words) for g in generators],
        len(words),
        lambda: [action.element(g, words) for g in random_elements(generators, 4, seed=0)],
    )
    matrices = [tidy(words.matrix(f(words.rows[pivots])) @ basis) for f in maps]
    return _real_moments(words, None, basis, pivots, matrices, action.letters, is_real)


def orbit_moments(
    needed: np.ndarray, orbits: Orbits, is_real: bool, derivations: Sequence[list[Floats]]
) -> Moments:
    """From the representatives that the blocks need.

    The blocks determine the moment matrix, so they need every orbit on which some invariant
    functional does not vanish.
    """
    action = orbits.group.action

    def folding(f: WordMap) -> WordMap:
        return lambda rows: orbits.folded(f(rows))

    start = WordList.with_identity(action.lexicon, needed)
    words, matrices = closure(start, list(map(folding, _maps(action, is_real, derivations))))
    basis, pivots = sp.eye_array(len(words), format="csr"), np.arange(len(words))
    return _real_moments(words, orbits, basis, pivots, matrices, action.letters, is_real)


def _maps(action: Action, is_real: bool, derivations: Sequence[list[Floats]]) -> list[WordMap]:
    """The adjoint, then conjugation and the Casimir operator where they apply."""
    casimir: WordMap = partial(casimir_images, action, derivations)
    return [action.adjoints, *[action.conjugated] * is_real, *[casimir] * bool(derivations)]


def _real_moments(
    words: WordList,
    orbits: Orbits | None,
    basis: Sparse,
    pivots: np.ndarray,
    matrices: list[Sparse],
    letters: WorkingLetters,
    is_real: bool,
) -> Moments:
    """Impose y(w*) = conj y(w), for a real problem y(conj w) = conj y(w), and y(Casimir w) = 0.

    At the start y = basis · z, where z is y at the pivots, and the `matrices` of `_maps` act on z.
    """
    adjoint, count = matrices[0], len(pivots)
    casimir = matrices[-1] if len(matrices) > 1 + is_real else None
    inner, kept = sp.eye_array(count, format="csr"), np.arange(count)
    if is_real:
        inner, kept = fixed_space([tidy(adjoint.conj() @ matrices[1])], count)
        adjoint = tidy(adjoint[kept] @ inner)
    real, imaginary, size = adjoint.real, adjoint.imag, len(kept)
    reflection = tidy(sp.block_array([[real, -imaginary], [-imaginary, -real]]))
    hermitian, parts = fixed_space([reflection], 2 * size)
    inner = tidy(inner @ (hermitian[:size] + 1j * hermitian[size:]))
    kept, is_imaginary = kept[parts % size], parts >= size
    local = np.array([letters.size({word: 1}) for word in words.lexicon.words])
    sizes = local[words.rows[pivots[kept]]].prod(axis=1)
    averaging, clusters = sp.eye_array(len(kept), format="csr"), None
    if casimir is not None:
        turned = sp.diags_array(np.where(is_imaginary, -1j, 1)) @ casimir[kept] @ inner
        fixed, averaging, own, clusters = kernel(tidy(turned.real))
        count, inner, sizes = nullity(casimir), inner @ fixed, sizes[own]
    basis = tidy(basis @ inner)
    return Moments(
        words, orbits, count, basis, sizes, pivots[kept], is_imaginary, averaging, clusters
    )
