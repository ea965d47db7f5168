"""The catalogue's spin models, against exact diagonalisation and closed forms."""

import json
import math
from functools import reduce

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh

import symnpa
from symnpa.cli import main
from symnpa.errors import InputError

PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


def least_energy(problem):
    names = problem.algebra.names
    total = 0
    for word, c in problem.objective.terms.items():
        sites = [np.eye(2)] * (len(names) // 3)
        for letter in word:
            sites[int(names[letter][1:])] = np.array(PAULIS[names[letter][0]])
        total += complex(c) * reduce(sp.kron, map(sp.csr_array, sites))
    return eigsh(total.real, 1, which="SA", v0=np.random.default_rng(0).random(total.shape[0]))[0][
        0
    ]


def free_fermions(n, h):
    momenta = (math.pi * (2 * k + 1) / n for k in range(n))
    return -sum(math.sqrt(1 + h * h - 2 * h * math.cos(k)) for k in momenta)


@pytest.mark.parametrize(
    ("name", "energy"),
    [
        ("heisenberg:2", -3 / 2),
        ("heisenberg:3", -3 / 4),
        ("heisenberg:4", -2),
        ("heisenberg:6", -1 - math.sqrt(13) / 2),
        ("heisenberg:10", -4.515446354),
        ("heisenberg:2x2", -4),
        ("j1j2:3,1", -3 / 2),
        ("j1j2:4,1/2", -3 * 4 / 8),
        ("j1j2:8,0.5", -3 * 8 / 8),
        ("j1j2:4,0", -2),
        ("xxz:4,0", -math.sqrt(2)),
        ("xxz:4,1/2", -(1 / 2 + math.sqrt(8 + 1 / 4)) / 2),
        ("xxz:6,-2", -3),
        ("ising:2,1", free_fermions(2, 1)),
        ("ising:6,-0.7", free_fermions(6, 0.7)),
        ("ising:8,sqrt(2)", free_fermions(8, math.sqrt(2))),
    ],
)
def test_ground_energies(name, energy):
    problem = symnpa.load(name)
    assert problem.minimize and type(problem) is symnpa.Problem
    assert least_energy(problem) == pytest.approx(energy, abs=1e-8)


def test_a_torus_is_numbered_row_by_row():
    problem = symnpa.load("heisenberg:3x4")
    names = problem.algebra.names
    bonds = [{names[k] for k in word} for word in problem.objective.terms]
    assert set().union(*(b for b in bonds if "Z0" in b)) == {"Z0", "Z1", "Z3", "Z4", "Z8"}
    assert len(bonds) == 3 * 24
    assert least_energy(symnpa.load("heisenberg:3x3")) / 9 == pytest.approx(-0.4410, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Heisenberg4", "heisenberg:4"),
        ("heisenberg: 2 × 3", "heisenberg:2x3"),
        ("J1-J2:5, 0.5", "j1j2:5,1/2"),
        ("XXZ:3,-.25", "xxz:3,-1/4"),
    ],
)
def test_spellings(text, name):
    assert symnpa.load(text).name == name
    assert symnpa.load(text) == symnpa.load(name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("heisenberg", "lacks a parameter: write heisenberg:N, as in heisenberg:8"),
        ("j1j2", "lacks a parameter"),
        ("ising:4", "as in ising:8,1/2"),
        ("xxz:4,1,2", "too many parameters"),
        ("heisenberg:1", "from 2 up, or two of them"),
        ("heisenberg:4x1", "from 2 up"),
        ("heisenberg:2x2x2", "two of them"),
        ("heisenberg:4.5", "whole number"),
        ("heisenberg:99999x99999", "spins"),
        ("j1j2:2,1", "from 3 up"),
        ("xxz:4x4,1", "whole number from 2 up, not '4x4'"),
        ("ising:4,i", "H must be a real number"),
        ("heisenburg:4", "did you mean heisenberg:N"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        symnpa.load(name)


@pytest.mark.parametrize("name", ["heisenberg:6", "j1j2:4,1/2", "xxz:4,1/2", "ising:4,1"])
def test_a_bound_is_just_below_the_energy(name):
    result = symnpa.relax(name, 2).solve()
    assert result.status == "optimal"
    assert -1e-6 < least_energy(symnpa.load(name)) - result.value < 1e-3


def test_flags_and_lists(tmp_path):
    assert not symnpa.load("xxz:3,2", maximize=True).minimize
    assert len(symnpa.load("xxz:3,2", constraints=["Z0 = 1"]).constraints) == 1
    listed = tmp_path / "models.txt"
    listed.write_text("Some rings\nj1j2:4,0.5\nchsh\nsmall: ising:3,1\nheisenberg:2x2\nxxz:3,-1\n")
    problems = symnpa.load_all(listed)
    assert [p.minimize for p in problems] == [True, False, True, True, True]
    assert problems[2].objective == symnpa.load("ising:3,1").objective
    table = tmp_path / "models.csv"
    table.write_text('expression,direction\n"xxz:3,2",maximize\nheisenberg:3,\n')
    assert [p.minimize for p in symnpa.load_all(table)] == [False, True]


def test_what_needs_a_bell_inequality_says_so(tmp_path, capsys):
    for arguments in (
        ["bounds"],
        ["bound", "--scenario", "[2 2] [2 2]"],
        ["convert", "-o", str(tmp_path / "ring.bell")],
    ):
        assert main([*arguments, "heisenberg:3"]) == 2
        assert "Bell" in capsys.readouterr().err
    with pytest.raises(InputError, match="Bell"):
        symnpa.known_strategy("heisenberg:3")


def test_the_list_gives_each_formula(capsys):
    assert main(["list", "--json"]) == 0
    entries = {e["name"]: e["description"] for e in json.loads(capsys.readouterr().out)["entries"]}
    for name in ("heisenberg:N", "j1j2:N,J2", "xxz:N,DELTA", "ising:N,H"):
        assert "ZZ" in entries[name]
