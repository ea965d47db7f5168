from functools import cache
from pathlib import Path

import pytest

import symnpa

EXAMPLES = Path(__file__).parents[2] / "examples"
CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def bell(expression, *constraints):
    return symnpa.load(expression, scenario="[2 2] [2 2]").subject_to(*constraints)


def five_outcomes():
    """Its group permutes the outcomes freely, which no choice of letters makes monomial."""
    terms = (f"P({a} {a}|0 0) + P({a} {a}|0 1) + P({a} {a}|1 0) - P({a} {a}|1 1)" for a in range(5))
    return symnpa.load(" + ".join(terms))


def cyclic():
    """Its group has complex irreps, while its moments are real."""
    terms = (
        f"3 A{k} B{k} + 2 A{k} B{(k + 1) % 3} - 4 A{k} B{(k + 2) % 3} + A{k} + 2 A{k} B3"
        for k in range(3)
    )
    return symnpa.load(" + ".join(terms))


def oscillator():
    """Its operator has no norm, so the rounding must be exact."""
    mode = symnpa.Operators(non_hermitian="a").where("a a' - a' a = 1")
    return symnpa.Problem(mode["a' a + (a a + a' a')/4"], minimize=True)


def no_variance():
    """The solver uses X|ψ⟩ = |ψ⟩, which its sum of squares alone does not show."""
    operators = symnpa.Operators("X Y").where("X^3 = X", "Y^2 = 1")
    return symnpa.Problem(operators["X Y + Y X + Y"]).subject_to("X = 1", "X^2 = 1")


def swapped_positives():
    operators = symnpa.Operators("X Y").observables("X Y")
    problem = symnpa.Problem(operators["X Y + Y X"], minimize=True)
    return problem.with_positive("X + Y + 1", "3/2 + X Y + Y X + X", "3/2 + X Y + Y X + Y")


PROBLEMS = {
    "guess": lambda: bell("A(0|0)", f"{CHSH} = 5/2"),
    "marginals": lambda: bell(CHSH, "A0 B0 <= 1/2", "A1 B0 <= 1/2"),
    "hardy": lambda: bell("P(0 0|0 0)", "P(0 0|0 1) = 0", "P(0 0|1 0) = 0", "P(1 1|1 1) <= 0"),
    "least": lambda: bell(CHSH).minimized(),
    "irrational": lambda: bell("sqrt(3) A0 B0 + sqrt(3) A0 B1 + A1 B0 - A1 B1"),
    "impossible": lambda: bell(CHSH, f"{CHSH} = 3"),
    "five outcomes": five_outcomes,
    "cyclic": cyclic,
    "positives": swapped_positives,
    "oscillator": oscillator,
    "no variance": no_variance,
}


@cache
def _solved(name, level=None):
    source = EXAMPLES / name if name.endswith(".ncp") else name
    return symnpa.relax(PROBLEMS[name]() if name in PROBLEMS else source, level).solve()


@cache
def _certified(name, level=None, exact=False):
    return _solved(name, level).certify(exact=exact)


@pytest.fixture(scope="session")
def solved():
    return _solved


@pytest.fixture(scope="session")
def certified():
    return _certified
