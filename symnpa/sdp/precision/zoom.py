"""An exact SDP solved to any precision by steps in floats.

The steps change the basis as they go, and so magnify the rounding in their copy of the data. Every
ten digits or so, that copy is computed afresh from the exact data, in long arithmetic. Only this
and the two witnesses, X and y, need long numbers. They are FLINT's balls, whose radii count.
"""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from symnpa.numbers import dense
from symnpa.numbers.algebraic import ball
from symnpa.numbers.flint_values import log2, working_precision
from symnpa.sdp.precision.program import Entries, Form, size_of
from symnpa.sdp.precision.steps import LocalSdp, flat

_AMPLIFICATION = 1e11
_MOST_STEPS = 60
_SPARE_BITS = 128


class Zoom:
    """A point of the program: maximise `objective` with all `blocks` positive semidefinite.

    Only the `variables` move, and the blocks must determine them. The others stay at zero.
    """

    def __init__(
        self, objective: Form, blocks: Sequence[Entries], variables: Sequence[int]
    ) -> None:
        self._objective, self._blocks, self._variables = objective, blocks, variables
        self._order = sorted(range(len(blocks)), key=lambda b: size_of(blocks[b]))
        self._known_bits = 0
        self.bits = _SPARE_BITS
        with working_precision(self.bits):
            self._convert_data()
            sizes = [abs(c) for v, c in self._costs.items() if v]
            self.scale = max((c.mid() for c in sizes), default=arb(1))
            self._y = np.full(len(variables), arb(0))
            self._basis = _identity(len(variables))
            self._roots = []
            for block, terms in zip(blocks, self._terms, strict=True):
                largest = max(abs(c).mid() for own in terms.values() for *_, c in own)
                self._roots.append(_identity(size_of(block)) * largest.rsqrt().mid())
            runs = itertools.groupby(sorted(map(size_of, blocks)))
            self._refresh([np.ones((len(list(run)), size)) for size, run in runs], 1.0)
            self._first_residual = self._form(self._duals(self._local.point))
        self._share = arb(1)
        """How much of X's first residual is left."""

    def advance(self, factor: Any, restores: bool) -> bool:
        """Gain some digits, or just shrink the gap by this factor. False if the steps are stuck."""
        local, steps = self._local, 0
        try:
            with np.errstate(all="raise", under="ignore"):
                while steps < _MOST_STEPS and local.change.amplification < _AMPLIFICATION:
                    if local.orthonormalise():
                        local.jump()
                        if steps > 2 and local.change.scale < factor:
                            break
                        local.orthonormalise()
                        local.step(restores)
                    steps += 1
        except (np.linalg.LinAlgError, FloatingPointError):
            return False
        change = local.change
        with working_precision(self.bits + _SPARE_BITS):
            if self._variables:
                self._y = dense.middles(
                    self._y + (self._basis * _long(change.shift[:, None])).entries()
                )
                self._basis = (self._basis * _long(change.variables)).mid()
            for b, w in zip(self._order, itertools.chain(*change.blocks), strict=True):
                self._roots[b] = (self._roots[b] * _long(w)).mid()
            self.scale = (self.scale * change.scale).mid()
            self._share = (self._share * change.residual).mid()
        self._refresh(local.spectra, local.kappa)
        return steps < _MOST_STEPS or change.amplification > 10

    def moments(self) -> dict[int, Any]:
        """y, exactly, by variable."""
        return {0: arb(1), **dict(zip(self._variables, self._y, strict=True))}

    def value(self) -> Any:
        """The objective at y."""
        with working_precision(self.bits):
            y = self.moments()
            return sum((c * y.get(v, 0) for v, c in self._costs.items()), arb(0))

    def is_feasible(self, slack: Any = 0) -> bool:
        """Whether it is proved that every block Z(y) + slack is positive definite."""
        y = self.moments()
        with working_precision(self.bits):
            for terms, w in zip(self._terms, self._roots, strict=True):
                z = _matrix(terms, y, w.nrows()) + _identity(w.nrows()) * slack
                # A slack that outweighs the block's small eigenvalues calls for another basis.
                if not _is_definite(w.transpose() * z * w) and not (
                    log2(slack) + 2 * max(map(log2, w.entries())) > 20 and _has_factor(z)
                ):
                    return False
        return True

    def squares(self, bits: int) -> tuple[list[Any], dict[int, Any]]:
        """Positive X, and the form objective + Σ tr(X Z(y)), in balls.

        Its coefficients are refined to `bits` below the gap, towards zero where X has room for
        that, and else towards what the steps meant to leave of them.
        """
        local = self._local
        gram = local.matrix @ local.matrix.T
        gram[np.diag_indices_from(gram)] *= 1 + 1e-14
        with working_precision(2 * self.bits + bits):
            self._convert_data()
            inner = dense.lengthened(local.point)
            form = self._form(duals := self._duals(inner))
            size = arb(2) ** -bits * self.scale
            unit = arb("inf")
            while True:
                misses = [
                    form.get(v, 0) - self._share * self._first_residual.get(v, 0)
                    for v in self._variables
                ]
                if all(abs(arb(miss).mid()) < size for miss in misses):
                    break
                seen = (arb_mat([misses]) * self._basis * (1 / self.scale)).mid().entries()
                before, unit = unit, arb(2) ** max(map(log2, seen))
                if not 16 * unit < before:
                    break
                move = np.linalg.solve(gram, [float(x / unit) for x in seen]) @ local.matrix
                moved = dense.middles(inner - move.astype(object) * unit)
                if not local.least(moved.astype(float)) > 1e-6:
                    break
                form = self._form(duals := self._duals(inner := moved))
        return duals, form

    def _convert_data(self) -> None:
        """The data at FLINT's precision: each block as the terms (j, k, c) of each variable."""
        if self._known_bits >= ctx.prec:
            return
        self._known_bits = 2 * ctx.prec
        with working_precision(self._known_bits):
            convert = cache(lambda c: ball(c).real)
            self._costs = {v: convert(c) for v, c in self._objective.items()}
            self._terms: list[dict[int, list[tuple[int, int, Any]]]] = [{} for _ in self._blocks]
            for terms, block in zip(self._terms, self._blocks, strict=True):
                for (j, k), form in block.items():
                    for v, c in form.items():
                        terms.setdefault(v, []).append((j, k, convert(c)))

    def _duals(self, inner: np.ndarray) -> list[Any]:
        """X, from its entries in the steps' basis."""
        duals = list(self._roots)
        for b, x in zip(self._order, itertools.chain(*self._local.stacks(inner)), strict=True):
            w, middle = self._roots[b], _long(x)
            duals[b] = w * (middle + middle.transpose()) * w.transpose() * (self.scale / 2)
        return duals

    def _form(self, duals: list[Any]) -> dict[int, Any]:
        form = dict(self._costs)
        for terms, dual in zip(self._terms, duals, strict=True):
            x = dual.tolist()
            for v, own in terms.items():
                parts = (c * (x[j][k] + x[k][j] if j < k else x[j][j]) for j, k, c in own)
                form[v] = sum(parts, form.get(v, arb(0)))
        return form

    def _refresh(self, spectra: list[np.ndarray], kappa: float) -> None:
        """Compute the program in the present basis, to the last bit of a float."""
        basis, y = self._basis, self.moments()
        reach = max([0, *map(log2, self._y), *map(log2, basis.entries())])
        spread = max(
            2 * max(map(log2, w.entries()))
            + max(log2(c) for own in terms.values() for *_, c in own)
            for w, terms in zip(self._roots, self._terms, strict=True)
        )
        costs = max(map(log2, self._costs.values()), default=0) - log2(self.scale)
        self.bits = _SPARE_BITS + reach + max(spread, costs, 0)
        with working_precision(self.bits):
            self._convert_data()
            constants, parts = [], []
            for b in self._order:
                terms, w = self._terms[b], self._roots[b]
                constants.append(_floats(w.transpose() * _matrix(terms, y, w.nrows()) * w))
                parts.append(self._turned(terms, w))
            objective = np.zeros(0)
            if self._variables:
                row = arb_mat([[self._costs.get(v, 0) for v in self._variables]])
                objective = _floats(row * basis * (1 / self.scale))[0]
        self._local = LocalSdp(objective, flat(constants), np.hstack(parts), spectra, kappa)

    def _turned(self, terms: dict[int, list[tuple[int, int, Any]]], w: Any) -> np.ndarray:
        """The entries of Wᵀ A W for each new variable, from the few rows that each old one has."""
        size, rows = w.nrows(), w.tolist()
        used = [(place, terms[v]) for place, v in enumerate(self._variables) if v in terms]
        result = np.zeros((len(self._variables), size, size))
        if used:
            upper = np.triu_indices(size)
            places, entries = np.ravel_multi_index(upper, (size, size)).tolist(), []
            for _, own in used:
                touched = {j: n for n, j in enumerate({j: None for term in own for j in term[:2]})}
                small = arb_mat(len(touched), len(touched))
                for j, k, c in own:
                    small[touched[j], touched[k]] = small[touched[k], touched[j]] = c
                part = arb_mat([rows[j] for j in touched])
                whole = (part.transpose() * (small * part)).entries()
                entries += [whole[k] for k in places]
            old = self._basis.tolist()
            change = arb_mat([old[place] for place, _ in used]).transpose()
            turned = _floats(change * arb_mat(len(used), len(places), entries))
            result[:, *upper] = result[:, *upper[::-1]] = turned
        return result.reshape(len(result), size * size)


