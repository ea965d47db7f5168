"""numpy arrays of exact numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import BEYOND_FLOATS
from symnpa.numbers.parsing import exact

BYTES_PER_ENTRY = 200


def exact_array(array: Any) -> np.ndarray:
    """An array of exact numbers. Each distinct float is converted once."""
    if not isinstance(array, np.ndarray):
        array = np.array(array, dtype=object)
    require_memory(array.size * BYTES_PER_ENTRY, f"an array of {array.size:,} coefficients")
    array = np.asarray(array)
    if array.dtype.kind in "biu":
        return array.astype(object) * 1
    if array.dtype.kind == "f":
        values, places = np.unique(array, return_inverse=True)
        return np.array([*map(exact, values)], dtype=object)[places].reshape(array.shape)
    numbers = [exact(bool(c) if isinstance(c, np.bool_) else c) for c in array.flat]
    return np.array(numbers, dtype=object).reshape(array.shape)


def to_floats(table: np.ndarray) -> np.ndarray:
    """A table of exact real numbers in floats, each distinct number converted once."""
    try:
        floats = {c: float(c) for c in set(table.flat)}
    except OverflowError:
        raise InputError(BEYOND_FLOATS) from None
    return np.array([floats[c] for c in table.flat]).reshape(table.shape)


def converted(convert: Callable[[Any], Any], entries: np.ndarray) -> np.ndarray:
    """An object array with each entry converted. Entries that are one object are converted once."""
    distinct = {id(entry): entry for entry in entries.flat}
    images = {key: convert(entry) for key, entry in distinct.items()}
    flat = np.fromiter((images[id(entry)] for entry in entries.flat), object, entries.size)
    return flat.reshape(entries.shape)
