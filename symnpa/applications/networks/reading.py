"""Behaviours without settings, which are the usual ones in a network."""

import os
from contextlib import suppress
from typing import Any

import numpy as np

from symnpa.bell.networks.network import NetworkSource


def with_settings(behaviour: Any, network: NetworkSource) -> Any:
    """An array or a .npy file with one axis for each party gets their one setting each.

    Anything else is left to the usual readers, which also say what is wrong with it.
    """
    parties = len(set(filter(str.isalpha, str(network).upper())))
    with suppress(OSError, ValueError, EOFError, TypeError):
        is_file = isinstance(behaviour, str | os.PathLike) and str(behaviour).endswith(".npy")
        array = np.load(behaviour, mmap_mode="r") if is_file else behaviour
        array = np.array(array, dtype=object) if isinstance(array, list | tuple) else array
        if isinstance(array, np.ndarray) and _lacks_settings(array, parties):
            return array.reshape(*array.shape, *[1] * array.ndim)
    return behaviour


def _lacks_settings(array: np.ndarray, parties: int) -> bool:
    """The array has a say too, so that a wrong network is not taken for a wrong table."""
    if array.ndim % 2:
        return array.ndim > 1 or parties == 1
    if array.ndim != parties:
        return False
    sums = array.astype(float).sum(axis=tuple(range(parties // 2)))
    return not np.allclose(sums, 1)
