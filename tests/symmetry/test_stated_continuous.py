"""The Lie algebra of a symmetry group: discovered or stated, in Python, files and commands."""

import json
import pickle

import pytest

import symnpa
from symnpa import Operators, symmetry_group
from symnpa.cli import main
from symnpa.errors import InputError
from symnpa.formats.ncp import read_ncp, write_ncp

PAIR = Operators().spins(2)
EXCHANGE = "X0 X1 + Y0 Y1 + Z0 Z1"
ABOUT_Z = "X0 -> Y0, Y0 -> -X0, X1 -> Y1, Y1 -> -X1"
ABOUT_X = "Y0 -> Z0, Z0 -> -Y0, Y1 -> Z1, Z1 -> -Y1"
PLANE = Operators("x y").commuting("x y")


def test_the_group_carries_what_is_discovered():
    group = symmetry_group("heisenberg:4")
    assert (group.lie_algebra, group.order) == ("su(2)", 192)
    assert pickle.loads(pickle.dumps(group)).lie_algebra == "su(2)"
    assert group.subgroup(group.generators).lie_algebra is None
    assert group.stabiliser(0, lambda g, k: g[k]).lie_algebra is None
    assert symmetry_group("xxz:4,2").lie_algebra == "u(1)"
    assert symmetry_group("ising:4,1").lie_algebra is None
    assert symmetry_group("chsh").lie_algebra is None


@pytest.mark.parametrize(
    ("stated", "name"),
    [
        ({"symmetries": "identity"}, None),
        ({"ambient": "X0 <-> X1, Y0 <-> Y1, Z0 <-> Z1"}, None),
        ({"symmetries": "identity", "continuous": ABOUT_Z}, "u(1)"),
        ({"symmetries": "identity", "continuous": [ABOUT_Z, ABOUT_Z, "X0 -> 0"]}, "u(1)"),
        ({"symmetries": "identity", "continuous": [ABOUT_Z, ABOUT_X]}, "su(2)"),
        ({"continuous": [ABOUT_Z]}, "su(2)"),
        ({"continuous": ["X0 -> 0"]}, None),
    ],
)
def test_stated_generators_are_closed(stated, name):
    problem = PAIR.minimize(EXCHANGE, **stated)
    assert symmetry_group(problem).lie_algebra == name
    assert read_ncp(write_ncp(problem)) == problem


def test_generators_passed_to_symmetry_group():
    assert symmetry_group(PAIR.minimize(EXCHANGE), []).lie_algebra is None
    assert symmetry_group(PAIR.minimize(EXCHANGE, continuous=ABOUT_Z), []).lie_algebra == "u(1)"


def test_images_follow_by_the_adjoint_and_by_linearity():
    modes = Operators().fermions("a b")
    problem = modes.minimize("a'b + b'a", continuous={"a": "i a", "b": "i b"})
    assert problem.continuous[0][1] == modes["-i a'"]
    assert symmetry_group(problem).lie_algebra == "u(1)"
    shifted = PLANE.minimize("(x - 1)^2 + 4 y^2", continuous="x - 1 -> 2 y, 2 y -> 1 - x")
    assert shifted.continuous == ((PLANE["2 y"], PLANE["(1 - x)/2"]),)
    assert symmetry_group(shifted).lie_algebra == "u(1)"


TURN = "x -> y, y -> -x"


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (PAIR.minimize(EXCHANGE, continuous="X0 -> Y0"), "does not respect the relation"),
        (PAIR.minimize(EXCHANGE, continuous="X0 -> Y0, Y0 -> -X0"), "not keep the objective"),
        (PAIR.minimize(EXCHANGE, continuous=ABOUT_Z).subject_to("X0 = 0"), "the constraint <X0>"),
        (PAIR.minimize(EXCHANGE, continuous=ABOUT_Z).with_positive("X0"), "positive operator X0"),
        (PLANE.minimize("0", continuous="x -> i x"), "adjoint"),
        (PLANE.minimize("0", continuous=[TURN, "x -> y^2"]), "symmetry 2 .* not affine"),
        (PLANE.minimize("y^2", continuous="x -> 1"), r"\(x -> 1\): it is not compact"),
        (PLANE.minimize("x y", continuous="x -> x, y -> -y"), "not compact"),
        (PLANE.minimize("0", continuous="x -> x/9 + y, y -> y/9 - x"), "it is not compact"),
        (PLANE.minimize("0", continuous=[TURN, "x -> y, y -> 1 - x"]), "together generate"),
        (PLANE.minimize("0", "x -> 1 - x", continuous=TURN), "and the finite group"),
    ],
)
def test_what_is_no_compact_symmetry_is_refused(problem, message):
    with pytest.raises(InputError, match=message):
        symmetry_group(problem)


def test_bad_spellings():
    with pytest.raises(InputError, match="two images"):
        PLANE.minimize("0", continuous="x -> y, x -> 1")
    with pytest.raises(InputError, match="not by a matrix"):
        PLANE.minimize("0", continuous=[[[1, 0, 0], [0, 0, 1], [0, -1, 0]]])
    with pytest.raises(InputError, match=r"line 3: .*'w'"):
        read_ncp("operators: x y\nminimize: x\ncontinuous: x -> w")


def test_the_command(tmp_path, capsys):
    def output(*arguments):
        assert main(["group", *arguments]) == 0
        return capsys.readouterr().out

    file = tmp_path / "pair.ncp"
    symnpa.save(PAIR.minimize(EXCHANGE, "identity", continuous=ABOUT_Z), file)
    assert "u(1)" in (text := output(str(file))) and ABOUT_Z in text
    assert "u(1)" not in output(str(file), "--no-continuous")
    for flags, name in ([], "su(2)"), (["--no-continuous"], None):
        keys = json.loads(output("heisenberg:3", "--json", *flags))
        assert (keys["lie_algebra"], keys["order"]) == (name, 144)
    assert json.loads(output("heisenberg:3", "--json", "--no-symmetry"))["lie_algebra"] is None


def test_a_batch_without_continuous_symmetries(tmp_path):
    def row(name, *flags):
        file = tmp_path / name
        assert main(["batch", "heisenberg:6", "-l", "near:3", "-j1", "-o", str(file), *flags]) == 0
        return json.loads(file.read_text().splitlines()[-1])

    reduced, finite = row("all.jsonl"), row("finite.jsonl", "--no-continuous")
    assert reduced["value"] == pytest.approx(finite["value"], abs=1e-6)
    assert reduced["variables"] < finite["variables"]
