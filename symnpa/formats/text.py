"""A file's bytes, and its text however it was saved."""

import codecs
import io
import re
import zipfile
from pathlib import Path

from symnpa.errors import InputError
from symnpa.limits import allowed_bytes, require_memory

# A number of two characters becomes a Python string, and later an exact number.
_GROWTH = 40
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def largest_file() -> int:
    """The most bytes that a file may hold, once unpacked."""
    return allowed_bytes() // _GROWTH


def require_size(size: int) -> None:
    """Refuse data of more bytes than `largest_file`."""
    require_memory(size * _GROWTH, f"reading {size / 1e6:,.0f} MB or more", "Split the file")


def read_bytes(path: Path) -> bytes:
    """The contents of a file of bounded size."""
    try:
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(largest_file() + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    require_size(len(data))
    if not data:
        raise InputError("the file is empty")
    return data


def require_small_archive(data: bytes) -> None:
    """Refuse a zip archive that unpacks to too much."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_size(sum(member.file_size for member in archive.infolist()))


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or a code page.

    A code page matters only to titles and comments: a letter that it gets wrong is no number and
    no operator, and so is reported wherever it would change a result.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:400].count(0) > len(data[:400]) // 3:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\0\x1a")
    if re.search("[\0-\x08]", text):
        raise InputError(
            "the file is not text, and its name does not end in .npy, .npz, .mat or .xlsx"
        )
    return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text)
