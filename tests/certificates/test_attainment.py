"""The strategy in a certificate, against closed forms and against its evaluation in floats."""

import copy
import json
import math
from dataclasses import replace
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
import sympy
from second_checker import accepted

import symnpa
from symnpa.api import proofs
from symnpa.bell.strategies.attainment import search
from symnpa.bell.strategies.attainment.candidates import best_candidate
from symnpa.bell.strategies.attainment.conjugates import by_conjugates
from symnpa.bell.strategies.attainment.recognition import recognised_strategy
from symnpa.bell.strategies.attainment.shapes import projective
from symnpa.bell.strategies.attainment.task import Task
from symnpa.bell.strategies.extraction.goal import Goal
from symnpa.certificates.claim import claim_of
from symnpa.verifier.field import Field
from symnpa.verifier.proof import check
from symnpa.verifier.reading import Refusal

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def in_floats(entries):
    """A file's strategy in orthonormal bases, as the format defines it."""
    field = Field(entries["field"])

    def vector(numbers):
        pairs = (x if isinstance(x, list) else (x, "0") for x in numbers)
        return np.array([complex(*(float(field.ball(field.read(x))) for x in p)) for p in pairs])

    def projector(vectors, lengths):
        kets = [vector(v) * lengths for v in vectors]
        zero = np.zeros((len(lengths),) * 2)
        return sum((np.outer(v, v.conj()) / np.vdot(v, v) for v in kets), zero)

    lengths = [np.sqrt(vector(weights)) for weights in entries["weights"]]
    state = vector(entries["state"]) * reduce(np.kron, lengths)
    measurements = [
        [[projector(vectors, own) for vectors in setting] for setting in party]
        for party, own in zip(entries["measurements"], lengths, strict=True)
    ]
    return symnpa.Strategy(state / np.linalg.norm(state), measurements)


def solved_for(expression, *constraints, level="local"):
    return symnpa.relax(symnpa.load(expression, constraints=constraints), level).solve()


def task_of(result, optimum=None):
    program, solution = result.relaxation._program, result._solution
    point = best_candidate(program, solution, optimum=optimum).point
    return Task.of(Goal(program, solution.optimum), point, claim_of(program).statement)


def width(certificate):
    proof = check(json.loads(certificate.to_json()))
    return abs(certificate._number.low - proof.attained.low)


@pytest.mark.parametrize(
    ("name", "level", "dimensions"),
    [("chsh", None, (2, 2)), ("cglmp:4", None, (4, 4)), ("sliwa:22", None, (2, 2, 2))],
)
def test_the_maximum_is_proved_from_both_sides(solved, certified, name, level, dimensions):
    certificate = certified(name, level, exact=True)
    strategy = in_floats(certificate._document["strategy"])
    assert certificate.exact and width(certificate) < 1e-70 and strategy.dimensions == dimensions
    value = strategy.value(solved(name, level).relaxation.problem)
    assert value == pytest.approx(certificate.value, abs=1e-12)


@pytest.mark.parametrize(
    ("expression", "constraints", "optimum", "careful"),
    [
        (f"{CHSH} + A0/2", [], "sqrt(17/2)", False),
        (f"({CHSH})/10^12 + 1 >= 0", [], "1 - sqrt(8)/10^12", False),
        ("sqrt(3) A0 B0 + sqrt(3) A0 B3 + A2 B0 - A2 B3", [], "4", False),
        ("i*(A0 A1 - A1 A0) B0 + A0 B1", [], "3", False),
        ("sliwa:3", [], "sqrt(8)", False),  # Its optimal strategies form a family.
        ("sliwa:4", [], "4*sqrt(2) - 2", False),  # One party needs no qubit.
        ("A0", [f"{CHSH} >= 5/2"], "sqrt(7)/4", False),
        ("10^6 A0 B0 + 10^6 A0 B1 + A1 B0 - A1 B1", [], "2*sqrt(10^12 + 1)", True),
    ],
)
def test_a_closed_form_is_reached_without_its_field(expression, constraints, optimum, careful):
    result, optimum = solved_for(expression, *constraints), sympy.sympify(optimum)
    task = task_of(result, float(optimum))
    _, value = recognised_strategy(replace(task, careful=careful), None, None, 1000)
    assert sympy.simplify(value.root.to_sympy() - optimum) == 0


