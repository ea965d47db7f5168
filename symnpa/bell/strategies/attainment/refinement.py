"""Newton's method on a strategy's coordinates, with a Jacobian from differences of floats.

Optima often form a family, or are flat to a higher order. Coordinates are then pinned at simple
values until one point is left, which is algebraic. One pseudoinverse serves all the long steps,
as in `sdp.precision.newton`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

import numpy as np
from flint import arb

from symnpa.bell.strategies.attainment.chart import Chart
from symnpa.bell.strategies.attainment.equations import Equations
from symnpa.numbers import dense
from symnpa.numbers.flint_values import as_fmpq, log2, working_precision
from symnpa.progress import detail

# Of each pair, the second is for careful work.
_DIFFERENCE = 1e-5, 1e-15
_FLAT = 3e-6, 1e-13
_MOST_STEPS = 24, 60
_CAREFUL_BITS = 160
_SETTLED = 1e-13
_LONGEST_STEP = 0.3
_REACHES = 0.3, 0.03, 1e-3, 1e-5
"""How far a coordinate may move to be pinned, in its units."""
_SPARE_BITS = 64
_WINDOW = 400


@dataclass(frozen=True, eq=False)
class Stationary:
    """Coordinates and multipliers in floats, at or near a solution of the equations."""

    equations: Equations
    chart: Chart
    unknowns: np.ndarray
    careful: bool = False
    """Whether differences are taken in long arithmetic, which tells a weak curvature from none."""

    @classmethod
    def near(cls, equations: Equations, chart: Chart, careful: bool) -> "Stationary":
        """With the multipliers that fit best."""
        start = cls(
            equations, chart, np.append(chart.start, np.zeros(equations.multipliers)), careful
        )
        start = start._pinned({})
        if equations.multipliers:
            slopes = start.slopes(start._misses, range(len(chart.start), len(start.unknowns)))
            step = np.linalg.lstsq(slopes, start._at(start._misses), rcond=1e-4)[0]
            start.unknowns[len(chart.start) :] -= step
        return start

    @cached_property
    def units(self) -> np.ndarray:
        return np.append(self.chart.units, np.ones(self.equations.multipliers))

    @cached_property
    def free(self) -> list[int]:
        return [k for k in range(len(self.unknowns)) if k not in self.chart.fixed]

    def values(self, unknowns: np.ndarray) -> np.ndarray:
        return self.equations.values(self.chart, unknowns)

    def _misses(self, unknowns: np.ndarray) -> np.ndarray:
        return self.equations(self.chart, unknowns)

    def slopes(
        self, function: Callable[[np.ndarray], np.ndarray], places: Iterable[int]
    ) -> np.ndarray:
        """A column for each of these unknowns, in its units."""
        steps = np.diag(_DIFFERENCE[self.careful] * self.units)[list(places)]
        columns = [self._at(lambda x, h=h: function(x + h) - function(x - h)) for h in steps]
        shape = len(steps), len(self._at(function))
        return np.reshape(columns, shape).T / (2 * _DIFFERENCE[self.careful])

    def _at(self, function: Callable[..., np.ndarray]) -> np.ndarray:
        if not self.careful:
            return function(self.unknowns)
        with working_precision(_CAREFUL_BITS):
            return function(dense.lengthened(self.unknowns)).astype(float)

    @cached_property
    def _linearised(self) -> tuple[np.ndarray, np.ndarray]:
        """From misses to the step that removes them; and, as columns, the flat directions."""
        left, values, right = np.linalg.svd(self.slopes(self._misses, self.free))
        rank = (values > _FLAT[self.careful]).sum()
        inverse = np.zeros((len(self.unknowns), len(left)))
        inverse[self.free] = right[:rank].T / -values[:rank] @ left[:, :rank].T
        return inverse * self.units[:, None], right[rank:].T

    def settled(self) -> "Stationary | None":
        """At the nearest solution. The Jacobian is kept for as long as it serves well."""
        point = linear = self
        before = np.inf
        for _ in range(_MOST_STEPS[self.careful]):
            size = abs(misses := point._at(point._misses)).max()
            if size < _SETTLED and not self.careful:
                return point
            if size > before / 20 or self.careful:
                linear = point
            step, before = linear._linearised[0] @ misses, size
            if (length := abs(step / self.units).max()) < _SETTLED:
                return point if size < _FLAT[self.careful] else None
            point = replace(point, unknowns=point.unknowns + step * min(1, _LONGEST_STEP / length))
            if min(point.unknowns[list(self.chart.weights())]) <= 0:
                break
        return None

    def isolated(self) -> Iterator["Stationary"]:
        """Solutions of the same value, at which no coordinate can move."""
        if not (places := self._loose()):
            yield self
            return
        seen, least = [], self.values(self.unknowns)[0] - _SETTLED
        for reach in _REACHES:
            pins = {k: _simplest(self.unknowns[k], reach * self.units[k]) for k in places}
            moved = None if pins in seen else self._pinned(pins).settled()
            if moved and moved.values(moved.unknowns)[0] > least:
                yield from moved.isolated()
            seen.append(pins)

    def _pinned(self, pins: dict[int, Fraction]) -> "Stationary":
        chart, unknowns = replace(self.chart, fixed=self.chart.fixed | pins), self.unknowns.copy()
        unknowns[list(chart.fixed)] = list(chart.fixed.values())
        return replace(self, chart=chart, unknowns=unknowns)

    def _loose(self) -> list[int]:
        """Coordinates that tell the flat directions apart: if possible, ones that are whole.

        Weights come last, since the other entries enter beside them as squares.
        """
        places, weights = self.chart.free, self.chart.weights()
        rows, found = self._linearised[1][: len(places)], []
        is_whole = abs(self.unknowns - self.unknowns.round()) < 1e-6 * self.units
        merits = [1e-2 if k in weights else 10 if is_whole[k] else 1 for k in places]
        while (sizes := np.linalg.norm(rows, axis=1)).max(initial=0) > 1e-3:
            best = (sizes * (sizes > sizes.max() / 30) * merits).argmax()
            rows = rows - np.outer(rows @ rows[best], rows[best]) / sizes[best] ** 2
            found.append(places[best])
        return found

    def refined(self, bits: int, start: np.ndarray | None = None) -> tuple[np.ndarray, int]:
        """The unknowns in long arithmetic, and how many bits of the equations hold.

        Those are fewer than were asked if the iteration stalls.
        """
        x, reached = dense.lengthened(self.unknowns) if start is None else start, 0
        with working_precision(bits + 2 * _SPARE_BITS):
            x[list(self.chart.fixed)] = [arb(as_fmpq(q)).mid() for q in self.chart.fixed.values()]
        before = -1
        precision = bits if start is not None else min(bits, _WINDOW)
        while True:
            with working_precision(precision + 2 * _SPARE_BITS):
                misses = self._misses(x)
                reached = min(_accuracy(misses), precision + _SPARE_BITS)
                if reached >= bits or reached <= before + 4:
                    return x, reached
                window = min(_WINDOW, max(reached, 20), bits + 8 - reached)
                shift = arb(2) ** (reached - window)
                x = dense.middles(x + self._step(x, misses * shift, window) / shift)
            before, precision = reached, min(bits, reached + 2 * _WINDOW + _SPARE_BITS)
            detail(f"{reached * 3 // 10} digits")

    def _step(self, x: np.ndarray, misses: np.ndarray, window: int) -> np.ndarray:
        """Newton's step for misses of size 2^−window, to `window` bits, in short arithmetic."""
        with working_precision(2 * window + _SPARE_BITS):
            start, step, reached = dense.middles(x + 0), dense.middles(0 * x), window
            offset = misses - self._misses(start)
            while True:
                scale, before = arb(2) ** reached, reached
                change = self._linearised[0] @ (misses * scale).astype(float)
                step = dense.middles(step + change.astype(object) * (1 / scale))
                misses = dense.middles(self._misses(dense.middles(start + step)) + offset)
                if not before + 2 < (reached := _accuracy(misses)) < 2 * window:
                    return step


def _simplest(x: float, reach: float) -> Fraction:
    """A fraction within reach, whose denominator is about the least."""
    near = (Fraction(x).limit_denominator(2**k) for k in count())
    return next(q for q in near if abs(q - Fraction(x)) <= reach)


def _accuracy(misses: np.ndarray) -> int:
    return -log2(max(map(abs, misses)))
