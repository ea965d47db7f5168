"""The variables of a .mat file. SciPy can crash on a damaged one, so a child process reads it."""

import io
import re
import struct
import zlib
from typing import Any

import numpy as np

from symnpa.errors import InputError
from symnpa.formats.text import largest_file, require_size
from symnpa.processes.worker import call

_HEADER, _COMPRESSED = 128, 15


def matlab_variables(data: bytes) -> dict[str, Any]:
    """The variables, in the order of their names with numbers counted: M9 comes before M10.

    Sparse matrices are made dense at any depth, and a struct becomes an array of dictionaries.
    """
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("this is an HDF5 file: in MATLAB, save it again with -v7")
    _require_small_unpacked(data)
    variables = call(_loaded, data)
    sizes: list[int] = []
    return {name: _plain(variables[name], sizes) for name in sorted(variables, key=_natural)}


def _loaded(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    return loadmat(io.BytesIO(data))


def _plain(value: Any, sizes: list[int]) -> Any:
    """`sizes` holds one number, the size of all sparse matrices so far."""
    if hasattr(value, "toarray"):
        sizes[:] = [sum(sizes) + value.shape[0] * value.shape[1]]
        require_size(sizes[0])
        value = value.tocsc()
        value.check_format()
        return value.toarray()
    if type(value) is not np.ndarray or not value.dtype.hasobject:
        return value
    plain, fields = np.empty(value.shape, dtype=object), value.dtype.names
    for place in np.ndindex(value.shape):
        item = value[place]
        plain[place] = (
            {f: _plain(item[f], sizes) for f in fields} if fields else _plain(item, sizes)
        )
    return plain


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda match: match[0].zfill(20), name)


def _require_small_unpacked(data: bytes) -> None:
    """Refuse a file whose compressed variables are too large, before they are loaded."""
    tag = "<II" if data[_HEADER - 2 : _HEADER] == b"IM" else ">II"
    place, total = _HEADER, 0
    while data.startswith(b"MATLAB") and place + 8 <= len(data):
        kind, size = struct.unpack_from(tag, data, place)
        place += 8 + size
        if kind == _COMPRESSED:
            packed = data[place - size : place]
            total += len(zlib.decompressobj().decompress(packed, largest_file() + 1))
            require_size(total)
