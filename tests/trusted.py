"""Matrices and games for the tests of trusted systems."""

import numpy as np

import symnpa

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
BB84 = [np.eye(2), np.array([[1, 1], [1, -1]]) / np.sqrt(2)]


def unbiased_bases(d):
    """All d + 1 of them, as rows of floats, for an odd prime d."""
    k = np.arange(d)
    root = np.exp(2j * np.pi / d)
    return [np.eye(d), *(root ** (x * k * k + np.outer(k, k)) / np.sqrt(d) for x in range(d))]


def guessing_arrays(bases):
    """Both players must name the outcome that the referee finds in the basis that they are told."""
    count, d = len(bases), len(bases[0])
    predicate = np.zeros((d, d, d, d, count, count), complex)
    for x, basis in enumerate(bases):
        for a, vector in enumerate(basis):
            predicate[:, :, a, a, x, x] = np.outer(vector, vector.conj())
    return np.eye(count) / count, predicate


def guessing_game(bases):
    return symnpa.from_game(*guessing_arrays(bases))


def hermitian(random, d):
    matrix = random.normal(size=(d, d)) + 1j * random.normal(size=(d, d))
    return matrix + matrix.conj().T


def basis(random, d):
    return np.linalg.eigh(hermitian(random, d))[1].T


def top(matrix):
    return np.linalg.eigvalsh(matrix)[-1]


def bound(problem, level=None, **options):
    result = symnpa.relax(problem, level, **options).solve()
    assert result.status == "optimal"
    return result.value
