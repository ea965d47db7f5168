"""The fidelity of the extracted qubits as a polynomial: the SWAP method of arXiv:1307.7053.

For any two ±1 observables Z and X of a party, K₀ = (1 + Z)/2 and K₁ = X (1 − Z)/2 have
K₀*K₀ + K₁*K₁ = 1. So V: ψ ↦ |0⟩ K₀ψ + |1⟩ K₁ψ is a local isometry in every dimension, and it moves
a qubit with these Pauli matrices into the new register. The fidelity of the registers with a target
is the expectation value of V*(|target⟩⟨target| ⊗ 1)V. A POVM is first dilated, which is local too.

**Settings P and Q that anticommute in the ideal** serve as Z and X.

**At any other angle**, Z and X are the signs of P + Q and P − Q. Those sums anticommute in every
strategy, and their squares add up to 4. So, away from their kernels,

    Z² = X² = 1,   ZX = −XZ,   ZP = QZ,   XP = −QX,   Z (P + Q) + X (P − Q) ≥ 2.

The kernels are orthogonal, and P and Q keep each. To treat them, the party embeds its space H as
the first half of H ⊕ H, and negates all its observables on the second half, which changes no
probability. On the kernel of P − Q it takes Z = P, and for X the exchange of the halves; on that of
P + Q it takes X = P, and for Z the exchange. The exchange anticommutes with P and Q, so the line
above holds on the whole space. It is the same line for every angle, and it rewrites words to words.

**Conjugation.** If the target is not real, a party also takes W, the sign of a sum L of its
settings, with +1 on the kernel. Then W² = 1 and (W − L)² = (1 − |L|)² ≤ (1 − L²)². The operator
S = i[W, X]/2 has norm at most 1, so (1 ± S)/2 is a measurement, which it makes on what V leaves
behind. The ideal gives + and its conjugate gives −, and on − the target is conjugated.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

import numpy as np

from symnpa.algebra import Algebra, Constraint, Polynomial, Problem, Terms, Word, algebra_letters
from symnpa.applications.selftest.extraction import Extraction
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number
from symnpa.numbers.parsing import parse_number

# 1, Z, X and iY.
_BASIS = np.array(
    [[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, 1], [-1, 0]]], object
)


@dataclass(frozen=True)
class Swap:
    """The operators of an extraction, beside the settings of an inequality."""

    inequality: Inequality
    extraction: Extraction

    def problem(self, value: Number) -> Problem:
        """The least fidelity, if the inequality has this value or a better one."""
        projectors = [(1 + s) / 2 for party in self._settings for s in party]
        comparison = "<=" if self.inequality.minimize else ">="
        observed = Constraint(self.inequality.objective.substitute(projectors), comparison, value)
        return Problem(self._fidelity(), True, (observed,), tuple(self._positives()))

    def words(self) -> list[Polynomial]:
        """Products over the parties of the words in K₀ and K₁, and of their settings."""
        local = [[z * z, z, x, x * z] for z, x in self._frames]
        if flag := self.extraction.flag:
            local[flag[0]] += [self._sign * word for word in local[flag[0]]]
        groups = local, [[own[0] * own[0], *own] for own in self._settings]
        return [math.prod(rest, start=w) for own in groups for w, *rest in product(*own)]

    @cached_property
    def _letters(self) -> dict[str, Polynomial]:
        scenario, flag = self.inequality.scenario, self.extraction.flag
        names = [f"{PARTY_NAMES[party]}{x}" for party, x, _ in scenario.letters]
        rules: dict[Word, Terms] = {}
        for name, pair in zip(PARTY_NAMES, self.extraction.pairs, strict=False):
            if pair.bisected:
                p, q = (names.index(f"{name}{x}") for x in pair.settings)
                z, x = len(names), len(names) + 1
                names += [f"{name}Z", f"{name}X"]
                rules |= {(x, z): {(z, x): -1}, (z, p): {(q, z): 1}, (z, q): {(p, z): 1}}
                rules |= {(x, p): {(q, x): -1}, (x, q): {(p, x): -1}}
        if flag and [w.lstrip("-") for w in flag[1] if w != "0"] != ["1"]:
            names.append(f"{PARTY_NAMES[flag[0]]}W")
        rules |= {(k, k): {(): 1} for k in range(len(names))}
        factors = tuple(PARTY_NAMES.index(name[0]) for name in names)
        algebra = Algebra(tuple(names), tuple(range(len(names))), factors, rules)
        return dict(zip(names, algebra_letters(algebra), strict=True))

    @property
    def _settings(self) -> list[list[Polynomial]]:
        parties = zip(PARTY_NAMES, self.inequality.scenario.outcomes, strict=False)
        return [[self._letters[f"{name}{x}"] for x in range(len(own))] for name, own in parties]

    @property
    def _frames(self) -> list[list[Polynomial]]:
        """Z and X of each party."""
        return [
            [self._letters[f"{name}{end}"] for end in ("ZX" if pair.bisected else pair.settings)]
            for name, pair in zip(PARTY_NAMES, self.extraction.pairs, strict=False)
        ]

    @property
    def _sum(self) -> Polynomial:
        """L."""
        assert self.extraction.flag
        party, weights = self.extraction.flag
        terms = [s * parse_number(w) for s, w in zip(self._settings[party], weights, strict=True)]
        return Polynomial.sum(terms[0].algebra, terms)

    @property
    def _sign(self) -> Polynomial:
        """W. A single setting is its own sign."""
        return next((w for name, w in self._letters.items() if name[1] == "W"), self._sum)

    def _positives(self) -> list[Polynomial]:
        found = []
        for pair, own, (z, x) in zip(
            self.extraction.pairs, self._settings, self._frames, strict=True
        ):
            p, q = (own[k] for k in pair.settings)
            found += [z * (p + q) + x * (p - q) - 2] * pair.bisected
        if self.extraction.flag and self._sign != self._sum:
            found.append((1 - self._sum**2) ** 2 - (self._sign - self._sum) ** 2)
        return found

    def _fidelity(self) -> Polynomial:
        """The target's projector is expanded in Pauli matrices. Conjugation negates each Y."""
        target = np.array(list(map(parse_number, self.extraction.target)), object)
        parties, flag = len(self._frames), self.extraction.flag
        table = np.outer(target, [a.conjugate() for a in target])
        for party in range(parties):
            half = 2 ** (parties - party - 1)
            table = np.tensordot(table.reshape(2, half, 2, half, -1), _BASIS, ([0, 2], [1, 2]))
        table = table.reshape([4] * parties)
        even = [_images(z, x, 1) for z, x in self._frames]
        odd = list(even)
        if flag:
            w, (z, x) = self._sign, self._frames[flag[0]]
            odd[flag[0]] = _images(z, x, (w * x - x * w) * IMAGINARY_UNIT / 2)
        terms = []
        for string in np.argwhere(table != 0).tolist():
            images = odd if string.count(3) % 2 else even
            first, *rest = (own[k] for own, k in zip(images, string, strict=True))
            terms.append(math.prod(rest, start=first * table[*string]))
        return Polynomial.sum(terms[0].algebra, terms) / table.flat[0] * Fraction(1, 2**parties)


def _images(z: Polynomial, x: Polynomial, rest: Polynomial | int) -> list[Polynomial]:
    """V*(σ ⊗ rest)V for σ = 1, Z, X and iY."""
    up, down = (1 + z) / 2, x * (1 - z) / 2
    (a, b), (c, d) = ([k.adjoint() * rest * other for other in (up, down)] for k in (up, down))
    return [a + d, a - d, b + c, b - c]
