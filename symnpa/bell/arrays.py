"""Bell expressions as arrays of coefficients.

A layout gives each party a list of operators. A *table* has one axis a party, running over that
list, and stands for the sum of its entries times the products of those operators.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.coordinates import coefficient_table, require_behavioural
from symnpa.bell.inequality import Inequality
from symnpa.bell.layouts import from_letters, in_basis, party_list, probability_index, to_letters
from symnpa.bell.scenario import Scenario
from symnpa.bell.written import Written
from symnpa.errors import InputError
from symnpa.limits import require_memory, require_terms
from symnpa.numbers.algebraic import to_float
from symnpa.numbers.arrays import BYTES_PER_ENTRY, exact_array

LAYOUTS = ("fp", "fc", "cg", "xor")
_LONG_NAMES = {"probability": "fp", "correlator": "fc", "collins-gisin": "cg"}


def from_array(
    array: Any,
    layout: str,
    scenario: Scenario | str | None = None,
    *,
    minimize: bool = False,
    bound: Any = None,
) -> Inequality:
    """The inequality with these coefficients, for any number of parties.

    Args:
        array: The coefficients, as floats or exact numbers.
        layout: In "fp", the entry (a, b, …, x, y, …) multiplies P(a b…|x y…). In "xor", (x, y, …)
            multiplies ⟨Ax By …⟩. "fc" puts the identity before each party's observables, and "cg"
            before its projectors A(a|x) of all outcomes but the last, with a fastest.
        scenario: Needed for "cg", and where the numbers of outcomes vary by setting.
        minimize: Seek the least value.
        bound: The local bound, if it is known.
    """
    layout, values = layout_named(layout), exact_array(array)
    scenario = scenario_from_shape(values.shape, layout) if scenario is None else Scenario(scenario)
    require_layout(scenario, layout)
    shape = behaviour_shape(scenario) if layout == "fp" else table_shape(scenario, layout)
    if values.shape != shape:
        raise InputError(
            f"in the layout {layout}, the scenario {scenario} needs an array of shape {shape}, "
            f"not {values.shape}"
        )
    table = values[probability_index(scenario)] if layout == "fp" else values
    if np.count_nonzero(table) != np.count_nonzero(values):
        raise InputError(f"the array has a coefficient for an outcome that {scenario} lacks")
    return table_inequality(table, scenario, layout, minimize=minimize, claimed_bound=bound)


def to_array(inequality: Inequality, layout: str, *, exact: bool = False) -> np.ndarray:
    """The coefficients of an `inequality` in a `layout` of `from_array`: floats, unless `exact`.

    Many "fp" arrays agree on all no-signalling behaviours; this is the one of least norm when all
    of a party's settings have equally many outcomes. It has every symmetry of the expression.
    """
    layout = layout_named(layout)
    array = table = to_table(inequality, layout)
    if layout == "fp":
        array = np.zeros(behaviour_shape(inequality.scenario), dtype=object)
        array[probability_index(inequality.scenario)] = table
    return array if exact else np.array(np.frompyfunc(to_float, 1, 1)(array), dtype=float)


def layout_named(name: str) -> str:
    """The short name of a layout."""
    key = str(name).strip().lower()
    if (key := _LONG_NAMES.get(key, key)) not in LAYOUTS:
        raise InputError(f"unknown layout '{name}': the layouts are {', '.join(LAYOUTS)}")
    return key


def require_layout(scenario: Scenario, layout: str) -> None:
    """Refuse a layout of ±1 observables where a setting has more than two outcomes."""
    if layout in ("fc", "xor") and max(map(max, scenario.outcomes)) > 2:
        raise InputError(f"the layout {layout} needs two outcomes a setting, not {scenario}")


def scenario_from_shape(shape: Sequence[int], layout: str) -> Scenario:
    """The scenario of an array of this shape."""
    if layout == "cg":
        raise InputError("the shape of a Collins-Gisin array does not fix its scenario: give one")
    if layout != "fp":
        return Scenario([[2] * (size - (layout == "fc")) for size in shape])
    parties, odd = divmod(len(shape), 2)
    if odd:
        raise InputError(f"an fp array has two axes a party, and this one has {len(shape)}")
    return Scenario([[d] * m for d, m in zip(shape[:parties], shape[parties:], strict=True)])


def table_shape(scenario: Scenario, layout: str) -> tuple[int, ...]:
    """The length of each party's list."""
    return tuple(len(party_list(outcomes, layout)) for outcomes in scenario.outcomes)


def from_table(table: np.ndarray, scenario: Scenario, layout: str) -> Polynomial:
    """The polynomial of an exact table. Beyond two outcomes, "fc" lists A(a|x) − A(a+1|x)."""
    letters = in_basis(table, [to_letters(outcomes, layout) for outcomes in scenario.outcomes])
    places = np.argwhere(letters)
    require_terms(len(places), "this array")
    first = [party[0] - 1 for party in scenario.algebra.factor_letters]
    words = (
        tuple(f + k for f, k in zip(first, place, strict=True) if k) for place in places.tolist()
    )
    return Polynomial(scenario.algebra, dict(zip(words, letters[tuple(places.T)], strict=True)))


def table_inequality(
    table: np.ndarray, scenario: Scenario, layout: str, **fields: Any
) -> Inequality:
    """The inequality of an exact table, which it shows as given; `fields` are its other ones."""
    objective = from_table(table, scenario, layout)
    return Inequality(objective, _written=(Written(objective, layout, table.copy()),), **fields)


def to_table(inequality: Inequality, layout: str) -> np.ndarray:
    """The exact table of an inequality's expression."""
    require_behavioural(inequality, "an array of coefficients")
    scenario = inequality.scenario
    require_layout(scenario, layout)
    size = math.prod(table_shape(scenario, layout))
    require_memory(size * BYTES_PER_ENTRY, f"an array of {size:,} coefficients")
    table = coefficient_table(inequality.objective, scenario)
    table = in_basis(table, [from_letters(outcomes, layout) for outcomes in scenario.outcomes])
    if layout != "xor":
        return table
    correlators = table[(slice(1, None),) * scenario.parties]
    if np.count_nonzero(correlators) != np.count_nonzero(table):
        raise InputError("the layout xor holds no marginal and no constant: use fc")
    return correlators
