"""The exact no-signalling bound: a linear program in the probabilities P(a b…|x y…).

A probability is addressed by one (setting, outcome) of each party, so that all of them make a
table with one axis a party.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.coordinates import coefficient_table, on_leaves, require_behavioural
from symnpa.bell.discovery import bell_symmetries
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.optimum import optimise
from symnpa.bell.scenario import Scenario
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Number
from symnpa.progress import stage
from symnpa.sdp.linear_program import Row

LARGEST_TABLE = 300_000
LARGEST_PROGRAM = 50_000
# Below this many probabilities, solving is quicker than finding the symmetries.
_WORTH_REDUCING = 1000


def no_signalling_bound(inequality: Inequality) -> Number:
    """The largest value, or the least if minimising, of a no-signalling behaviour."""
    require_behavioural(inequality, "the no-signalling bound")
    scenario = inequality.scenario
    shape = tuple(map(sum, scenario.outcomes))
    _require_at_most(math.prod(shape), LARGEST_TABLE, "probabilities")
    with stage("no-signalling bound"):
        variables = np.arange(math.prod(shape)).reshape(shape)
        if variables.size > _WORTH_REDUCING:
            variables = table_orbits(bell_symmetries(inequality).generators, shape)
        size = int(variables.max()) + 1
        _require_at_most(size, LARGEST_PROGRAM, "probabilities that symmetry leaves distinct")
        forms = [_form(polynomial, scenario, variables) for polynomial in inequality.polynomials]
        equations = list(_equations(scenario, variables))
        return optimise(inequality, forms, equations, size, "no-signalling")[0]


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"the no-signalling bound takes up to {limit:,} {what}, not {count:,}")


def table_orbits(relabellings: Iterable[Sequence[int]], shape: tuple[int, ...]) -> np.ndarray:
    """The orbit of each probability. Averaging over G keeps a behaviour feasible and optimal."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    places = np.arange(math.prod(shape)).reshape(shape)
    starts = np.cumsum([0, *places.shape])
    strides = np.array(places.strides) // places.itemsize
    offsets = np.concatenate([np.arange(n) * s for n, s in zip(places.shape, strides, strict=True)])
    images = [places.ravel()]
    for g in relabellings:
        images.append(np.ravel(sum(np.ix_(*np.split(offsets[list(g)], starts[1:-1])))))
    heads = np.concatenate(images)
    edges = coo_array((np.ones(len(heads)), (np.tile(images[0], len(images)), heads)))
    return connected_components(edges, directed=False)[1].reshape(places.shape)


def _form(polynomial: Polynomial, scenario: Scenario, variables: np.ndarray) -> Row:
    table = coefficient_table(polynomial, scenario)
    for party, settings in enumerate(scenario.outcomes):
        table = on_leaves(table, party, settings)
    totals = np.zeros(variables.max() + 1, dtype=object)
    np.add.at(totals, variables.ravel(), table.ravel())
    return {j: c for j, c in enumerate(totals) if c}


def _equations(scenario: Scenario, variables: np.ndarray) -> Iterator[Row]:
    """Normalisation, then that each party's setting leaves the others' probabilities alone."""
    first_settings = variables[tuple(slice(settings[0]) for settings in scenario.outcomes)]
    yield dict(Counter(first_settings.ravel().tolist()))
    seen = {frozenset[tuple[int, int]]()}
    for party, settings in enumerate(scenario.outcomes):
        ends = np.cumsum(settings)
        table = np.moveaxis(variables, party, -1).reshape(-1, ends[-1])
        first, *others = np.split(table, ends[:-1], axis=1)
        for other in others:
            for places in np.unique(np.hstack([np.sort(first), np.sort(other)]), axis=0).tolist():
                counts = Counter(places[: settings[0]])
                counts.subtract(places[settings[0] :])
                if (row := frozenset(pair for pair in counts.items() if pair[1])) not in seen:
                    seen.add(row)
                    yield dict(sorted(row))
        # Those equations fix the last outcome of this party's later settings.
        variables = np.delete(variables, ends[1:] - 1, axis=party)
