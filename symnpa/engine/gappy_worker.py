"""The program that serves requests through gappy.

GAP's library takes over signal handlers and standard output, and cannot be restarted, so it gets
a Python process of its own.
"""

import os
import shutil
import sys
from pathlib import Path

from symnpa.resources import resource


def gap_root() -> str | None:
    """The folder of the system's GAP library: GAP_ROOT, or the one beside the `gap` command."""
    if root := os.environ.get("GAP_ROOT"):
        return root
    prefixes = [Path(command).resolve().parents[1] for command in [shutil.which("gap")] if command]
    roots = (prefix / "share" / "gap" for prefix in [*prefixes, Path("/usr")])
    return next((str(root) for root in roots if (root / "lib" / "init.g").is_file()), None)


def serve() -> None:
    """Answer one request a line, as `Symnpa.Serve` does in the embedded GAP."""
    from gappy.core import Gap

    folder = str(resource("gap"))
    gap = Gap(gap_root=gap_root(), workspace=None, autoload=False)
    for package in ("smallgrp", "primgrp", "transgrp", "digraphs"):
        gap.LoadPackage(package, False)
    gap.Read(os.path.join(folder, "init.g"))
    gap.eval("Symnpa.Load")(folder)
    answer = gap.eval("Symnpa.Answer")
    os.write(1, b"\n@null\n")
    for request in sys.stdin:
        sys.stdout.write(f"\n@{answer(request)!s}\n")
        sys.stdout.flush()
