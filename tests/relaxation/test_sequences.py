"""Parties of general problems, near:K, and words beside a level."""

import json
import math
from itertools import product

import pytest
from models import ground_energy, hubbard, ring

import symnpa
from symnpa import Operators
from symnpa.cli import main

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
THREE = (
    Operators().observables("A0 A1 B0 B1").unitaries("Z0").commuting("A0 A1", "B0 B1", "Z0")
).maximize(f"{CHSH} + A0 Z0 + A0 Z0'")


def spelled(relaxation):
    return set(map(str, relaxation.sequence))


def test_a_party_is_named_by_its_initial():
    extra = spelled(symnpa.relax(THREE, "2+ABZ")) - spelled(symnpa.relax(THREE, 2))
    assert extra == set(map(" ".join, product(["A0", "A1"], ["B0", "B1"], ["Z0", "Z0'"])))


def test_parties_give_the_levels_of_a_scenario():
    general = (
        Operators().observables("a0 a1 b0 b1").commuting("a0 a1", "b0 b1").maximize(CHSH.lower())
    )
    for level in ("1+ab", "1+AB", "2+aab"):
        ours, theirs = (symnpa.relax(p, level) for p in (general, "chsh"))
        assert (ours.sequence_length, ours.moments) == (theirs.sequence_length, theirs.moments)


def test_a_party_whose_operators_commute_is_still_one_party():
    classical = Operators().observables("A0 A1 B0 B1").commuting("A0", "A1", "B0 B1").maximize(CHSH)
    relaxation = symnpa.relax(classical, "1+AB")
    assert relaxation.sequence_length == 9 and "A0 A1" not in spelled(relaxation)
    assert symnpa.relax(classical, "AAB").solve().value == pytest.approx(2, abs=1e-7)


def test_a_level_with_more_words():
    relaxation = symnpa.relax(THREE, 2, words=["A0 B0 Z0"], symmetry=False)
    assert spelled(relaxation) == spelled(symnpa.relax(THREE, 2)) | {"A0 B0 Z0"}
    assert (relaxation.level, relaxation.notes) == ("2+custom", ())
    listed = symnpa.relax(THREE, list(relaxation.sequence), symmetry=False)
    assert relaxation.solve().value == pytest.approx(listed.solve().value, abs=1e-7)


def test_more_words_are_closed_under_the_group_and_tighten_the_bound(capsys):
    assert main(["bound", "cglmp:3", "-l", "1", "--words", "A(0|0) B(0|0)", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert "were added" in found["notes"][0]
    assert 1 + math.sqrt(11 / 3) <= found["value"] < symnpa.relax("cglmp:3", 1).solve().value - 0.1


def test_polynomials_beside_a_level():
    relaxation = symnpa.relax("chsh", 1, words=[f"{CHSH} + A0", "2 A1"])
    assert (relaxation.sequence_length, relaxation.notes) == (6, ())
    assert relaxation.solve(digits=12).decimal.startswith("2.82842712474")


@pytest.mark.parametrize(("source", "level"), [("cglmp:5", "1+AB"), ("i3322", 3), ("ising:6,1", 2)])
def test_a_level_written_out_is_the_level(source, level):
    named = symnpa.relax(source, level)
    listed = symnpa.relax(source, list(named.sequence))
    assert (listed.moments, listed.variables, listed.notes) == (named.moments, named.variables, ())
    assert listed.multiplicity_table() == named.multiplicity_table()
    assert listed.solve().value == pytest.approx(named.solve().value, abs=1e-7)


@pytest.mark.parametrize(
    ("source", "level", "length"),
    [
        ("heisenberg:8", "near:3", 1 + 8 * (3 + 9 + 27)),
        ("heisenberg:4", "near:9", 4**4 - 2 * 9),
        ("heisenberg:4x4", "near:3", 1 + 16 * (3 + 2 * 9 + 6 * 27)),
        ("j1j2:8,0.5", "near:2", 1 + 8 * (3 + 2 * 9)),
        ("heisenberg:8", "2+near:3", 1 + 8 * 3 + 28 * 9 + 8 * 27),
    ],
)
def test_near_takes_connected_sites(source, level, length):
    assert symnpa.relax(source, level).sequence_length == length


def test_near_on_a_ring_of_ten():
    assert symnpa.relax("heisenberg:10", "near:2").solve().value == pytest.approx(
        -4.5539892, abs=1e-6
    )


def test_fermion_modes_are_sites():
    relaxation = symnpa.relax(hubbard(2), "near:2")
    assert relaxation.sequence_length == 1 + 4 * 2 + 4 * 4
    assert relaxation.solve().value <= ground_energy(hubbard(2))


@pytest.mark.parametrize(
    ("problem", "level", "words", "message"),
    [
        (THREE, "1+AC", None, "parties A B Z"),
        (ring(3, "X{i} X{j}"), "1+XY", None, "X is no party"),
        (THREE, "near:0", None, "K = 1, 2"),
        (THREE, "near:two", None, "K = 1, 2"),
        (Operators().observables("a b").maximize("a + b"), "near:2", None, "several sites"),
        ("heisenberg:60", "near:30", None, "Try near:"),
        (ring(6, "X{i} Y{j} Z{k}"), "near:1", None, "too small"),
        (THREE, 1, "A0 B0", "words are a list"),
        (THREE, 1, ["A0 C0"], "unknown operator"),
    ],
)
def test_sequences_that_cannot_work(problem, level, words, message):
    with pytest.raises(symnpa.InputError, match=message), symnpa.memory_limit(0.2):
        symnpa.relax(problem, level, words=words).solve()


def test_a_pattern_on_commuting_operators_is_not_widened():
    operators = Operators().observables("A0 A1 B0 B1 Z0 Z1").commuting("A0 A1", "B0 B1", "Z0", "Z1")
    problem = operators.maximize(f"{CHSH} + Z0 (A0 + B0) + Z1 (A1 + B1)")
    ours, plain = (symnpa.relax(problem, "1+AZ", symmetry=used) for used in (True, False))
    assert ours.sequence_length == plain.sequence_length == 11
    assert "subgroup" in ours.notes[0]


def test_words_count_as_the_problem_does_and_add_up(capsys):
    def length(*arguments):
        assert main(["blocks", *arguments, "-l", "1", "--no-symmetry", "--json"]) == 0
        return json.loads(capsys.readouterr().out)["sequence_length"]

    assert length("chsh", "--words", "A0 B0", "--words", "A1 B1; A0 B1") == 8
    assert length("A1 B1 + A2 B2", "--one-based", "--words", "A2 B2") == 6


def test_words_without_any_symmetry():
    problem = Operators().spins(3).minimize("X0 Y1 + Z1 Z2/2 + Y0/3 + X1 + Z2/5 + Y2 X0 + Y1")
    assert symnpa.relax(problem, "near:3").solve().value == pytest.approx(ground_energy(problem))
    relaxation = symnpa.relax("chsh", 1, words=["A0 B0 + i A1 B1"], symmetry=False)
    assert relaxation.solve().value == pytest.approx(math.sqrt(8))
