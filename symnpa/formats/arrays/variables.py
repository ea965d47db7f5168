"""Named arrays, as in NumPy's .npy and .npz files and MATLAB's .mat files."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from symnpa.algebra import Problem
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
from symnpa.formats.entry import Entry, ignoring, located, notice, without_numbers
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
    return ignoring(_entries(variables, options, ""), "one_based")


def _entries(variables: Variables, options: Options, prefix: str) -> list[Entry]:
    """Those of a file or of a struct, whose name is the `prefix`. Plain arrays come first."""
    variables = {k: v for k, v in variables.items() if isinstance(v, np.ndarray) and k[:2] != "__"}
    for pair in _GAMES:
        if options.variable is None and all(name in variables for name in pair):
            build = partial(_game, variables[pair[0]], variables[pair[1]], options)
            ignored = ["bound"] * (options.bound == "constant")
            return without_numbers([Entry(build, prefix[:-1], prefix[:-1])], options, *ignored)
    stated = {
        key: str(variables[key].item())
        for key in KEYS
        if key in variables and variables[key].size == 1
    }
    flag = options.bound
    options = options.described(stated).stating({"scenario": _scenario(variables)})
    bounds, options = _bounds([name for name in variables if name not in stated], options)
    structs = [name for name, value in variables.items() if _is_struct(value)]
    chosen, _, field = (options.variable or "").partition(".")
    if chosen in structs:
        return _struct_entries(
            prefix + chosen, variables[chosen], replace(options, variable=field or None)
        )
    names = _coefficient_names(variables, options.variable, structs)
    found = [i for name in names for i in _split(prefix + name, variables[name], options, names)]
    title = stated.get("name", "") if "symnpa_version" in stated or prefix else None
    values: list[Any] = [options.bound] * len(found)
    if bounds and variables[bounds].size == len(found):
        values = [*map(exact, variables[bounds].ravel(order="F"))]
    elif bounds:
        count = (
            f"{prefix}{bounds} has {variables[bounds].size} bounds for {len(found)} inequalities"
        )
        if options.variable is None:
            raise InputError(count)
        notice(f"{count}, and is not used")
    entries = [
        Entry(
            partial(from_coefficients, array, replace(own, bound=bound)),
            name if title is None else title or name * bool(prefix),
            name,
            observed=partial(observed_array, array, own),
            ignored=("bound",) * (isinstance(flag, str) and bound != flag),
        )
        for (name, array, own), bound in zip(found, values, strict=True)
    ]
    failures = []
    for name in structs if options.variable is None else ():
        try:
            entries += _struct_entries(prefix + name, variables[name], options)
        except InputError as error:  # It may hold a script's settings.
            failures.append((name, error))
    if failures and not entries:
        raise failures[0][1]
    for name, failure in failures:
        notice(f"the struct {prefix}{name} is skipped: {failure}")
    return entries


def _game(distribution: np.ndarray, predicate: np.ndarray, options: Options) -> Problem:
    game = from_game(distribution, predicate, options.scenario)
    return game.minimized() if options.minimize else game


def _bounds(names: list[str], options: Options) -> tuple[str, Options]:
    """The variable of bounds, and the direction that its name states. A flag picks one of two."""
    names = [*filter(_BOUNDS.fullmatch, names)]
    sides = {"upper": "maximize", "lower": "minimize"}
    directions = {n: sides[side] for n in names for side in sides if side in n.lower()}
    fitting = [name for name in directions if directions[name] == options.direction]
    name = next(iter(fitting + names), "")
    if len(set(directions.values())) > 1 and not fitting:
        notice(f"of {' and '.join(directions)}, {name} is used: --maximize or --minimize chooses")
    return name, replace(options, direction=directions.get(name, options.direction))


def _is_struct(array: np.ndarray) -> bool:
    """Whether it is a struct, an array of them, or a cell array that starts with one."""
    first = array.flat[0] if array.dtype.kind == "O" and array.size else None
    return isinstance(first, dict) or (isinstance(first, np.ndarray) and _is_struct(first))


def _struct_entries(name: str, array: np.ndarray, options: Options) -> list[Entry]:
    """The fields of each struct are read like the variables of a file."""
    entries: list[Entry] = []
    for k, item in enumerate(array.ravel(order="F")):
        own = name if array.size == 1 else f"{name}[{k}]"
        if isinstance(item, dict):
            found = _entries(item, options, f"{own}.")
        elif isinstance(item, np.ndarray) and _is_struct(item):
            found = _struct_entries(own, item, options)
        else:
            raise InputError(f"cell {k} of {name} is not a struct, unlike the first")
        if array.size > 1 and bool(found) != bool(entries) and k:
            raise InputError(f"{name}[{k if entries else 0}] holds no array of coefficients")
        entries += found
    return entries


def array_entries(array: np.ndarray, options: Options) -> list[Entry]:
    """An array that is in no file, and whose entries may be any objects; or a stack's layers."""
    return [
        Entry(partial(from_coefficients, layer, own), observed=partial(observed_array, layer, own))
        for _, layer, own in _layers("", array, options, [])
    ]


def _coefficient_names(variables: Variables, chosen: str | None, structs: list[str]) -> list[str]:
    """The variables that are neither text, nor a lone number, nor a description of the others."""
    names = [
        name
        for name, value in variables.items()
        if value.dtype.kind in "biufcO"
        and not (name in KEYS or name in _SIZES or name in structs or _BOUNDS.fullmatch(name))
        and (value.size > 1 or value.dtype.kind == "O" or name in ("", "coefficients"))
    ]
    if chosen is not None and chosen not in names:
        raise InputError(f"there is no array '{chosen}': choose from {', '.join(names + structs)}")
    return names if chosen is None else [chosen]


def _split(
    name: str, array: np.ndarray, options: Options, names: list[str]
) -> Iterator[tuple[str, np.ndarray, Options]]:
    """The inequalities in a variable: itself, the cells of a cell array, or a stack's layers."""
    if array.dtype.kind == "O":
        for k, cell in enumerate(array.ravel(order="F")):
            if not isinstance(cell, np.ndarray) or cell.dtype.kind not in "biufcO":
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
