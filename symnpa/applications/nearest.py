"""The no-signalling behaviour under which observed counts are likeliest.

With counts n, the likelihood Σ n log p is greatest where p s = n, entry by entry, for some s ≥ 0
that is orthogonal to the differences of no-signalling behaviours. A primal-dual interior-point
method follows the solutions of p s = max(n, μ) while μ falls. Where counts are zero there may be
many maxima. The path ends at their centre, which has every symmetry of the counts.

The equations' condition grows as 1/μ², so they are solved in long floats. The answer is then right
to the last digit of a double, and a probability that vanishes is exactly zero.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from symnpa.bell.layouts import along_parties
from symnpa.bell.observed import (
    FLOAT_ROUNDING,
    Observed,
    as_behaviour,
    to_probabilities,
    white_noise,
)
from symnpa.bell.scenario import Scenario
from symnpa.errors import NoResultError
from symnpa.formats.behaviours import read_observed
from symnpa.limits import require_memory
from symnpa.numbers.flint_values import as_fmpq
from symnpa.progress import stage

# The last μ, over the least count. A probability may approach zero as slowly as √μ.
_END = Fraction(1, 10**40)
_ZERO = 1e-18
_UNLIKELY = 1e-6
_RESIDUAL = 1e-20
_MOST_STEPS = 1000
# While the equations' weights span less than this, doubles give a step that is good enough.
_MILD = 1e8
_BYTES_PER_ENTRY = 500


def nearest_behaviour(
    counts: Any, scenario: Scenario | str | None = None, **options: Any
) -> np.ndarray:
    """The no-signalling behaviour P[a, b, …, x, y, …] of greatest likelihood.

    >>> counts = [[[[40, 44]], [[10, 6]]], [[[10, 16]], [[40, 34]]]]
    >>> nearest_behaviour(counts).sum(axis=1)[:, 0].round(6).tolist()  # Alice's marginals
    [[0.5, 0.5], [0.5, 0.5]]

    Of several behaviours that are equally likely, it is the central one, which keeps the symmetry
    of the counts. `membership(counts, nearest=True)` also says how far the frequencies moved.

    Args:
        counts: How often each joint outcome occurred, as an array with those axes or as a file.
            Each choice of settings weighs as much as its sum, so frequencies weigh equally.
        scenario: Needed where the numbers of outcomes vary by setting.
        **options: The `layout`, `order`, `index`, `one_based` and `variable` of `load`.
    """
    found = estimate(read_observed(counts, scenario=scenario, **options)).behaviour
    return as_behaviour(found.table.astype(float), found.scenario)


@dataclass(frozen=True)
class Estimate:
    behaviour: Observed
    distance: float
    """The largest difference between a frequency and its probability."""
    chance: float | None
    """For whole counts, the p-value of no-signalling by the likelihood-ratio test."""

    @property
    def warnings(self) -> list[str]:
        if self.chance is None or self.chance >= _UNLIKELY:
            return []
        return [
            f"the counts signal more than chance explains (p < {_UNLIKELY:g}): check the "
            "order of the axes, and the experiment for drift"
        ]


def estimate(counts: Observed) -> Estimate:
    scenario, trials = counts.scenario, counts.trials()
    is_whole = all(n.denominator == 1 for n in counts.table.flat) and trials.max() > 1
    rounding = Fraction(0) if is_whole else counts.rounding
    behaviour = frequencies = Observed(scenario, counts.table / trials, rounding)
    if frequencies.defect() > min(rounding, FLOAT_ROUNDING):
        # What rounding has left of a zero is no count.
        noise = 0 if is_whole else min(rounding, FLOAT_ROUNDING) / 4
        weights = counts.table * (frequencies.table > noise)
        with stage("nearest behaviour"):
            behaviour = Observed.of(_likeliest(weights / weights.max(), scenario), scenario)
        behaviour = Observed(scenario, behaviour.table, max(behaviour.rounding, rounding))
    elif frequencies.table.min() < 0:
        behaviour = Observed(scenario, frequencies.table * (frequencies.table > 0), rounding)
    distance = float(abs(behaviour.table - frequencies.table).max())
    return Estimate(behaviour, distance, _chance(counts, behaviour) if is_whole else None)


def _chance(counts: Observed, behaviour: Observed) -> float:
    """By Wilks's theorem, which holds for many trials."""
    from scipy.special import chdtrc

    outcomes = counts.scenario.outcomes
    coordinates = math.prod(1 + sum(own) - len(own) for own in outcomes) - 1
    freedom = counts.table.size - math.prod(map(len, outcomes)) - coordinates
    expected, statistic = counts.trials() * behaviour.table, Fraction(0)
    for n, mean in zip(counts.table.flat, expected.flat, strict=True):
        # These terms have the same sum as n log(n/mean), and do not cancel.
        statistic += mean - n - (n and n * Fraction(_log(mean / n)))
    statistic = min(2 * abs(statistic), Fraction(10**300))
    return float(chdtrc(freedom, float(statistic))) if freedom else 1.0


