"""Interior-point steps in floats, each of which ends by changing the basis.

The program is kept in the basis in which the current point is plain: y = 0, the matrices X and Z
are one diagonal matrix Λ near the identity (Nesterov and Todd's scaling), and the variables'
matrices are orthonormal. A step is then a projection, and is as well conditioned at a gap of
1e-100 as at the start. It is Mehrotra's step on the homogeneous embedding of Ye, Todd and Mizuno,
which needs no feasible point, and which runs off along a ray if there is no optimum.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.linalg

_SHARE = 0.95
"""Of the way to the boundary."""
_RESTORING = 0.3
"""Of the gap, which a restoring step leaves."""
_ROOM = 0.3
"""Of Λ, which a jump to a feasible point must leave."""


@dataclass
class Change:
    """From new coordinates to old: y = shift + variables · y′ and X = scale · W X′ Wᵀ.

    Also Z′ = Wᵀ Z W. `blocks` has one stack of matrices W for each size of block.
    """

    shift: np.ndarray
    variables: np.ndarray
    blocks: list[np.ndarray]
    scale: float = 1.0
    residual: float = 1.0
    """The factor by which the steps have shrunk the residual of X's equations."""

    @property
    def amplification(self) -> float:
        """By how much it magnifies the rounding in the data."""
        blocks = max(abs(w).max() for w in self.blocks) ** 2
        variables = abs(self.variables).max(initial=1)
        reach = max(variables, abs(self.shift).max(initial=0))
        return max(blocks * reach, variables / self.scale, self.scale)


