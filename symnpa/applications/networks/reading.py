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
    with suppress(OSError, ValueError, EOFError):
        is_file = isinstance(behaviour, str | os.PathLike) and str(behaviour).endswith(".npy")
        array = np.load(behaviour, mmap_mode="r") if is_file else behaviour
        array = np.array(array, dtype=object) if isinstance(array, list | tuple) else array
        if isinstance(array, np.ndarray) and array.ndim == parties:
            return array.reshape(*array.shape, *[1] * parties)
    return behaviour
