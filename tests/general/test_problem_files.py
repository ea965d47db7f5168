"""General problems and constraints on the command line."""

import json
from math import sqrt
from pathlib import Path

import pytest

from symnpa.cli.program import main

EXAMPLES = Path(__file__).parents[2] / "examples"
CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


@pytest.fixture
def run(capsys):
    def command(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return command


@pytest.mark.parametrize(
    ("name", "level", "value", "order"),
    [
        ("hardy.bell", 2, (5 * sqrt(5) - 11) / 2, 2),
        ("localising.ncp", 2, -3 / 4, 1),
        ("paulis.ncp", 1, sqrt(3), 3),
        ("commutator.ncp", 1, 2, 4),
        ("heisenberg.ncp", 2, -8, 192),
        ("chsh.ncp", 1, 2 * sqrt(2), 16),
    ],
)
def test_examples_have_their_values_and_certificates(run, tmp_path, name, level, value, order):
    problem = EXAMPLES / name, "-l", level
    for flags, group_order in (((), order), (("--no-symmetry",), 1)):
        bound = run("bound", *problem, *flags)
        assert (bound["status"], bound["group_order"]) == ("optimal", group_order)
        assert bound["value"] == pytest.approx(value, abs=1e-6)
    run("certify", *problem, "-o", tmp_path / "proof.json")
    verdict = run("verify", tmp_path / "proof.json")
    assert verdict["valid"]
    assert verdict["value"] == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("flags", [(), ("--no-symmetry",)])
def test_constraints_on_the_command_line(run, flags):
    guess = "bound", "A(0|0)", "-l", 2, *flags, "--subject-to"
    assert run(*guess, f"{CHSH} = 2.6")["value"] == pytest.approx(0.5 + sqrt(0.31) / 2, abs=1e-6)
    beyond = run(*guess, f"{CHSH} = 3")
    assert (beyond["status"], beyond["value"]) == ("infeasible", None)
    paulis = run("bound", EXAMPLES / "paulis.ncp", *flags, "--subject-to", "<Z> <= 0")
    assert paulis["value"] == pytest.approx(sqrt(2), abs=1e-6)


def test_every_command_takes_a_general_problem(run, tmp_path):
    paulis = EXAMPLES / "paulis.ncp"
    assert run("group", EXAMPLES / "chsh.ncp")["ambient_order"] == 128
    assert len(run("characters", paulis)["classes"]) == 3
    assert run("blocks", paulis)["variables"] == 1
    assert run("certify", paulis, "--exact")["bound"] == "sqrt(3)"
    run("export", paulis, "-o", tmp_path / "paulis.dat-s")
    assert (tmp_path / "paulis.dat-s").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("symmetry: X <-> Y", "does not respect the relation X Y = i Z"),
        ("symmetry: X -> -X, Y -> -Y", "does not fix the objective"),
        ("relation: X Y = Y X", "imply 1 = 0"),
        ("relation: <X> = 0", "as a constraint"),
    ],
)
def test_faults_exit_with_status_two(capsys, tmp_path, line, message):
    path = tmp_path / "faulty.ncp"
    path.write_text((EXAMPLES / "paulis.ncp").read_text(encoding="utf-8") + line, encoding="utf-8")
    assert main(["bound", str(path)]) == 2
    assert message in capsys.readouterr().err