class LocalSdp:
    """Maximise objective · y with constant + y · matrix ⪰ 0. Rows list the blocks' entries."""

    def __init__(
        self,
        objective: np.ndarray,
        constant: np.ndarray,
        matrix: np.ndarray,
        spectra: list[np.ndarray],
        kappa: float,
    ) -> None:
        self.objective, self.constant, self.matrix = objective, constant, matrix
        self.spectra, self.kappa = spectra, kappa
        units = [diagonal(np.ones(s.shape)) for s in spectra]
        self.change = Change(np.zeros(len(matrix)), np.eye(len(matrix)), units)

    def stacks(self, entries: np.ndarray) -> Iterator[np.ndarray]:
        """The matrices of each size in the last axis."""
        start = 0
        for count, size in (s.shape for s in self.spectra):
            part = entries[..., start : (start := start + count * size * size)]
            yield part.reshape(*entries.shape[:-1], count, size, size)

    @property
    def point(self) -> np.ndarray:
        """The entries of Λ."""
        return flat(list(map(diagonal, self.spectra)))

    def orthonormalise(self) -> bool:
        """False if the variables were so nearly dependent that this must be done again."""
        norms = np.linalg.norm(self.matrix, axis=1)
        unit = self.matrix / norms[:, None]
        lower = np.linalg.cholesky(unit @ unit.T + 1e-13 * np.eye(len(unit)))
        inverse = scipy.linalg.lapack.dtrtri(lower, lower=True)[0] / norms if len(unit) else lower
        self.matrix, self.objective = inverse @ self.matrix, inverse @ self.objective
        self.change.variables = self.change.variables @ inverse.T
        return bool(abs(inverse * norms).max(initial=0) < 1e3)

    def step(self, restores: bool) -> None:
        """One step, once the variables are orthonormal.

        The embedding ties the residuals to the gap, and so y may never become feasible. A step that
        `restores` leaves the embedding: it keeps τ and much of the gap, and aims at no residual.
        """
        a, a0, c, point, kappa = self.matrix, self.constant, self.objective, self.point, self.kappa
        z_miss, x_miss = point - a0, a @ point + c
        gap_miss, degree = kappa + a0 @ point, 1 + sum(s.size for s in self.spectra)
        v = c - a @ a0
        q = a0 + v @ a
        pivot = kappa + c @ c + np.sum((q - c @ a) ** 2)

        def direction(share: float, d: np.ndarray, e: float) -> tuple[np.ndarray, ...]:
            """Cut the residuals by `share`, with dX + dZ = d and dκ + κ dτ = e."""
            u = a @ (d + share * z_miss) + share * x_miss
            p = u @ a - share * z_miss
            dtau = 0 if restores else (e + share * gap_miss - c @ u + a0 @ (d - p)) / pivot
            dz = p + dtau * q
            return u + dtau * v, dz, d - dz, np.array([dtau, e - kappa * dtau])

        def reach(dz: np.ndarray, dx: np.ndarray, scalars: np.ndarray) -> float:
            return -1 / min(self.least(dz), self.least(dx), *scalars / [1, kappa], -1e-3)

        _, dz, dx, scalars = direction(1, -point, -kappa)
        centring = (1 - min(1, reach(dz, dx, scalars))) ** 3
        centring = max(centring, _RESTORING) if restores else centring
        level = centring * (point @ point + kappa) / degree
        targets = [
            (diagonal(2 * (level - s * s)) - x @ z - z @ x) / (s[:, :, None] + s[:, None])
            for s, x, z in zip(self.spectra, self.stacks(dx), self.stacks(dz), strict=True)
        ]
        share = 1 if restores else 1 - centring**2
        dy, dz, dx, scalars = direction(share, flat(targets), level - kappa - scalars.prod())
        length = min(1, _SHARE * reach(dz, dx, scalars))
        tau, kappa = [1, kappa] + length * scalars
        self.change.residual *= (1 - length * share) / tau
        self._move(length * dy / tau, (point + length * dz) / tau, (point + length * dx) / tau)
        self._rescale(kappa / tau)

    def jump(self) -> None:
        """Remove either side's residual at once, if that keeps well inside the cone."""
        a, point = self.matrix, self.point
        y, z, x = np.zeros(len(a)), point, point
        nearest = a @ (point - self.constant)
        if self.least((feasible := self.constant + nearest @ a) - point) > _ROOM - 1:
            y, z = nearest, feasible
        if self.least(move := -(a @ point + self.objective) @ a) > _ROOM - 1:
            x, self.change.residual = point + move, 0
        self._move(y, z, x)
        self._rescale(self.kappa)

    def least(self, move: np.ndarray) -> float:
        """The least eigenvalue of the matrices with these entries, relative to Λ."""
        pairs = zip(self.stacks(move), self.spectra, strict=True)
        scaled = (m / np.sqrt(s[:, :, None] * s[:, None]) for m, s in pairs)
        return min(np.linalg.eigvalsh(m).min() for m in scaled)

    def _move(self, y: np.ndarray, z: np.ndarray, x: np.ndarray) -> None:
        """Put the origin at y, and make z and x one diagonal matrix."""
        self.change.shift = self.change.shift + self.change.variables @ y
        bases, spectra = [], []
        for own_z, own_x in zip(self.stacks(z), self.stacks(x), strict=True):
            root_z, root_x = np.linalg.cholesky(own_z), np.linalg.cholesky(own_x)
            _, values, right = np.linalg.svd(root_z.swapaxes(1, 2) @ root_x)
            bases.append(root_x @ right.swapaxes(1, 2) / np.sqrt(values[:, None]))
            spectra.append(values)
        data = np.vstack([self.constant + y @ self.matrix, self.matrix])
        for stack, w in zip(self.stacks(data), bases, strict=True):
            turned = w.swapaxes(1, 2) @ stack @ w
            stack[:] = (turned + turned.swapaxes(2, 3)) / 2
        self.constant, self.matrix, self.spectra = data[0], data[1:], spectra
        self.change.blocks = [old @ w for old, w in zip(self.change.blocks, bases, strict=True)]

    def _rescale(self, kappa: float) -> None:
        """Bring Λ back to the size of the identity."""
        level = np.mean(np.concatenate([s.ravel() for s in self.spectra]) ** 2)
        self.spectra = [s / level**0.5 for s in self.spectra]
        self.constant, self.matrix = self.constant / level**0.5, self.matrix / level**0.5
        self.objective, self.kappa = self.objective / level, kappa / level
        self.change.blocks = [w / level**0.25 for w in self.change.blocks]
        self.change.scale *= level


def diagonal(values: np.ndarray) -> np.ndarray:
    return values[:, :, None] * np.eye(values.shape[1])


def flat(stacks: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([stack.ravel() for stack in stacks])
