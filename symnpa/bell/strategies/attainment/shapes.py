"""Any strategy as a pure state with projective measurements, and that in its least dimensions."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from symnpa.bell.polytopes.local import LocalBound
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.extraction.points import Point
from symnpa.bell.strategies.extraction.splitting import random_element, sweep
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import to_float

LARGEST_MIXTURE = 1024
"""In entries of the state."""
_NEGLIGIBLE = 1e-10
_NOISES = 3e-2, 1e-5


def projective(strategy: Strategy, scenario: Scenario) -> Point:
    """The first party holds the purification, and POVMs are dilated by Naimark's theorem."""
    columns = strategy._purification()
    columns = columns[:, np.linalg.norm(columns, axis=0) ** 2 > _NEGLIGIBLE]
    # Parties that the scenario lacks count as part of the purification.
    state = np.moveaxis(columns.reshape(*strategy.dimensions[: scenario.parties], -1), -1, 1)
    copies, state = state.shape[1], state.reshape(-1, *state.shape[2:])
    bases, labels = [], []
    for p, settings in enumerate(scenario.outcomes):
        unit = np.eye(1 if p else copies)
        frames = [_frame(np.kron(m, unit)) for m in strategy.measurements[p][: len(settings)]]
        size = max(len(outcomes) for _, outcomes in frames)
        rows = (np.pad(vectors, [(0, 0), (0, size - len(own))]) for vectors, own in frames)
        bases.append(np.array([np.vstack([r, null_space(r).conj().T]) for r in rows]))
        labels.append(np.array([np.pad(own, (0, size - len(own)), "edge") for _, own in frames]))
        state = np.pad(state, [(0, (size - d) * (q == p)) for q, d in enumerate(state.shape)])
    return Point(state / np.linalg.norm(state), bases, labels)


def _frame(effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns u with Σ |u⟩⟨u| = 1, and the outcome of each."""
    values, vectors = np.linalg.eigh(effects)
    outcomes, places = np.nonzero(values > _NEGLIGIBLE)
    return vectors[outcomes, :, places].T * np.sqrt(values[outcomes, places]), outcomes


def shared_randomness(local: LocalBound) -> Point:
    """Each party holds the number of the deterministic strategy that is played."""
    weights, strategies = zip(*local.mixture, strict=True)
    size, parties = len(weights), strategies[0].scenario.parties
    if size**parties > LARGEST_MIXTURE:
        raise TooLargeError("the local optimum mixes too many strategies")
    state = np.zeros((size,) * parties, dtype=complex)
    state[(np.arange(size),) * parties] = [to_float(w) ** 0.5 for w in weights]
    labels = [np.transpose([s.outcomes[p] for s in strategies]) for p in range(parties)]
    return Point(state, [np.tile(np.eye(size) + 0j, (len(own), 1, 1)) for own in labels], labels)


def smallest(
    point: Point,
    scenario: Scenario,
    is_as_good: Callable[[Point], bool],
    polished: Callable[[Point], Point],
) -> Point:
    """Without the measurements and the dimensions that it can do without."""
    for p, settings in enumerate(scenario.outcomes):
        for x in range(len(settings)):
            point = next(filter(is_as_good, _with_fixed_outcome(point, p, x)), point)
    for p in range(scenario.parties):
        parts = (q if is_as_good(q) else polished(q) for q in _parts(point, scenario, p))
        if part := next(filter(is_as_good, parts), None):
            return smallest(part, scenario, is_as_good, polished)
    return point


def _with_fixed_outcome(point: Point, party: int, setting: int) -> Iterator[Point]:
    outcomes = np.unique(point.labels[party][setting])
    for outcome in outcomes if len(outcomes) > 1 else ():
        labels = [own.copy() for own in point.labels]
        labels[party][setting] = outcome
        yield replace(point, labels=labels)


def _parts(point: Point, scenario: Scenario, party: int) -> Iterator[Point]:
    """The strategy on a subspace that a party's measurements keep, and the state reaches."""
    effects = {k: point.effect(*leaf) for k, leaf in enumerate(scenario.letters)}
    own = {k: m for k, m in effects.items() if scenario.letters[k][0] == party}
    matrices, size = list(own.values()), point.state.shape[party]
    state = np.moveaxis(point.state, party, -1)
    starts = np.linalg.eigh(random_element(matrices, size, np.random.default_rng(0)))[1]
    start = starts[:, np.linalg.norm(state.reshape(-1, size) @ starts.conj(), axis=0).argmax()]
    for noise in _NOISES:
        if len(rows := sweep(matrices, start, noise) @ start) == size:
            return
        part = np.moveaxis(state @ rows.conj().T, -1, party)
        letters = effects | {k: rows.conj() @ m @ rows.T for k, m in own.items()}
        yield Point.nearest(scenario, part / np.linalg.norm(part), letters)
