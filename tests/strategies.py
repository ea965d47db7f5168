"""Behaviours of explicit states and measurements, and the problems whose answers they bound."""

import itertools
import os
from fractions import Fraction

import numpy as np
from scipy.linalg import expm

import symnpa

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def seeds(quick):
    """A few seeds, or SYMNPA_SEEDS of them."""
    return range(int(os.environ.get("SYMNPA_SEEDS", quick)))


def born(state, alice, bob):
    """P[a, b, x, y]. The state is a matrix of amplitudes, and each basis has its bras as rows."""
    table = np.zeros((len(alice[0]), len(bob[0]), len(alice), len(bob)), state.real.dtype)
    for (x, left), (y, right) in itertools.product(enumerate(alice), enumerate(bob)):
        table[:, :, x, y] = abs(left @ state @ right.T) ** 2
    return table


def rational_basis(slope):
    """A rotation with rational entries, by twice the angle of this slope."""
    t = Fraction(slope)
    return np.array([[1 - t * t, 2 * t], [-2 * t, 1 - t * t]]) / (1 + t * t)


def rational_behaviour(entanglement, alice, bob):
    state = np.diag(rational_basis(entanglement)[0])
    return born(state, [*map(rational_basis, alice)], [*map(rational_basis, bob)])


def hardy(angle):
    """Hardy's behaviour for the state cos(angle)|00> + sin(angle)|11>. It has three zeros."""
    ratio = 1 / np.tan(angle)
    slopes = np.array([ratio**0.5, -(ratio**1.5)])
    alice, bob = (
        [np.array([[1, s], [-s, 1]]) / np.hypot(1, s) for s in side * slopes] for side in (1, -1)
    )
    return born(np.diag([np.cos(angle), np.sin(angle)]), alice, bob)


def random_behaviour(random, size=2, settings=2):
    """Often of a nearly product state, or of measurements with a nearly certain outcome."""

    def smallness():
        return random.choice([1, 1, 0, 10 ** random.uniform(-9, 0), 10 ** random.uniform(-4, -1)])

    def noise():
        return random.normal(size=(size, size)) + imaginary * random.normal(size=(size, size))

    def basis():
        h = noise() * smallness()
        return expm(h - h.conj().T)

    imaginary = random.choice([0, 1j]) or 0
    state = np.diag(np.eye(size)[0]) + smallness() * noise()
    alice, bob = ([basis() for _ in range(settings)] for _ in "AB")
    return born(state / np.linalg.norm(state), alice, bob)


def noisy_pr_box(visibility):
    a, b, x, y = np.indices((2, 2, 2, 2))
    return visibility * ((a ^ b) == x * y) / 2 + (1 - visibility) / 4


def nothing_but(table):
    """The objective 0, with all of a behaviour as constraints."""
    outcomes = " ".join([str(len(table))] * table.shape[2])
    return symnpa.load("0", scenario=f"[{outcomes}] [{outcomes}]").with_behaviour(table)


def guessing(table):
    """The chance that a third party guesses the outcome of Alice's first setting."""
    scenario = symnpa.Scenario("[2 2] [2 2] [2]")
    agree = sum(scenario.projector(0, a, 0) * scenario.projector(2, a, 0) for a in range(2))
    observed = (
        symnpa.Constraint(scenario.projector(0, a, x) * scenario.projector(1, b, y), "=", p)
        for (a, b, x, y), p in np.ndenumerate(table)
    )
    return symnpa.Inequality(agree).subject_to(*observed)


def likeliest(table):
    """What that party scores by always naming the likelier outcome."""
    return table[:, :, 0, 0].sum(axis=1).max()
