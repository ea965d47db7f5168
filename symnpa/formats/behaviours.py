"""Behaviours and counts, from the tables and arrays that may also hold coefficients."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.bell.observed import Observed
from symnpa.errors import InputError
from symnpa.formats.arrays.variables import array_entries
from symnpa.formats.entry import Entry, located, notice_ignored
from symnpa.formats.files import file_entries
from symnpa.formats.options import Options

_OPTIONS = ("scenario", "layout", "order", "index", "one_based", "variable")


def read_observed(source: Any, **given: Any) -> Observed:
    """The numbers of a file or an array, as they stand. The options are those of `load`."""
    if unknown := given.keys() - set(_OPTIONS):
        raise InputError(f"unknown option '{min(unknown)}': the options are {', '.join(_OPTIONS)}")
    index = given.pop("index", None)
    # A behaviour has no direction, so the readers must not ask for one.
    options = replace(Options.of(maximize=True, **given), is_behaviour=True)
    if not isinstance(source, str | os.PathLike):
        return _chosen(array_entries(_array(source), options), index)
    with located(str(source)):
        entries = file_entries(Path(os.path.expanduser(source)), options)
        observed = _chosen(entries, index)
        notice_ignored(entries, options)
        return observed


def _array(source: Any) -> np.ndarray:
    """Lists are not left to numpy, which would turn a large count beside a float into a float."""
    if np.ma.is_masked(source):
        raise InputError("the array has masked entries: fill them with numbers")
    try:
        array = np.asarray(source) if hasattr(source, "dtype") else np.array(source, dtype=object)
    except ValueError:
        array = np.empty(0)
    if not array.ndim or not array.size or isinstance(array.flat[0], list | tuple | np.ndarray):
        raise InputError(
            "a behaviour is a file, or an array P[a, b, …, x, y, …] with rows of equal lengths; "
            "outcomes that a setting lacks have the entry 0"
        )
    return array


def _chosen(entries: list[Entry], index: int | None) -> Observed:
    tables = [(entry.place, entry.observed) for entry in entries if entry.observed]
    if not tables:
        raise InputError(
            "found no behaviour: give a table or an array of probabilities or counts, "
            "with one plain number in each cell"
        )
    if index is None and len(tables) > 1:
        raise InputError(
            f"found {len(tables):,} behaviours: choose one with --index 0 to {len(tables) - 1}"
        )
    if index not in (None, *range(len(tables))):
        raise InputError(f"--index {index} is out of range: the last is {len(tables) - 1}")
    place, read = tables[index or 0]
    with located(place if len(tables) > 1 and not place.startswith("line") else ""):
        return read()
