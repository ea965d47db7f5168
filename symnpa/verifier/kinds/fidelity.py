"""A lower bound on the fidelity of the qubits that the parties extract with a target state.

Each party applies ψ ↦ |0⟩ K₀ψ + |1⟩ K₁ψ with K₀ = (1 + Z)/2 and K₁ = X (1 − Z)/2, which is an
isometry for any ±1 observables Z and X. Those are two of its settings P and Q, or, if "bisected",
the signs of P + Q and P − Q. With a "conjugation", one party then measures (1 ± i[W, X]/2)/2 on
what is left, where W is the sign of a sum of its settings, and the outcome − conjugates the target.

`applications.selftest.swap` argues that every strategy has such signs, with the relations and the
positive operators below. The fidelity is then the expectation value of a polynomial.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from symnpa.algebra import Algebra, Constraint, Polynomial, Problem, Terms, Word, algebra_letters
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number, imaginary_part, is_real, real_part
from symnpa.numbers.floats import as_decimals
from symnpa.verifier.kinds.inner import KindStatement, extended, fraction, proved_bound
from symnpa.verifier.reading import listed, parts, require
from symnpa.verifier.statement import Operators, Statement
from symnpa.verifier.terms import coefficient

_KEYS = "scenario expression comparison observed target qubits conjugation bound"


@dataclass(frozen=True)
class Qubit:
    """The two settings from which a party takes Z and X."""

    settings: tuple[int, ...]
    bisected: bool


@dataclass(frozen=True)
class Conjugation:
    """The party that tells the target from its conjugate, and the weights of its settings in W."""

    party: int
    weights: tuple[str, ...]


@dataclass(frozen=True)
class FidelityStatement(KindStatement):
    """If ⟨expression⟩ compares so with `observed`, the fidelity with the target is ≥ `bound`.

    The target's amplitudes need not be normalised. The first party's index varies slowest.
    """

    scenario: tuple[tuple[int, ...], ...]
    expression: str
    comparison: str
    observed: str
    target: tuple[str, ...]
    qubits: tuple[Qubit, ...]
    conjugation: Conjugation | None


def check(claim: Any, proofs: list[dict[str, Any]]) -> FidelityStatement:
    """A fidelity is never negative, so the bound 0 needs no proof."""
    scenario, expression, comparison, observed, target, qubits, conjugation, bound = parts(
        claim, "the statement", _KEYS
    )
    bell = Statement.read(
        {"scenario": scenario, "direction": "maximize", "expression": expression}
        | {"constraints": [], "positive": []}
    )
    polynomial = Operators(claim).read(expression)
    require(all(set(party) == {2} for party in scenario), "each setting must have two outcomes")
    require(comparison in (">=", "<="), "the comparison is >= or <=")
    require(0 <= fraction(bound) <= 1, "a fidelity lies between 0 and 1")
    qubits = listed(qubits, "the qubits", dict, len(scenario))
    value = coefficient(observed)
    amplitudes = list(map(coefficient, listed(target, "the target", length=2 ** len(scenario))))
    party, weights = _conjugation(conjugation, scenario)
    statement = FidelityStatement(
        "fidelity",
        str(fraction(bound)),
        tuple(map(tuple, scenario)),
        bell.expression,
        comparison,
        as_decimals(str(value)),
        tuple(map(str, amplitudes)),
        tuple(map(_qubit, qubits, scenario)),
        None if party is None else Conjugation(party, tuple(map(str, weights))),
    )
    problem = _problem(statement, Constraint(polynomial, comparison, value), amplitudes, weights)
    require(len(proofs) <= 1, "a fidelity has one proof")
    proved = max([Fraction(0), *(proved_bound(problem, proof) for proof in proofs)])
    require(fraction(bound) <= proved, "the proof gives a smaller fidelity than the stated one")
    return statement


def _qubit(value: Any, party: Sequence[int]) -> Qubit:
    settings, bisected = parts(value, "a qubit", "settings bisected")
    known = set(listed(settings, "a qubit's settings", int, 2)) & set(range(len(party)))
    require(len(known) == 2, "a qubit needs two different settings of its party")
    require(type(bisected) is bool, "bisected is true or false")
    return Qubit(tuple(settings), bisected)


def _conjugation(value: Any, scenario: Sequence[Sequence[int]]) -> tuple[int | None, list[Number]]:
    if value is None:
        return None, []
    party, weights = parts(value, "the conjugation", "party weights")
    require(type(party) is int and 0 <= party < len(scenario), "the conjugation names no party")
    weights = listed(weights, "the conjugation's weights", length=len(scenario[party]))
    weights = list(map(coefficient, weights))
    require(all(map(is_real, weights)), "the weights must be real")
    return party, weights


def _problem(
    statement: FidelityStatement, observed: Constraint, target: list[Number], weights: list[Number]
) -> Problem:
    require_terms(6 ** len(statement.scenario), "the fidelity of so many parties")
    algebra = _algebra(statement, observed.expression.algebra, weights)
    letters = dict(zip(algebra.names, algebra_letters(algebra), strict=True))
    positives, frames = [], []
    for party, qubit in enumerate(statement.qubits):
        name = _name(party)
        z, x = p, q = [letters[f"{name}{setting}"] for setting in qubit.settings]
        if qubit.bisected:
            z, x = letters[name + "Z"], letters[name + "X"]
            positives.append(z * (p + q) + x * (p - q) - 2)
        frames.append((z, x))
    norm = sum(a * a.conjugate() for a in target)
    require(norm, "the target is zero")
    density = [[a * b.conjugate() for b in target] for a in target]
    middles = [Polynomial.word(algebra)] * len(frames)
    if (flag := statement.conjugation) is None:
        fidelity = _pulled_back(density, frames, middles)
    else:
        name, x = _name(flag.party), frames[flag.party][1]
        terms = (letters[f"{name}{k}"] * w for k, w in enumerate(weights))
        w = total = Polynomial.sum(algebra, terms)
        if name + "W" in letters:
            w = letters[name + "W"]
            positives.append((1 - total * total) ** 2 - (w - total) ** 2)
        fidelity = _pulled_back([list(map(real_part, row)) for row in density], frames, middles)
        middles[flag.party] = (w * x - x * w) * IMAGINARY_UNIT / 2
        odd = [[imaginary_part(entry) * IMAGINARY_UNIT for entry in row] for row in density]
        fidelity += _pulled_back(odd, frames, middles)
    observed = replace(observed, expression=Polynomial(algebra, observed.expression.terms))
    return Problem(fidelity / norm, True, (observed,), tuple(positives))


def _name(party: int) -> str:
    return chr(ord("A") + party)


def _algebra(statement: FidelityStatement, bell: Algebra, weights: list[Number]) -> Algebra:
    """After the settings come Z and X of each bisected party, then W, unless it is ± a setting."""
    names: list[str] = []
    factors: list[int] = []
    rules: dict[Word, Terms] = {}
    for party, qubit in enumerate(statement.qubits):
        if qubit.bisected:
            p, q = (bell.names.index(f"{_name(party)}{setting}") for setting in qubit.settings)
            z, x = (len(bell.names) + len(names) + k for k in range(2))
            names += [_name(party) + "Z", _name(party) + "X"]
            factors += [party, party]
            rules[x, z] = {(z, x): -1}
            for one, other in (p, q), (q, p):
                rules |= {(z, one): {(other, z): 1}, (x, one): {(other, x): -1}}
    flag = statement.conjugation
    if flag and [w for w in weights if w] not in ([1], [-1]):
        names.append(_name(flag.party) + "W")
        factors.append(flag.party)
    rules |= {(len(bell.names) + k,) * 2: {(): 1} for k in range(len(names))}
    return extended(bell, names, factors, rules)


def _pulled_back(
    matrix: list[list[Number]],
    frames: Sequence[tuple[Polynomial, Polynomial]],
    middles: Sequence[Polynomial],
) -> Polynomial:
    """Σ matrix[i][j] · Π K_i* middle K_j over the parties, each of which has one bit of i and j."""
    (z, x), half = frames[0], len(matrix) // 2
    kraus, terms = [(1 + z) / 2, x * (1 - z) / 2], []
    for i, j in product(range(2), repeat=2):
        block = [row[j * half : (j + 1) * half] for row in matrix[i * half : (i + 1) * half]]
        rest = _pulled_back(block, frames[1:], middles[1:]) if half > 1 else block[0][0]
        terms.append(kraus[i].adjoint() * middles[0] * kraus[j] * rest)
    return Polynomial.sum(z.algebra, terms)
