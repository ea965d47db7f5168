"""Time long arithmetic beside SDPA-GMP on the same reduced programs. Prints Markdown.

Usage: pip install sdpa-multiprecision; python benchmarks/digits.py
"""

import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from time import perf_counter

import sdpap

import symnpa

# The wheel of SDPA-GMP stalls near 76 digits, whatever its `mpfPrecision`.
CASES = [("cglmp:3", "1+AB", 60), ("cglmp:6", "1+AB", 60), ("i3322", "3", 30), ("i3322", "4", 14)]


def peer(relaxation, digits):
    """Its seconds and its bound. It reads floats, so only 15 of its digits are of our problem."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.dat-s")
        offset, sign = relaxation.export(path)
        program = sdpap.importsdpa(str(path))
    goal = 10.0**-digits
    options = {"epsilonStar": goal, "epsilonDash": goal, "mpfPrecision": 64 + 7 * digits}
    options |= {"maxIteration": 1000, "lambdaStar": 10.0, "print": "no", "numThreads": 1}
    start = perf_counter()
    with redirect_stdout(None):
        answer = sdpap.solve(*program, options)[2]
    assert answer["phasevalue"] == "pdOPT", answer
    return perf_counter() - start, offset - sign * answer["primalObj"]


def main():
    symnpa.relax("chsh").solve(digits=20)
    print("| problem | digits | symnpa | SDPA-GMP | ratio |")
    print("| --- " * 5 + "|")
    for source, level, digits in CASES:
        relaxation = symnpa.relax(source, level)
        result = relaxation.solve(digits=digits)
        seconds, value = peer(relaxation, digits)
        assert result.status == "optimal" and abs(value - result.value) < 1e-12
        figures = f"{result.seconds:.2f} s | {seconds:.2f} s | {seconds / result.seconds:.2g}×"
        print(f"| `{source}`, level {level} | {digits} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
