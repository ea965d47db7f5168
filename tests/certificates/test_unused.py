"""What a problem never mentions is left out of its proof, and stays in its statement."""

import itertools
import json

import pytest
from sympy import sqrt

import symnpa
from symnpa.cli.program import main

FAR = "A0 B0 + A0 B12 + A12 B0 - A12 B12"
CH = "A(0|0) B(0|0) + A(0|0) B(0|1) + A(0|1) B(0|0) - A(0|1) B(0|1) - A(0|0) - B(0|0)"


def majoranas(count):
    names = [f"g{k}" for k in range(count)]
    relations = [f"{a}^2 = 1" for a in names]
    relations += [f"{b} {a} = -{a} {b}" for a, b in itertools.combinations(names, 2)]
    return "\nrelation: ".join([f"operators: {' '.join(names)}", *relations])


def checked(problem, level, exact, path):
    """A certificate that verifies, with few images to average over."""
    result = symnpa.relax(problem, level).solve()
    certificate = result.certify(exact)
    certificate.save(path)
    assert symnpa.verify(path)
    assert certificate.value == pytest.approx(result.value, abs=1e-6)
    assert (certificate.level, certificate.tight) == (result.relaxation.level, exact)
    document = json.loads(path.read_text())
    assert sum(map(len, document["averages"])) < 20
    return certificate, document["statement"]


@pytest.mark.parametrize(
    ("expression", "scenario", "constraints", "level", "optimum"),
    [
        (FAR, None, [], 1, None),
        (FAR, None, [], None, 2 * sqrt(2)),
        (FAR, None, ["A0 = 1/2"], None, None),
        (FAR, None, ["P(0 0|0 0) = 0"], None, None),
        (CH, "[9 9 3] [9 9 3]", [], 1, (sqrt(2) - 1) / 2),
        ("A0 B0 + A0 B1 + A1 B0 - A1 B1", "[2 2]" * 8, [], 1, None),
    ],
)
def test_settings_outcomes_and_parties(expression, scenario, constraints, level, optimum, tmp_path):
    problem = symnpa.load(expression, scenario=scenario).subject_to(*constraints)
    certificate, statement = checked(problem, level, optimum is not None, tmp_path / "proof.json")
    assert symnpa.Scenario(statement["scenario"]) == problem.scenario
    assert optimum is None or (certificate.bound - optimum).simplify() == 0


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("spins: 6\nminimize: X0 X1 + Y0 Y1 + Z0 Z1", True),
        (majoranas(10) + "\nmaximize: i g0 g1 + i g1 g2", False),
    ],
)
def test_general_operators(text, exact, tmp_path):
    (path := tmp_path / "problem.ncp").write_text(text)
    checked(symnpa.load(path), 2, exact, tmp_path / "proof.json")


def test_the_command_proves_infeasibility(capsys):
    assert main(["certify", FAR, "--subject-to", "A0 = 2", "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["infeasible"], data["level"]) == (True, "local")
