"""Small spin and fermion models, with their operators as explicit matrices."""

import functools

import numpy as np

from symnpa import Operators

PAULIS = [np.array(m) for m in ([[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])]


def ring(n, bond):
    """The sum over i of a text in the sites {i}, {j} and {k} of a ring."""
    terms = (bond.format(i=i, j=(i + 1) % n, k=(i + 2) % n) for i in range(n))
    return Operators().spins(n).minimize(" + ".join(terms))


def hubbard(n, u=2):
    modes = Operators().fermions([f"{s}{i}" for i in range(n) for s in "ud"])
    hops = (f"-({s}{i}' {s}{i + 1} + {s}{i + 1}' {s}{i})" for i in range(n - 1) for s in "ud")
    pairs = (f"{u} (u{i}' u{i} - 1/2)(d{i}' d{i} - 1/2)" for i in range(n))
    return modes.minimize(" + ".join([*hops, *pairs]))


def matrix(polynomial):
    """For spins, or for fermions by Jordan and Wigner."""
    names, unit = polynomial.algebra.names, np.eye(2)
    if names[1].endswith("'"):
        n, lower = len(names) // 2, np.array([[0, 1], [0, 0]])
        sites = [
            [PAULIS[2]] * k + [a] + [unit] * (n - k - 1) for k in range(n) for a in (lower, lower.T)
        ]
    else:
        n = len(names) // 3
        sites = [[unit] * k + [a] + [unit] * (n - k - 1) for k in range(n) for a in PAULIS]
    letters = [functools.reduce(np.kron, parts) for parts in sites]
    return sum(
        complex(c) * functools.reduce(np.matmul, (letters[k] for k in word), np.eye(2**n))
        for word, c in polynomial.terms.items()
    )


def ground_energy(problem):
    return np.linalg.eigvalsh(matrix(problem.objective))[0]
