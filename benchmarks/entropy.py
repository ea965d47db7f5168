"""Entropies: a CHSH point beside ncpol2sdpa with SDPA, its certificate, and the magic square.

    PYTHON=.venv/bin/python .venv-peers/bin/python benchmarks/entropy.py

Exit status: 0 if all our bounds are optimal, and CHSH's within 1e-4 below the closed form, else 1.
"""

import math
import sys

from harness.cases import FOLDER, our_python
from harness.measuring import Caps, use_threads
from harness.rows import measured, row

CAPS = Caps(600, 16)
CASES = {
    "CHSH = 2.4": "chsh --value 2.4",
    "the same, at level 2+ABZ": "chsh --value 2.4 -l 2+ABZ",
    "the same, with its certificate": "chsh --value 2.4 -o proof.json",
    "CHSH = 2.1": "chsh --value 2.1",
    "CHSH = 2.8": "chsh --value 2.8",
    "CHSH = 2√2": "chsh --value 2*sqrt(2)",
    "magic square, v = 0.99, one entry": "magic-square --value 0.995 --of A0:0011",
    "the same, at level 2": "magic-square --value 0.995 --of A0:0011 -l 2",
    "magic square, v = 0.99, a whole row": "magic-square --value 0.995 --of A0",
}


def closed_form(value: float) -> float:
    p = 0.5 + math.sqrt(value**2 / 4 - 1) / 2
    return 1 + p * math.log2(p) + (1 - p) * math.log2(1 - p)


if __name__ == "__main__":
    use_threads(2)
    ours, are_right = [our_python(), "-m", "symnpa", "entropy", "--json"], True
    measured([*ours, "chsh", "--value", "2.5", "--min"], CAPS)
    row("case", "level", "bits", "status", "time")
    row(*["---"] * 5)
    for name, arguments in CASES.items():
        source, _, value, *_ = flags = arguments.split()
        found, time = measured([*ours, *flags], CAPS)
        are_right &= found.get("status") == "optimal"
        if found and source == "chsh":
            truth = 1 if "sqrt" in value else closed_form(float(value))
            are_right &= 0 <= truth - found["entropy"] <= 1e-4
        row(name, found.get("level"), f"{found.get('entropy', 0):.7f}", found.get("status"), time)
    peer = [sys.executable, str(FOLDER / "peers" / "entropy_with_ncpol2sdpa.py"), "2.4"]
    found, time = measured(peer, CAPS)
    row("CHSH = 2.4, by ncpol2sdpa", "2+ABZ", f"{found.get('entropy', 0):.7f}", "", time)
    sys.exit(not are_right)
