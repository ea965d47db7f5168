"""The behaviour of a strategy with white noise and lossy detectors."""

import os
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from symnpa.applications.curves import as_float
from symnpa.applications.entropy.outcomes import Outcomes
from symnpa.bell.layouts import probability_index
from symnpa.bell.observed import Observed, as_behaviour, white_noise
from symnpa.bell.scenario import Scenario
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError
from symnpa.formats.arrays.strategies import holds_strategy, read_strategy
from symnpa.formats.behaviours import read_observed


def noisy_behaviour(
    strategy: Any,
    visibility: float = 1,
    efficiency: float | Sequence[float] = 1,
    keep: bool | str = False,
) -> np.ndarray:
    """The behaviour P[a, b, …, x, y, …] of a strategy with white noise and detector losses.

    >>> from symnpa import known_strategy
    >>> noisy_behaviour(known_strategy("chsh"), 0.9, 0.8, keep=True)[2, 2, 0, 0].round(6).item()
    0.04

    Args:
        strategy: A `Strategy`, or its behaviour as an array; or the file of either.
        visibility: The weight of the state against the maximally mixed one. For a behaviour, that
            is against equally likely outcomes.
        efficiency: The chance that a detector clicks: one number, or one for each party.
        keep: By default a missing click is binned with the outcome 0. With True it is kept as a
            further, last outcome; or only for some settings, given as in "B2".
    """
    noisy = with_noise(read_experiment(strategy), visibility, efficiency, keep)
    return as_behaviour(noisy.table.astype(float), noisy.scenario)


def read_experiment(source: Any, **options: Any) -> Strategy | Observed:
    if isinstance(source, str | os.PathLike) and holds_strategy(path := Path(source).expanduser()):
        return read_strategy(path)
    return source if isinstance(source, Strategy) else read_observed(source, **options)


def with_noise(
    source: Strategy | Observed, visibility: Any, efficiency: Any, keep: bool | str
) -> Observed:
    scenario = source.scenario
    if isinstance(source, Strategy):
        table = source.behaviour()[probability_index(scenario)]
        shares = (
            np.concatenate([np.trace(m, axis1=1, axis2=2).real for m in own]) / d
            for own, d in zip(source.measurements, source.dimensions, strict=True)
        )
        noise = reduce(np.multiply.outer, shares)
    else:
        source.require_behaviour()
        table, noise = source.table.astype(float), white_noise(scenario).astype(float)
    weight = chance(visibility, "visibility")
    table, outcomes, kept = weight * table + (1 - weight) * noise, [], _kept(keep, scenario)
    for party, clicks in enumerate(_efficiencies(efficiency, scenario)):
        pairs = [(d, (party, x) in kept) for x, d in enumerate(scenario.outcomes[party])]
        outcomes.append([d + is_kept for d, is_kept in pairs])
        losses = block_diag(*(_detector(d, clicks, is_kept) for d, is_kept in pairs))
        table = np.tensordot(table, losses, (0, 1))
    # A probability that vanishes may have been computed as a tiny number of either sign.
    return Observed.of(np.where(table < 1e-15, 0, table), Scenario(outcomes))


def chance(value: Any, what: str) -> float:
    if not 0 <= (found := as_float(value)) <= 1:
        raise InputError(f"the {what} lies between 0 and 1, not at {value}")
    return found


def with_key_setting(strategy: Strategy, raw: Outcomes, party: int) -> Strategy:
    """One more setting of a party, which guesses the raw key.

    For two symbols it is Helstrom's measurement, and for more the pretty good one.
    """
    vectors = strategy._purification().reshape(*strategy.dimensions, -1)
    branches = [vectors]
    for own in raw.readings:
        effects = strategy.measurements[own.party][own.setting]
        sums = [effects[np.equal(own.symbols, s)].sum(axis=0) for s in range(own.size)]
        moved = (np.tensordot(m, v, (1, own.party)) for v in branches for m in sums)
        branches = [np.moveaxis(v, 0, own.party) for v in moved]
    d = strategy.dimensions[party]
    whole, *parts = (np.moveaxis(v, party, 0).reshape(d, -1) for v in (vectors, *branches))
    states = [part @ whole.conj().T for part in parts]
    if len(states) == 2:
        values, basis = np.linalg.eigh(states[0] - states[1])
        guesses = [basis[:, values > 0] @ basis[:, values > 0].conj().T]
    else:
        values, basis = np.linalg.eigh(sum(states))
        root = (
            basis[:, values > 1e-6]
            / np.sqrt(values[values > 1e-6])
            @ basis[:, values > 1e-6].conj().T
        )
        guesses = [root @ state @ root for state in states[:-1]]
    measurements: list[list[Any]] = list(map(list, strategy.measurements))
    measurements[party].append(np.array([*guesses, np.eye(d) - sum(guesses)]))
    return Strategy(strategy.state, measurements)


def _efficiencies(given: Any, scenario: Scenario) -> list[float]:
    values = given.split(",") if isinstance(given, str) else np.ravel(given).tolist()
    if len(values) not in (1, scenario.parties):
        raise InputError(f"give one efficiency, or one for each of the {scenario.parties} parties")
    return [chance(value, "efficiency") for value in values] * (scenario.parties // len(values))


def _kept(keep: bool | str, scenario: Scenario) -> set[tuple[int, int]]:
    if not isinstance(keep, str):
        return {leaf[:2] for leaf in scenario.leaves if keep}
    readings = (Outcomes.read(word, scenario).readings[0] for word in keep.split())
    return {(own.party, own.setting) for own in readings}


def _detector(outcomes: int, clicks: float, is_kept: bool) -> np.ndarray:
    matrix = clicks * np.eye(outcomes + is_kept, outcomes)
    matrix[-1 if is_kept else 0] += 1 - clicks
    return matrix
