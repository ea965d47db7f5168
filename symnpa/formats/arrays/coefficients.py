"""Rows and arrays of coefficients, whichever file they come from, as inequalities."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symnpa.bell import arrays
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.inequality import Inequality
from symnpa.bell.layouts import party_list
from symnpa.bell.observed import Observed
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.formats.options import Options
from symnpa.formats.ordering import OUTCOME, SETTING, indices, ordering
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import Number
from symnpa.numbers.arrays import BYTES_PER_ENTRY, exact_array


def completed(options: Options, shape: tuple[int, ...], found: str) -> Options:
    """The options for an array of this shape, with what the shape itself settles.

    With two axes a party, it gives the scenario of "fp". With one axis a party, the other layouts
    have Alice on the first by their definition. A behaviour is in "fp" unless it is said not to be,
    and an array of it has the axes P[a, b, …, x, y, …].
    """
    if options.is_behaviour:
        options = replace(options, layout=options.layout or "fp")
        parties = options.scenario.parties if options.scenario else max(2, len(shape) // 2)
        if options.layout == "fp" and len(shape) == 2 * parties:
            options = replace(options, order=options.order or "outcomes,settings")
    if options.scenario is None and options.layout == "fp" and options.order and len(shape) >= 4:
        keys = indices(options.order, len(shape) // 2)
        usual = [(party, kind) for kind in (OUTCOME, SETTING) for party in range(len(shape) // 2)]
        if len(keys) == len(shape) and sorted(keys) == sorted(usual):
            sizes = [shape[keys.index(key)] for key in usual]
            options = replace(options, scenario=arrays.scenario_from_shape(sizes, "fp"))
    scenario, layout = options.scenario, options.layout
    if options.order is None and scenario and layout and layout != "fp":
        expected = arrays.table_shape(scenario, layout)
        if _squeezed(shape) == _squeezed(expected):
            options = replace(options, order=PARTY_NAMES[: scenario.parties])
        else:
            found += f" (one {layout} table of {scenario} is {shape_text(expected)})"
    keys_needed = ["scenario", "layout", "order", "direction"]
    if scenario is None and layout not in (None, "fp") and len(_squeezed(shape)) > 1:
        keys_needed.remove("order")
    options.require(found, *keys_needed)
    return options


def is_one(shape: tuple[int, ...], options: Options) -> bool:
    """Whether an array of this shape holds one inequality."""
    return _reading(shape, options) is not None


def misfit(shape: tuple[int, ...], options: Options) -> InputError:
    """The error for an array that is no inequality under these options."""
    scenario, layout, order = _settled(options)
    wanted, shape = ordering(scenario, layout, order), _squeezed(shape) or (1,)
    message = (
        f"found {shape_text(shape)} numbers, but --layout {layout} --order {order} has "
        f"{shape_text(wanted.axes)} in the scenario {scenario}"
    )
    if len(wanted.axes) > 1:
        message += f", or rows of {len(wanted.places)}"
    if wanted.fits(shape[::-1]):
        message += ". The array looks transposed: change --order"
    elif shape[-1] == len(wanted.places) + 1 and options.bound is None and not options.is_behaviour:
        message += ". If a column holds the bound, give --bound first or --bound last"
    return InputError(message)


def from_coefficients(coefficients: Any, options: Options) -> Inequality:
    """The inequality of one row or one array."""
    table, bound = _placed(exact_array(coefficients), options)
    scenario, layout, _ = _settled(options)
    if bound == "constant":
        bound = _take_constant(table) if layout in ("fc", "cg") else 0
    assert not isinstance(bound, str)
    return arrays.table_inequality(
        table, scenario, layout, minimize=options.minimize, claimed_bound=bound
    )


def observed_array(values: Any, options: Options) -> Observed:
    """The probabilities or counts of one row or one array."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    require_memory(array.size * BYTES_PER_ENTRY, f"an array of {array.size:,} numbers")
    # Unlike astype, this keeps each float's own precision in sight.
    entries = np.fromiter(array.flat, object, array.size).reshape(array.shape)
    scenario, layout, _ = _settled(options)
    return Observed.of(_placed(entries, options)[0], scenario, layout)


def _placed(array: np.ndarray, options: Options) -> tuple[np.ndarray, Number | str | None]:
    """The numbers as the table of their layout, and the bound."""
    reading = _reading(array.shape, options)
    if reading is None:
        raise misfit(array.shape, options)
    scenario, layout, _ = _settled(options)
    values, bound = array.ravel(), options.bound
    if bound in ("first", "last"):
        bound, values = (values[0], values[1:]) if bound == "first" else (values[-1], values[:-1])
    padded, places = reading
    table = np.zeros(arrays.table_shape(padded, layout), dtype=object)
    table.flat[places] = values
    if padded != scenario:
        table = _unpadded(table, padded, scenario, options.is_behaviour)
    return table, bound


def shape_text(shape: Sequence[int]) -> str:
    return " × ".join(map(str, shape))


def _settled(options: Options) -> tuple[Scenario, str, str]:
    assert options.scenario and options.layout and options.order is not None
    arrays.require_layout(options.scenario, options.layout)
    return options.scenario, options.layout, options.order


def _reading(shape: tuple[int, ...], options: Options) -> tuple[Scenario, np.ndarray] | None:
    """The scenario whose table an array of this shape fills, and the places that it fills."""
    scenario, layout, order = _settled(options)
    shape = _squeezed(shape)
    if options.bound in ("first", "last"):
        if len(shape) != 1:
            return None
        shape = (shape[0] - 1,)
    wanted = ordering(scenario, layout, order)
    if wanted.fits(shape):
        return scenario, wanted.places
    bounded = options.bound not in (None, "constant") and layout in ("fc", "cg")
    if bounded and "," not in order and shape == (len(wanted.places) - 1,):
        return scenario, wanted.places[1:]  # the bound takes the place of the constant
    if layout == "fp" and math.prod(shape) == math.prod(behaviour_shape(scenario)):
        padded = arrays.scenario_from_shape(behaviour_shape(scenario), "fp")
        wanted = ordering(padded, layout, order)
        return (padded, wanted.places) if wanted.fits(shape) else None
    return None


def _unpadded(
    table: np.ndarray, padded: Scenario, scenario: Scenario, is_behaviour: bool
) -> np.ndarray:
    kept = [
        [a < outcomes[x] for x, a in party_list(most, "fp")]
        for most, outcomes in zip(padded.outcomes, scenario.outcomes, strict=True)
    ]
    smaller = table[np.ix_(*kept)]
    if np.count_nonzero(smaller) != np.count_nonzero(table):
        what = "a nonzero entry" if is_behaviour else "a coefficient"
        raise InputError(f"there is {what} for an outcome that {scenario} lacks")
    return smaller


def _take_constant(table: np.ndarray) -> Number:
    """Move the constant to the other side of a comparison with zero."""
    constant, table.flat[0] = table.flat[0], 0
    return -constant


def _squeezed(shape: Sequence[int]) -> tuple[int, ...]:
    return tuple(size for size in shape if size != 1)
