"""The two ways to run GAP: the passagemath-gap wheel's executable, and gappy."""

import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from symnpa.engine import workspace
from symnpa.errors import GapError, InputError
from symnpa.processes.child import Child, import_path, python_command
from symnpa.resources import resource

PACKAGES = ("smallgrp", "digraphs")


@dataclass(frozen=True)
class Launch:
    """One way to start GAP, which restores a workspace, saves one under `key`, or neither."""

    transport: str
    command: tuple[str, ...]
    restores: Path | None = None
    saves: Path | None = None
    key: str = ""

    def start(self) -> Child:
        if self.transport == "gappy":
            return Child(self.command, files={})
        return Child(self.command, directory=embedded_root())


def launches(memory: int) -> Iterator[Launch]:
    """The ways to start GAP, each to be tried if the last failed.

    The embedded GAP gets at most `memory` bytes; gappy sets a limit of its own.
    """
    choice = os.environ.get("SYMNPA_GAP", "").strip().lower()
    if choice not in ("", "gappy", "embedded"):
        raise InputError(f"SYMNPA_GAP must be gappy or embedded, not {choice!r}")
    if choice != "embedded" and find_spec("gappy") is not None:
        yield Launch("gappy", tuple(python_command("symnpa.engine.gappy_worker")))
    elif choice == "gappy":
        raise InputError(
            "SYMNPA_GAP is gappy, but gappy is not installed: see docs/reference/gap.md"
        )
    if choice != "gappy":
        yield from _embedded(memory)


def _embedded(memory: int) -> Iterator[Launch]:
    root = embedded_root()
    executable = root / "gap"
    status = executable.stat()
    options = ("-q", "-r", "-A", "-n", "--quitonbreak", "-o", "0", "-K", f"{memory >> 20}m")
    # GAP would split the root's path at any semicolon, so it is started in that folder instead.
    gap = (str(executable), "-l", "./", *options)
    load = "".join(f'LoadPackage("{name}", false : OnlyNeeded);;' for name in PACKAGES)
    key = f"{zlib.crc32(repr((gap[:3], status.st_size, status.st_mtime, load)).encode()):08x}"
    folder = resource("gap")
    serve = f"Read({_quoted(folder / 'init.g')}); Symnpa.Load({_quoted(folder)}); Symnpa.Serve();"

    if saved := workspace.find(key):
        yield Launch("embedded", (*gap, "-L", str(saved), "-c", serve), restores=saved)
    if draft := workspace.draft(key):
        save = f"SaveWorkspace({_quoted(draft)});;"
        yield Launch("embedded", (*gap, "-c", load + save + serve), saves=draft, key=key)
    yield Launch("embedded", (*gap, "-c", load + serve))


def embedded_root() -> Path:
    """The wheel's folder `gap`. Importing it by name could find a checkout's `gap` instead."""
    for entry in import_path():
        root = Path(entry, "gap").absolute()
        if (root / "gap").is_file() and (root / "lib" / "init.g").is_file():
            return root
    raise GapError("GAP was not found. Install it with: pip install passagemath-gap")


def _quoted(path: Path) -> str:
    """A path as a GAP string, with every byte as an octal escape unless it is plainly safe."""
    characters = (
        chr(byte) if bytes([byte]).isalnum() or byte in b"/._-" else f"\\{byte:03o}"
        for byte in os.fsencode(path)
    )
    return '"' + "".join(characters) + '"'
