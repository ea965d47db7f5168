"""See-saw reaches known quantum values, with strategies that are valid."""

import math

import numpy as np
import pytest

from symnpa import seesaw
from symnpa.bell.catalogue.entries import lookup
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import local_bound
from symnpa.bell.strategies.seesaw import Search, embedded
from symnpa.errors import InputError, TooLargeError

# The published quantum maxima of Śliwa's inequalities 1 to 46.
SLIWA = """1 4 2.8284 3.6569 4.8885 4.6569 6.6667 6.6667 5.6569 4 5.6569 5.6569 5.6569 5.6569 6
    6.1289 5.6569 5.7538 5.7829 6.4853 5.9555 6.198 4.6847 7.9401 6.8243 7.9282 6.9547 9.9098
    9.3137 9.3137 7.8043 8.1516 9.7899 8.2515 7.8553 9.4614 9.3137 9.3137 9.3253 8.1298 10.3677
    13.047 11.3137 12.9706 12.9706 12.9852"""


def until(target, name, dimension=None):
    inequality = lookup(name)
    local = embedded(local_bound(inequality).mixture[0][1])
    return Search.of(inequality.scenario, dimension, None, 0).run(inequality, target, [local])


def test_all_of_sliwas_values():
    for number, value in enumerate(map(float, SLIWA.split()), 1):
        found = until(value - 6e-5, f"sliwa:{number}")
        assert found.value == pytest.approx(value, abs=6e-5), number


@pytest.mark.parametrize(
    ("name", "dimension", "value"),
    [
        ("chsh", None, math.sqrt(8)),
        ("chsh", [2, 3], math.sqrt(8)),
        ("chsh", [1, 3], 2),
        ("cglmp:3", None, 1 + math.sqrt(11 / 3)),
        ("i3322", 2, 0.25),
        ("tilted:1.9", None, math.sqrt(8 + 2 * 1.9**2)),
        ("mermin:6", None, 32),
    ],
)
def test_known_values(name, dimension, value):
    found = until(value, name, dimension)
    assert found.value == pytest.approx(value, abs=1e-9)
    assert found.strategy.value(lookup(name)) == found.value


def test_more_outcomes_than_dimensions():
    """With qubits, CGLMP 3 reaches the value of the CHSH inequality inside it."""
    for seed in range(3):
        found = seesaw(lookup("cglmp:3"), 2, restarts=16, seed=seed)
        assert found.value == pytest.approx(2 + 3 * (math.sqrt(2) - 1) / 2)
    assert found.strategy.behaviour().min() > -1e-12


def test_direction_and_scale():
    inequality = Inequality(lookup("chsh").objective * "1e-9" + "1e-8", minimize=True)
    assert seesaw(inequality, restarts=8).value * 1e9 == pytest.approx(10 - math.sqrt(8))


def test_a_seed_fixes_the_result_and_the_local_bound_is_a_floor():
    first, second = (seesaw(lookup("sliwa:5"), restarts=8, seed=3) for _ in range(2))
    assert np.array_equal(first.strategy.state, second.strategy.state)
    assert all(seesaw(lookup("imm22:6"), 1, 1, seed).value == 0 for seed in range(4))


def test_refusals():
    chsh = lookup("chsh")
    for options in ({"dimension": 0}, {"dimension": 2.5}, {"dimension": [2] * 3}, {"seed": -1}):
        with pytest.raises(InputError):
            seesaw(chsh, **options)
    with pytest.raises(TooLargeError):
        seesaw(chsh, 10**6)
    with pytest.raises(InputError, match="constraints"):
        seesaw(chsh.subject_to("A0 = 0"))
