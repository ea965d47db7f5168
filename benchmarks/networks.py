"""Quantum inflation: symnpa beside the package inflation, and the sizes for 2 to 8 copies.

Run it with the peers' interpreter, and with PYTHON naming one that has symnpa:

    PYTHON=.venv/bin/python .venv-peers/bin/python benchmarks/networks.py [values] [copies]

Exit status: 0 if all our values are right, else 1.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness.cases import FOLDER, our_python
from harness.measuring import Caps, use_threads
from harness.rows import measured, row

TRIANGLE, LINE = "AB BC CA", "AB BC"
LARGEST = "AABB+AACC+BBCC+AABC+ABBC+ABCC"
TOLERANCE = 2e-6
BEHAVIOURS = {
    "W": np.fromfunction(lambda a, b, c, *_: (a + b + c == 1) / 3, (2, 2, 2, 1, 1, 1)),
    "GHZ": np.fromfunction(lambda a, b, c, *_: (a == b) * (b == c) / 2, (2, 2, 2, 1, 1, 1)),
    "swapping": np.fromfunction(
        lambda a, b, c, x, y, z: (1 + (-1) ** (a + b + c + x * y + y * z)) / 8, (2,) * 6
    ),
}
CASES = [
    ("mermin:3", TRIANGLE, "2", 4),
    ("mermin:3", TRIANGLE, "2+local", 3.0850445),
    ("GHZ", TRIANGLE, "2", 0.4660963),
    ("W", TRIANGLE, "2", 0.8847153),
    ("W", TRIANGLE, "local", 0.8615828),
    ("W", TRIANGLE, LARGEST, 6 - 3 * 3**0.5),
    ("swapping", LINE, "2", 0.5),
]
# It has the triangle's symmetries, and no others.
SYMMETRIC = "A0 + B0 + C0 - A0 B0 C0"


def ours(command: str, problem: str, network: str, copies: int, level: str) -> list[str]:
    flags = ["--network", network, "--copies", str(copies), "-l", level, "--json"]
    return [our_python(), "-m", "symnpa", command, problem, *flags]


def values(caps: Caps, has_peer: bool) -> bool:
    """Our time for a behaviour includes its certificate."""
    row("problem", "network", "level", "symnpa", "time", "inflation and SDPA", "time")
    row(*["---"] * 7)
    are_right = True
    with tempfile.TemporaryDirectory() as folder:
        for name, network, level, expected in CASES:
            command, key, source = "bound", "value", name
            if name in BEHAVIOURS:
                command, key, source = "membership", "visibility", str(Path(folder, f"{name}.npy"))
                np.save(source, BEHAVIOURS[name])
            own, time = measured(ours(command, source, network, 2, level), caps)
            are_right &= abs(own.get(key, np.inf) - expected) < TOLERANCE
            peer = [sys.executable, str(FOLDER / "peers" / "with_inflation.py"), source, network]
            other, its_time = measured([*peer, "2", level], caps) if has_peer else ({}, "not run")
            found = (f"{x:.7f}" if x else "" for x in (own.get(key), other.get("value")))
            row(name, network, level, next(found), time, next(found), its_time)
    return are_right


def copies(caps: Caps) -> bool:
    row("copies", "group", "words", "moments", "variables", "blocks", "multiplicities", "time")
    row(*["---"] * 8)
    are_right = True
    for count in range(2, 9):
        found, time = measured(ours("blocks", SYMMETRIC, TRIANGLE, count, "2"), caps)
        are_right &= bool(found)
        keys = "group_order", "sequence_length", "moments", "variables"
        sizes = sorted((irrep["multiplicity"] for irrep in found.get("irreps", ())), reverse=True)
        counts = (f"{found.get(key, 0):,}" for key in keys)
        row(count, *counts, len(sizes), " ".join(map(str, sizes)), time)
    return are_right


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="values|copies", help="default: both")
    parser.add_argument("--cap", type=float, default=600, metavar="SECONDS", help="for a process")
    parser.add_argument("--threads", type=int, default=2, metavar="N")
    parser.add_argument("--no-peer", action="store_true", help="measure symnpa alone")
    options = parser.parse_args()
    if unknown := set(options.tables) - {"values", "copies"}:
        parser.error(f"there is no table {unknown.pop()!r}")
    use_threads(options.threads)
    limits, results = Caps(options.cap, 16), []
    for table in options.tables or ("values", "copies"):
        results.append(values(limits, not options.no_peer) if table == "values" else copies(limits))
        print()
    sys.exit(not all(results))
