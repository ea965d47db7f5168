"""The SWAP isometry applied to matrices, as the guide describes it, and strategies to try it on."""

from functools import reduce

import numpy as np
from scipy.linalg import block_diag, expm

from symnpa import Strategy

ONE, X, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
Y = 1j * X @ Z


def observables(strategy):
    return [[effects[0] - effects[1] for effects in party] for party in strategy.measurements]


def sign(matrix):
    """Zero on the kernel, and the projector on that."""
    values, vectors = np.linalg.eigh(matrix)
    is_zero = abs(values) < 1e-9
    return [vectors * d @ vectors.conj().T for d in (np.sign(values) * ~is_zero, is_zero)]


def party_operators(own, settings, bisected, weights=None):
    """The settings, Z, X and W, by the ends of their names, on the doubled space."""
    found = {str(x): np.kron(Z, matrix) for x, matrix in enumerate(own)}
    p, q = found["Z"], found["X"] = [found[str(x)] for x in settings]
    if bisected:
        exchange = np.kron(X, np.eye(len(own[0])))
        found["Z"], found["X"] = (s + exchange @ k for s, k in (sign(p + q), sign(p - q)))
    if weights is not None:
        found["W"] = sum(sign(sum(float(w) * found[str(x)] for x, w in enumerate(weights))))
    return found


def embedded(strategy, qubits, conjugation):
    """Each party's operators, and the state in the first halves, with one axis for each party."""
    flag = {conjugation["party"]: conjugation["weights"]} if conjugation else {}
    pairs = enumerate(zip(observables(strategy), qubits, strict=True))
    operators = [party_operators(own, **qubit, weights=flag.get(p)) for p, (own, qubit) in pairs]
    state = strategy.state.reshape(strategy.dimensions)
    return operators, np.pad(state, [(0, d) for d in strategy.dimensions])


def applied(matrix, state, party):
    return np.moveaxis(np.tensordot(matrix, state, (1, party)), 0, party)


def extracted_fidelity(strategy, target, qubits, conjugation=None):
    operators, state = embedded(strategy, qubits, conjugation)
    branches = [state]
    for party, own in enumerate(operators):
        one = np.eye(len(own["Z"]))
        kraus = (one + own["Z"]) / 2, own["X"] @ (one - own["Z"]) / 2
        assert np.allclose(sum(k.conj().T @ k for k in kraus), one)
        branches = [applied(k, branch, party) for branch in branches for k in kraus]
    direct, mirrored = (np.tensordot(t, branches, 1) for t in (target.conj(), target))
    if not conjugation:
        return np.vdot(direct, direct).real
    own = operators[party := conjugation["party"]]
    s = 0.5j * (own["W"] @ own["X"] - own["X"] @ own["W"])
    outcomes = (direct, 1), (mirrored, -1)
    return sum(np.vdot(v, v + e * applied(s, v, party)).real / 2 for v, e in outcomes)


def near_unitary(generator, size, strength):
    h = generator.normal(size=(size, size)) + 1j * generator.normal(size=(size, size))
    return expm(0.5j * strength * (h + h.conj().T))


def rotated(strategy, generator):
    """The same strategy in random local bases."""
    us = [near_unitary(generator, d, 2) for d in strategy.dimensions]
    pairs = zip(us, observables(strategy), strict=True)
    state = reduce(np.kron, us) @ strategy.state
    return Strategy(state, [[u @ m @ u.conj().T for m in own] for u, own in pairs])


def beside(first, second, weight):
    """The direct sum, in which the second strategy has this weight."""
    state = np.zeros(np.add(first.dimensions, second.dimensions), complex)
    state[*(slice(d) for d in first.dimensions)].flat = first.state * (1 - weight) ** 0.5
    state[*(slice(d, None) for d in first.dimensions)].flat = second.state * weight**0.5
    pairs = zip(observables(first), observables(second), strict=True)
    return Strategy(state.ravel(), [list(map(block_diag, *pair)) for pair in pairs])


def deterministic(strategy, generator):
    """In it, each sum or difference of two settings is invertible or zero."""
    outcomes = strategy.scenario.outcomes
    return Strategy([1.0], [generator.choice([-1.0, 1.0], (len(own), 1, 1)) for own in outcomes])


def conjugated(strategy):
    return Strategy(strategy.state.conj(), [np.conj(own) for own in observables(strategy)])


def shaken(strategy, generator, strength):
    """With the state and each observable turned a little, across all its dimensions."""

    def turned(matrix):
        u = near_unitary(generator, len(matrix), strength)
        return u @ matrix @ u.conj().T

    state = near_unitary(generator, len(strategy.state), strength / 4) @ strategy.state
    return Strategy(state, [list(map(turned, own)) for own in observables(strategy)])
