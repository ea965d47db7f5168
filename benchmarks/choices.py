"""Time the solvers, and the choices of basis, on the same reduced problems. Prints Markdown.

Usage: python benchmarks/choices.py
"""

from contextlib import nullcontext
from time import perf_counter
from unittest.mock import patch

import symnpa
from symnpa.sdp.solvers.cone import Attempt

PROBLEMS = [("cglmp:7", "1+AB"), ("i3322", "4")]


def only(attempt):
    return patch("symnpa.sdp.solvers.attempts", lambda *_: [attempt])


def choices():
    yield "the default: CVXOPT with sparse steps", nullcontext()
    yield "CVXOPT with its own QR steps", only(Attempt("cvxopt", 1e-9, is_dense=True))
    yield "QICS", only(Attempt("qics", 1e-9))
    yield "CSDP", only(Attempt("csdp", 1e-9))
    yield "SDPA", only(Attempt("sdpa", 1e-9, start=10))
    yield (
        "centred projectors as letters",
        patch("symnpa.symmetry.letters.labellings", lambda _: None),
    )
    yield (
        "no alignment with reflections",
        patch("symnpa.symmetry.decomposition.components.element_order", lambda _: 0),
    )


def measure(source, level):
    """Seconds from the group to the checked bound, nonzeros for each block entry, and accuracy."""
    problem = symnpa.load(source)
    group = symnpa.symmetry_group(problem)
    start = perf_counter()
    result = symnpa.relax(problem, level, group).solve()
    seconds, blocks = perf_counter() - start, result.relaxation.program.blocks
    density = sum(block.nnz for block in blocks) / sum(block.shape[0] for block in blocks)
    return seconds, density, result.accuracy


def main():
    for solver in ("cvxopt", "qics"):
        symnpa.relax("cglmp:3").solve(solver)
    print("| problem | choice | time | ratio | nonzeros an entry | accuracy |")
    print("| --- " * 6 + "|")
    for source, level in PROBLEMS:
        default = None
        for name, choice in choices():
            with choice:
                seconds, density, accuracy = measure(source, level)
            default = default or seconds
            figures = f"{seconds:.2f} s | {seconds / default:.1f} | {density:.1f} | {accuracy:.0e}"
            print(f"| `{source}`, level {level} | {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
