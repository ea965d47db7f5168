"""`with_inflation.py PROBLEM NETWORK COPIES LEVEL`: the package inflation, solved by `sdpa`.

PROBLEM is mermin:3, or a .npy file with a behaviour. The package calls only MOSEK, so its moment
matrix is written out here. A visibility is where the matrix's least eigenvalue, at best, is zero.
"""

import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import sdpa_program
from inflation import InflationProblem, InflationSDP
from scipy.optimize import brentq

name, network, copies, level = sys.argv[1:]
behaviour = np.zeros((2,) * 6) if name == "mermin:3" else np.load(name)
parties = "ABCDEFGH"[: behaviour.ndim // 2]
problem = InflationProblem(
    {f"rho_{source}": list(source) for source in network.split()},
    outcomes_per_party=behaviour.shape[: len(parties)],
    settings_per_party=behaviour.shape[len(parties) :],
    inflation_level_per_source=[int(copies)] * len(network.split()),
    order=tuple(parties),
)
sdp = InflationSDP(problem)


def columns(part: str) -> list[list[int]]:
    """The parties of each kind of word in one term of a level."""
    if part.isdigit():
        counts = [n for n in np.ndindex((int(part) + 1,) * len(parties)) if sum(n) <= int(part)]
    else:
        counts = list(np.ndindex(*(1 + (part == "local" or part.count(p)) for p in parties)))
    return [np.repeat(range(len(parties)), n).tolist() for n in counts]


def write(objective: dict[int, float], path: Path) -> None:
    """Without an objective, a last variable is taken off the diagonal and maximised."""
    known = {0: 0.0, 1: 1.0} | {m.idx: float(x) for m, x in sdp.known_moments.items()}
    matrix = sdp.momentmatrix
    numbers = {k: n for n, k in enumerate(sorted(set(matrix.flat) - set(known)), 1)}
    costs = [-objective.get(k, 0) for k in numbers] + [-1] * (not objective)
    lines = [str(len(costs)), "1", str(len(matrix)), " ".join(map(str, costs))]
    for i, j in zip(*np.triu_indices(len(matrix)), strict=True):
        k = matrix[i, j]
        lines.append(f"{numbers.get(k, 0)} 1 {i + 1} {j + 1} {-known.get(k, -1)!r}")
    lines += [f"{len(costs)} 1 {i} {i} -1" for i in range(1, len(matrix) + 1) if not objective]
    path.write_text("\n".join(lines) + "\n")


def depth(v: float) -> float:
    sdp.set_distribution(v * behaviour + (1 - v) / np.prod(behaviour.shape[: len(parties)]))
    return -sdpa_program.minimum(partial(write, {}))[0]


words = {tuple(own) for part in level.split("+") for own in columns(part)}
sdp.generate_relaxation(list(map(list, sorted(words, key=lambda own: (len(own), own)))))
if name == "mermin:3":
    projectors = (party[0] for party in problem.measurements_symbolic)
    a, b, c = ([2 * setting[0] - 1 for setting in party] for party in projectors)
    sdp.set_objective(a[0] * (b[0] * c[0] - b[1] * c[1]) - a[1] * (b[0] * c[1] + b[1] * c[0]))
    terms = {moment.idx: float(x) for moment, x in sdp.objective.items()}
    value = terms.get(1, 0) - sdpa_program.minimum(partial(write, terms))[0]
else:
    value = brentq(depth, 0.2, 1, xtol=1e-6)
print(json.dumps({"value": value, "variables": int(sdp.momentmatrix.max()) - 1}))
