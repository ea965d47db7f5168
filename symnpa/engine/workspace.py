"""The cache of GAP's saved workspace, from which it starts several times faster.

A workspace holds GAP's library and packages, and none of our code. Its file name has a key for
the installation and a checksum of the contents, so that one rename publishes both.
"""

import os
import time
import zlib
from contextlib import suppress
from pathlib import Path

ABANDONED_SECONDS = 3600
UNUSED_SECONDS = 30 * 24 * 3600


def _folder() -> Path:
    if folder := os.environ.get("SYMNPA_CACHE"):
        return Path(folder).absolute()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "symnpa").absolute()


def _checksum(path: Path) -> str:
    checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return f"{checksum:08x}"


def find(key: str) -> Path | None:
    """The saved workspace of an installation, if there is one."""
    with suppress(OSError):
        return min(_folder().glob(f"gap-{key}-*.workspace"), default=None)
    return None


def is_intact(path: Path) -> bool:
    """Whether a workspace is as it was saved."""
    with suppress(OSError):
        return path.stem.endswith(_checksum(path))
    return False


def draft(key: str) -> Path | None:
    """A new file in which GAP may save a workspace, or None if the cache cannot be written."""
    with suppress(OSError):
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        path = _folder() / f"gap-{key}-{os.urandom(8).hex()}.draft"
        path.touch(mode=0o600, exist_ok=False)
        return path
    return None


def publish(path: Path, key: str) -> None:
    """Make a finished draft the installation's workspace, and clear out what is stale."""
    with suppress(OSError):
        if find(key) is None:
            path.replace(path.with_name(f"gap-{key}-{_checksum(path)}.workspace"))
        for suffix, seconds in (("draft", ABANDONED_SECONDS), ("workspace", UNUSED_SECONDS)):
            for other in path.parent.glob(f"gap-*.{suffix}"):
                if time.time() - other.stat().st_atime > seconds:
                    discard(other)
    discard(path)


def discard(path: Path) -> None:
    """Remove a file from the cache, if that is possible."""
    with suppress(OSError):
        path.unlink()
