"""The conditions of a ground state, against exact diagonalisation."""

import json
import random

import numpy as np
import pytest
from models import ground_energy, hubbard, matrix, ring

import symnpa
from symnpa.cli import main


def random_ring(seed):
    draw = random.Random(seed)
    terms = ["X{i} X{j}", "Y{i} Y{j}", "Z{i} Z{j}", "X{i} Y{j}", "Z{i}", "X{i}"]
    chosen = draw.sample(terms, draw.randint(2, 4))
    return ring(5, " + ".join(f"({draw.randint(-9, 9) or 1}/4) {term}" for term in chosen))


@pytest.mark.parametrize("problem", [*map(random_ring, range(5)), hubbard(3)], ids=range(6))
def test_they_tighten_the_bound_and_keep_it_below_the_ground_energy(problem):
    plain = symnpa.relax(problem, 2).solve()
    result = symnpa.relax(problem.in_ground_state(), 2).solve()
    assert plain.value - 1e-6 <= result.value <= ground_energy(problem)
    assert result.certify().value == pytest.approx(result.value, abs=1e-5)


def test_they_make_a_difference(tmp_path, capsys):
    proof = str(tmp_path / "proof.json")
    flags = ["ising:8,1", "-l", "near:2"]
    plain, truth = (
        symnpa.relax("ising:8,1", "near:2").solve().value,
        ground_energy(symnpa.load("ising:8,1")),
    )
    assert main(["certify", *flags, "--ground-state", "-o", proof, "--json"]) == 0
    assert plain + 1e-3 < json.loads(capsys.readouterr().out)["value"] <= truth
    assert main(["verify", proof]) == 0
    assert "bounds the ground energy" in capsys.readouterr().out


def test_an_observable_lies_between_its_bounds():
    model = symnpa.load("ising:6,1.5")
    state = np.linalg.eigh(matrix(model.objective))[1][:, 0]
    problem = model.in_ground_state().replace_objective("X0")
    truth = np.vdot(state, matrix(problem.objective) @ state).real
    relaxation = symnpa.relax(problem, "near:2")
    low, high = relaxation.solve(), relaxation.with_objective("X0", minimize=False).solve()
    assert 0 < low.value <= truth <= high.value < 1
    assert "only ground states" in low.notes[0]


def test_a_ground_state_cannot_have_every_property():
    problem = symnpa.load("heisenberg:4").in_ground_state().subject_to("Z0 + Z1 + Z2 + Z3 >= 3")
    result = symnpa.relax(problem, 2).solve()
    assert result.status == "infeasible" and result.certify().infeasible


@pytest.fixture(scope="module")
def certificate():
    return symnpa.relax(symnpa.load("ising:6,1").in_ground_state(), "near:2").solve().certify()


def forged(document, change):
    if change == "no Hamiltonian":
        del document["statement"]["ground_state_of"]
    elif change == "the top of the spectrum":
        for term in document["statement"]["ground_state_of"]:
            term[0] = str(-int(term[0]))
    elif change == "one that the symmetries move":
        document["statement"]["ground_state_of"] += [[f"1/{10**12}", "Z0"]]
    else:
        entry = next(s for s in document["squares"] if s["positive"] == "ground")
        entry["weights"][-1] = "-1/" + "1" + "0" * 60
    return json.dumps(document)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("no Hamiltonian", "not stated"),
        ("the top of the spectrum", "fall short"),
        ("one that the symmetries move", "keep the Hamiltonian"),
        ("a negative weight", "negative"),
    ],
)
def test_forgeries_are_refused(certificate, change, reason, tmp_path):
    (tmp_path / "forged.json").write_text(forged(json.loads(certificate.to_json()), change))
    assert reason in symnpa.verify(tmp_path / "forged.json").reason


def test_a_file_keeps_the_hamiltonian(tmp_path):
    problem = symnpa.load("ising:3,1").in_ground_state().replace_objective("Z0 Z1")
    symnpa.save(problem, tmp_path / "problem.ncp")
    assert str(symnpa.load(tmp_path / "problem.ncp").ground_state_of) == str(
        problem.ground_state_of
    )
    with pytest.raises(symnpa.InputError, match="Hamiltonian"):
        symnpa.save(symnpa.load("chsh").in_ground_state(), tmp_path / "problem.bell")


def test_what_cannot_be_done_is_said():
    model = symnpa.load("ising:4,1")
    with pytest.raises(symnpa.InputError, match="name the Hamiltonian"):
        model.subject_to("Z0 = 1/2").in_ground_state()
    with pytest.raises(symnpa.InputError, match="not self-adjoint"):
        model.in_ground_state("i X0")
    relaxation = symnpa.relax(model.in_ground_state(), "near:2")
    with pytest.raises(symnpa.InputError, match="floats only"):
        relaxation.solve(digits=20)
    certificate = relaxation.solve().certify(exact=True)
    assert not certificate.tight and "ground state" in certificate.notes[0]


def test_an_unbounded_hamiltonian_need_not_have_a_ground_state():
    cubic = symnpa.Operators("x p").where("x p - p x = i").minimize("x^2 + p^2 + x^3/10")
    with pytest.raises(symnpa.InputError, match="without a proved norm"):
        cubic.in_ground_state()
    assert "only ground states" in symnpa.relax(cubic.in_ground_state(cubic.objective), 2).notes[0]


@pytest.mark.parametrize("hamiltonian", ["10^11 Z0 Z2 + X1 + Z1", "X0 X1 + (1 + 10^-18) Z0 Z1"])
def test_conditions_that_floats_would_lose_are_not_lost_in_silence(hamiltonian):
    problem = symnpa.Operators().spins(3).maximize("Z1").in_ground_state(hamiltonian)
    with pytest.raises(symnpa.InputError, match="floats cannot tell"):
        symnpa.relax(problem, 1).solve()


def test_a_named_hamiltonian_is_kept():
    problem = symnpa.Operators().spins(1).maximize("Z0").in_ground_state("X0 + Z0")
    assert problem.in_ground_state().ground_state_of == problem.ground_state_of
