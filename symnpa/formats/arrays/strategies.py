"""Strategies, from the .npz files that `Strategy.save` writes."""

from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import numpy as np

from symnpa.bell.scenario import PARTY_NAMES
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError
from symnpa.formats.arrays.variables import numpy_variables
from symnpa.formats.text import read_bytes


def read_strategy(path: Path) -> Strategy:
    """A file as `Strategy.save` writes it. A setting may also be given by its ±1 observable."""
    try:
        return _from_arrays(numpy_variables(read_bytes(path)))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except Exception:  # numpy and zipfile fail on a damaged file in every way.
        raise InputError(f"{path}: the file is damaged") from None


def _from_arrays(arrays: dict[str, np.ndarray]) -> Strategy:
    if not np.array_equal(arrays.get("version", 1), 1):
        raise InputError("it is not in version 1 of the format of strategies, which this one reads")
    settings = (takewhile(arrays.__contains__, (f"{p}{x}" for x in count())) for p in PARTY_NAMES)
    parties = list(takewhile(bool, map(list, settings)))
    if "state" not in arrays or not parties:
        raise InputError("a strategy is a .npz file with the arrays state, A0, A1, …, B0, B1, …")
    for name in sorted(arrays.keys() - {name for party in parties for name in party}):
        if name[0] in PARTY_NAMES and name[1:].isdecimal():
            raise InputError(f"it holds {name}, but not every party and setting before that")
    return Strategy(arrays["state"], [[arrays[name] for name in party] for party in parties])


def holds_strategy(path: Path) -> bool:
    """Whether it is a .npz file with a state and a measurement."""
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        return {"state.npy", "A0.npy"} <= set(archive.namelist())
    return False