@pytest.mark.parametrize("name", ["cglmp:4", "least", "irrational"])
def test_the_state_follows_from_the_conjugates_of_the_bound(solved, certified, name):
    bound = certified(name, None, exact=True)._number
    assert by_conjugates(task_of(solved(name, None)), bound)[1].equals(bound)


@pytest.mark.parametrize("name", ["guess", "marginals", "hardy", "least", "irrational"])
def test_a_rational_bound_gets_a_valid_strategy_beside_it(solved, certified, name):
    certificate, problem = certified(name, None), solved(name, None).relaxation.problem
    strategy = in_floats(certificate._document["strategy"])
    assert 0 < width(certificate) < 1e-8 and certificate.attained_by is None
    assert strategy.value(problem) == pytest.approx(certificate.attained, abs=1e-12)
    assert all(strategy.value(c.slack) > -1e-12 for c in problem.constraints)


@pytest.mark.parametrize(
    "problem",
    [
        ("sliwa:25",),
        ("P(0 0|0 0)", f"{CHSH} >= 5/2"),
        (CHSH, "A0 B0 = 9/10", "A0 = sqrt(2)/10"),
    ],
)
def test_the_interval_is_as_narrow_as_the_digits(problem):
    assert width(solved_for(*problem).certify(digits=31)) < 1e-30


def test_without_an_exact_bound_the_interval_is_still_narrow(solved, monkeypatch):
    def give_up(*_):
        raise symnpa.NoResultError("too hard")

    monkeypatch.setattr("symnpa.certificates.certify.ansatz_of", give_up)
    certificate = solved("chsh", None).certify(exact=True)
    assert not certificate.tight and width(certificate) < 1e-30
    assert "too hard" in certificate.notes[0]


def test_a_constraint_that_only_one_behaviour_meets():
    certificate = solved_for("A0 B0", f"{CHSH} = 2*sqrt(2)").certify()
    assert certificate._attained.polynomial == (-1, 0, 2)


def test_a_gap_is_left_open(certified):
    certificate = certified("i3322", 2)
    assert certificate._attained.low == pytest.approx(Fraction(1, 4), abs=1e-12)
    assert not certificate.exact and certificate.attained_by is None and not certificate.notes


def test_shared_randomness_meets_equalities():
    certificate = solved_for("A0 B0", "A0 = 1/3", "B0 = -1/2").certify()
    assert certificate._attained.polynomial == (-1, 6)


def test_a_mixed_state_and_povms_are_dilated():
    kets = [np.array([math.cos(t), math.sin(t)]) for t in np.arange(3) * 2 * math.pi / 3]
    trine, z = [np.outer(v, v) * 2 / 3 for v in kets], np.diag([1, -1])
    root = np.random.default_rng(0).normal(size=(4, 2, 2)) @ [1, 1j]
    state = root @ root.conj().T / np.vdot(root, root).real
    given = symnpa.Strategy(state, [[trine, z], [z, trine]])
    point = projective(given, given.scenario)
    assert point.state.shape == (6, 3)
    assert point.strategy(given.scenario).behaviour() == pytest.approx(given.behaviour())


def test_a_failure_does_not_cost_the_bound(solved, monkeypatch):
    monkeypatch.setattr(search, "rounded_strategy", lambda *_: 1 / 0)
    monkeypatch.setattr(search, "recognised_strategy", lambda *_: np.linalg.inv([[0]]))
    certificate = solved("chsh", None).certify()
    assert certificate.attained is None and "the file has none" in certificate.notes[0]
    assert check(certificate._document).attained is None


def test_a_step_towards_another_claim_has_no_strategy(solved):
    with proofs.without_strategies():
        assert solved("chsh", None).certify().attained is None


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("weights", 0, 1), "-1", "positive weights"),
        (("weights", 1, 1), "1/1000", "not orthogonal"),
        (("measurements", 0, 0, 1), [], "as many vectors"),
        (("measurements", 0, 0, 1, 0), ["0", "0"], "vector that is zero"),
        (("measurements", 0, 0, 1, 0), [["0", "1"], "0"], "not orthogonal"),
        (("state",), ["0"] * 4, "state is zero"),
        (("state",), ["1", "0", "0", "0"], "breaks a constraint"),
    ],
)
def test_a_forged_strategy_is_refused(certified, path, value, reason):
    document = copy.deepcopy(certified("hardy", None)._document)
    *way, last = path
    reduce(lambda part, key: part[key], way, document["strategy"])[last] = value
    with pytest.raises(Refusal, match=reason):
        check(document)
    assert not any(accepted(document))