def _log(x: Fraction) -> float:
    if abs(x - 1) < 0.5:
        return math.log1p(x - 1)
    return math.log(x.numerator or 1) - math.log(x.denominator)


def _likeliest(weights: np.ndarray, scenario: Scenario) -> np.ndarray:
    """The table of floats that maximises Σ weight · log p. The largest weight is 1."""
    changes = [to_probabilities(outcomes, "cg") for outcomes in scenario.outcomes]
    size = math.prod(len(change) for change in changes)
    require_memory(size**2 * _BYTES_PER_ENTRY, f"the likelihood in {size - 1:,} unknowns")
    least = min(w for w in weights.flat if w)
    end = least if weights.all() else least * _END
    with ctx.workprec(192 + 2 * int(1 / end).bit_length()):
        counts, last = _long(weights), arb(as_fmpq(end)).mid()
        p = _long(white_noise(scenario))
        s, mu = np.full(p.shape, (1 / p.max()).mid()), arb(1)
        for _ in range(_MOST_STEPS):
            target = np.maximum(counts, np.array(mu))
            error = np.max(abs(_floats(p * s / target - 1)))
            if mu == last and max(error, _residual(s, changes, last)) < _RESIDUAL:
                table = _floats(p)
                return np.where((table < _ZERO) & (weights == 0), 0.0, table)
            if error < 0.5 and mu > last:
                mu = max(last, (mu / 50).mid())
                target = np.maximum(counts, np.array(mu))
            dp = _newton_step(_middle(s / p), target / p, changes)
            ds = (target - s * dp) / p - s
            fall = max(-_floats(dp / p).min(), -_floats(ds / s).min())
            length = 1.0 if fall < 0.99 else 0.99 / fall
            p, s = _middle(p + dp * length), _middle(s + ds * length)
    raise NoResultError(f"the likelihood's maximum was not reached: its residual is {error:.1e}")


def _residual(s: np.ndarray, changes: list[np.ndarray], unit: arb) -> float:
    """How far s is from orthogonal to the differences of no-signalling behaviours."""
    return float(abs(_floats(_gradient(s, changes) / unit)).max())


def _gradient(table: np.ndarray, changes: list[np.ndarray]) -> np.ndarray:
    """The slope of Σ table · p along each Collins-Gisin coordinate."""
    return along_parties(table, [change.T for change in changes]).ravel()[1:]


def _newton_step(weights: np.ndarray, slopes: np.ndarray, changes: list[np.ndarray]) -> np.ndarray:
    """The no-signalling difference d that maximises Σ slope · d − Σ weight · d²/2."""
    shape, gradient = [len(change) for change in changes], _gradient(slopes, changes)
    is_mild = weights.max() < weights.min() * _MILD
    products = [np.einsum("ie,je->eij", c.astype(int), c.astype(int)) for c in changes]
    products = [m.reshape(len(m), -1).astype(object) for m in products]
    hessian = along_parties(_floats(weights) if is_mild else weights, products)
    axes = [*range(0, 2 * len(shape), 2), *range(1, 2 * len(shape), 2)]
    hessian = hessian.reshape(np.repeat(shape, 2)).transpose(axes)
    hessian = hessian.reshape(math.prod(shape), -1)[1:, 1:]
    if is_mild:
        step = list(map(arb, np.linalg.solve(hessian, _floats(gradient)).tolist()))
    else:
        right = arb_mat(gradient[:, None].tolist())
        step = arb_mat(hessian.tolist()).solve(right, algorithm="approx").entries()
    return along_parties(np.array([arb(0), *step]).reshape(shape), changes)


def _long(table: np.ndarray) -> np.ndarray:
    return np.frompyfunc(lambda q: arb(as_fmpq(q)).mid(), 1, 1)(table)


def _middle(table: np.ndarray) -> np.ndarray:
    return np.frompyfunc(arb.mid, 1, 1)(table)


def _floats(table: np.ndarray) -> np.ndarray:
    return table.astype(float)
