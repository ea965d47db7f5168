"""Certificates about given matrices."""

import copy
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy
from trusted import BB84, X, Y, Z, guessing_game, hermitian, top, unbiased_bases

import symnpa
from symnpa.verifier import verify_content
from symnpa.verifier.reading import Refusal
from symnpa.verifier.trusted import require_obeyed

STORED = Path(__file__).parents[1] / "release" / "files" / "applications"

PAULIS = symnpa.Operators().observables("A0 A1 A2").trusted(X=X, Y=Y, Z=Z)
STEERING = "A0 X + A1 Y + A2 Z"


def verified(document):
    return verify_content(json.dumps(document).encode(), "a certificate")


def saved(certificate, folder):
    certificate.save(folder / "proof.json")
    return json.loads((folder / "proof.json").read_text())


@pytest.mark.parametrize(
    ("problem", "level", "value"),
    [
        (PAULIS.commuting("A0 A1 A2").maximize(STEERING), None, sympy.sqrt(3)),
        (guessing_game(BB84), 1, sympy.cos(sympy.pi / 8) ** 2),
        (guessing_game(unbiased_bases(3)), 1, sympy.Rational(2, 3)),
    ],
)
def test_closed_forms_are_proved(problem, level, value, tmp_path):
    """The guide proves the bound 3."""
    certificate = symnpa.relax(problem, level).solve().certify(exact=True)
    assert certificate.tight and sympy.expand(certificate.bound - value) == 0
    assert "Trusted" in str(certificate)
    assert verified(saved(certificate, tmp_path)).value == pytest.approx(float(value))


def test_a_proof_for_random_matrices_holds_them(tmp_path):
    h = hermitian(np.random.default_rng(0), 2)
    problem = symnpa.Operators().observables("A").trusted(H=h).maximize("A H")
    verification = verified(saved(symnpa.relax(problem).solve().certify(), tmp_path))
    assert 0 <= verification.value - max(top(h), top(-h)) < 1e-7
    stated = sympy.sympify(verification.statement.trusted[0]["H"], {"i": sympy.I})
    assert np.array(stated, complex) == pytest.approx(h, abs=1e-15)


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    problem = PAULIS.commuting("A0 A1 A2").maximize(STEERING)
    return saved(symnpa.relax(problem).solve().certify(), tmp_path_factory.mktemp("proof"))


def test_the_verdict_shows_the_matrices(document):
    assert "Y = [[0, -i], [i, 0]]" in str(verified(document))


@pytest.mark.parametrize(
    "change",
    [
        {"Y": "[[0, 1], [1, 0]]"},
        {"Y": "[[0, -2*i], [2*i, 0]]"},
        {"Z": "[[1, 0], [0, -0.9999999999999999]]"},
        {"Z": "[[1, 0, 0], [0, -1, 0], [0, 0, 1]]"},
        {"Z": "[[1, 0], [0, -1]]\x1b[2K"},
        {"Z": [[1, 0], [0, -1]]},
        {"A0": "[[1, 0], [0, 1]]"},
        {"X'": "[[0, 1], [1, 0]]"},
    ],
)
def test_other_matrices_are_refused_in_version_1(change):
    forged = json.loads((STORED / "trusted.json").read_text())
    assert verified(forged)
    forged["statement"]["trusted"][0] |= change
    assert not verified(forged)


@pytest.mark.parametrize(
    "change",
    [
        {"Y": [["0", "1"], ["1", "0"]]},
        {"Z": [["1", "0"], ["0", "-9999999999999999/10000000000000000"]]},
        {"Z": [["1", "0"], ["0", "-1", "0"]]},
        {"Z": "[[1, 0], [0, -1]]"},
        {"A0": [["1", "0"], ["0", "1"]]},
    ],
)
def test_other_matrices_are_refused(document, change):
    forged = copy.deepcopy(document)
    forged["statement"]["trusted"][0] |= change
    assert not verified(forged)


def test_matrices_cannot_be_split_into_commuting_systems(document):
    forged = copy.deepcopy(document)
    (system,) = forged["statement"]["trusted"]
    forged["statement"]["trusted"] = [{name: text} for name, text in system.items()]
    assert not verified(forged)


def test_a_rule_that_the_matrices_break_is_refused():
    algebra = PAULIS.algebra
    x, y, z = map(algebra.names.index, "XYZ")
    require_obeyed(algebra)
    with pytest.raises(Refusal, match="do not obey the rule for X Y"):
        require_obeyed(replace(algebra, rules={**algebra.rules, (x, y): {(z,): 1}}))
