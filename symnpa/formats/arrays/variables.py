"""Named arrays, as in NumPy's .npy and .npz files and MATLAB's .mat files."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from symnpa.bell import arrays
from symnpa.bell.games import from_game
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.arrays.coefficients import (
    completed,
    from_coefficients,
    is_one,
    misfit,
    observed_array,
    shape_text,
)
from symnpa.formats.entry import Entry, located
from symnpa.formats.options import KEYS, Options
from symnpa.formats.text import require_small_archive
from symnpa.limits import require_terms
from symnpa.numbers.parsing import exact

Variables = dict[str, np.ndarray]

_GAMES = (("prob_mat", "pred_mat"), ("distribution", "predicate"))
_BOUNDS = re.compile(r"(?:(?:local|classical)_?)?(?:upper|lower)?_?bounds?", re.IGNORECASE)
_SIZES = ("ins", "outs", "desc")


def numpy_variables(data: bytes) -> Variables:
    """The arrays of a .npz file, or the one array of a .npy file."""
    if data.startswith(b"PK"):
        require_small_archive(data)
    elif not data.startswith(b"\x93NUMPY"):
        raise InputError("not a NumPy file")
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        return {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except ValueError as error:
        if "pickle" in str(error):
            raise InputError(
                "an array holds Python objects: save it as floats or integers"
            ) from None
        raise


def variable_entries(variables: Variables, options: Options) -> list[Entry]:
    """A game, or each array of coefficients, with what the other variables state."""
    variables = {k: v for k, v in variables.items() if isinstance(v, np.ndarray) and k[:2] != "__"}
    for pair in _GAMES:
        if options.variable is None and all(name in variables for name in pair):
            distribution, predicate = (variables[name] for name in pair)
            return [Entry(partial(from_game, distribution, predicate, options.scenario))]
    stated = {
        key: str(variables[key].item())
        for key in KEYS
        if key in variables and variables[key].size == 1
    }
    options = options.described(stated).stating({"scenario": _scenario(variables)})
    bounds = next(
        (name for name in variables if name not in stated and _BOUNDS.fullmatch(name)), ""
    )
    for side, direction in (("upper", "maximize"), ("lower", "minimize")):
        if side in bounds.lower():
            options = replace(options, direction=direction)
    names = _coefficient_names(variables, options.variable)
    found = [item for name in names for item in _split(name, variables[name], options, names)]
    values: list[Any] = [options.bound] * len(found)
    if bounds and variables[bounds].size == len(found):
        values = [*map(exact, variables[bounds].ravel(order="F"))]
    elif bounds and options.variable is None:
        count = variables[bounds].size
        raise InputError(f"{bounds} has {count} bounds for {len(found)} inequalities")
    return [
        Entry(
            partial(from_coefficients, array, replace(own, bound=bound)),
            stated.get("name", "") if "symnpa_version" in stated else name,
            name,
            observed=partial(observed_array, array, own),
        )
        for (name, array, own), bound in zip(found, values, strict=True)
    ]


def array_entries(array: np.ndarray, options: Options) -> list[Entry]:
    """An array that is in no file, and whose entries may be any objects; or a stack's layers."""
    return [
        Entry(partial(from_coefficients, layer, own), observed=partial(observed_array, layer, own))
        for _, layer, own in _layers("", array, options, [])
    ]


def _coefficient_names(variables: Variables, chosen: str | None) -> list[str]:
    """The variables that are neither text, nor a lone number, nor a description of the others."""
    names = [
        name
        for name, value in variables.items()
        if value.dtype.kind in "biufcO"
        and not (name in KEYS or name in _SIZES or _BOUNDS.fullmatch(name))
        and (value.size > 1 or value.dtype.kind == "O" or name in ("", "coefficients"))
    ]
    if chosen is not None and chosen not in names:
        raise InputError(f"there is no array '{chosen}': choose from {', '.join(names)}")
    return names if chosen is None else [chosen]


def _split(
    name: str, array: np.ndarray, options: Options, names: list[str]
) -> Iterator[tuple[str, np.ndarray, Options]]:
    """The inequalities in a variable: itself, the cells of a cell array, or a stack's layers."""
    if array.dtype.kind == "O":
        for k, cell in enumerate(array.ravel(order="F")):
            if not isinstance(cell, np.ndarray) or cell.dtype.kind not in "biufc":
                raise InputError(f"cell {k} of {name} is not an array of numbers")
            yield from _split(f"{name}[{k}]", cell, options, names)
    else:
        yield from _layers(name, array, options, names)


def _layers(
    name: str, array: np.ndarray, options: Options, names: list[str]
) -> Iterator[tuple[str, np.ndarray, Options]]:
    with located(name):
        options = completed(options, array.shape, f"an array of {shape_text(array.shape)} numbers")
        if is_one(array.shape, options):
            yield name, array, options
        elif array.ndim > 1 and is_one(array.shape[1:], options):
            yield from ((name and f"{name}[{k}]", layer, options) for k, layer in enumerate(array))
        else:
            choice = f". To read one variable, give --variable {' or '.join(names[:8])}"
            raise InputError(f"{misfit(array.shape, options)}{choice * (len(names) > 1)}")


def _scenario(variables: Variables) -> Scenario | None:
    """From `ins` and `outs`, or from QETLAB's `desc`: numbers of outcomes, then of settings."""
    if "ins" in variables and "outs" in variables:
        sizes = [*variables["outs"].flat, *variables["ins"].flat]
    elif "desc" in variables and variables["desc"].dtype.kind in "iuf":
        sizes = [*variables["desc"].flat]
    else:
        return None
    counts = [*map(exact, sizes)]
    whole = [count for count in counts if isinstance(count, int) and count > 0]
    if len(whole) != len(counts) or len(whole) % 2:
        raise InputError("ins and outs, or desc, must count each party's settings and outcomes")
    require_terms(sum(whole), "this scenario")
    return arrays.scenario_from_shape(whole, "fp")