def _matrix(terms: dict[int, list[tuple[int, int, Any]]], y: dict[int, Any], size: int) -> Any:
    z = [[arb(0)] * size for _ in range(size)]
    for v in terms.keys() & y.keys():
        for j, k, c in terms[v]:
            z[j][k] = z[k][j] = z[j][k] + c * y[v]
    return arb_mat(z)


def _identity(size: int) -> Any:
    return arb_mat(size, size, 1)


def _long(array: np.ndarray) -> Any:
    return arb_mat(array.tolist())


def _floats(matrix: Any) -> np.ndarray:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def _has_factor(matrix: Any) -> bool:
    """Whether all matrices in these balls are positive definite, however ill conditioned."""
    try:
        lower = arb_mat(dense.cholesky(np.array(matrix.mid().tolist())).tolist())
    except np.linalg.LinAlgError:
        return False
    inverse = lower.solve(_identity(matrix.nrows()), algorithm="approx").mid()
    return _is_definite(inverse * matrix * inverse.transpose())


def _is_definite(matrix: Any) -> bool:
    """Whether all matrices in these balls are positive definite, by a margin for rounding."""
    entries, size = matrix.entries(), matrix.nrows()
    if not all(entries[k * (size + 1)] > 0 for k in range(size)):
        return False
    units = [entries[k * (size + 1)].rsqrt() for k in range(size)]
    scaled = [x * units[k // size] * units[k % size] for k, x in enumerate(entries)]
    if not all(x.rad() < 1e-14 and abs(x) < 2 for x in scaled):
        return False
    return bool(np.linalg.eigvalsh(_floats(arb_mat(size, size, scaled)))[0] > 1e-12 * size)
