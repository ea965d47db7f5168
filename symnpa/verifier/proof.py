"""The check itself. With s = 1 for a maximum and −1 for a minimum, a certificate shows that

    s·(bound − expression) = average of (squares + Σ multiplier · slack + null terms) + remainder,

where the remainder is zero or has a constant term that outweighs the norm of its other terms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from flint import arb, fmpq_poly

from symnpa.algebra import Algebra, Polynomial, algebra_letters
from symnpa.algebra.norms import norm_bounds
from symnpa.algebra.problem import Problem
from symnpa.limits import without_collection
from symnpa.numbers.flint_values import working_precision
from symnpa.verifier import maps
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import RATIONALS, Field
from symnpa.verifier.identity import GROUND, STATIONARY, Expansion, Squares, Sum, require_positive
from symnpa.verifier.premises import Premises, null_operators
from symnpa.verifier.reading import Refusal, listed, parts, require
from symnpa.verifier.statement import Operators, Statement, problem_of
from symnpa.verifier.strategy import attained_value
from symnpa.verifier.terms import Notation

PROOF_KEYS = "bound field letters averages multipliers null squares"
_KEYS = f"format version statement completion strategy {PROOF_KEYS}"
_BALL_BITS = 192

Convert = Callable[[Polynomial], Polynomial]


@dataclass(frozen=True)
class Proof:
    """What a valid certificate has proved, and with which squares."""

    statement: Statement
    field: Field
    bound: fmpq_poly
    squares: list[Squares]
    stages: list[list[list[Polynomial]]]
    meanings: list[Polynomial]
    """Each letter of the proof, in the statement's operators."""
    attained: Bound | None
    """The value of the file's strategy."""


class Shortfall(Refusal):
    """The remainder may be negative, though not by more than `amount`."""

    def __init__(self, amount: float) -> None:
        super().__init__(f"the squares fall short of the bound by up to {amount:.2g}")
        self.amount = amount


def check(document: Any) -> Proof:
    """The proof in a certificate's JSON object. Raises Refusal or InputError if there is none."""
    _, _, claim, degree, strategy, *_ = parts(document, "a certificate", _KEYS)
    statement = Statement.read(claim)
    require(type(degree) is int and degree >= 0, "the completion's degree must be a whole number")
    operators = Operators(claim, degree)
    problem = problem_of(claim, operators)
    proved, attained = check_for(problem, operators.read, document), None
    if strategy is not None:
        require(statement.takes_strategy, "this statement can have no strategy")
        attained = attained_value(strategy, claim["scenario"], problem)
    return Proof(statement, *proved, attained)


@without_collection()
def check_for(
    problem: Problem, stated: Notation, proof: dict[str, Any]
) -> tuple[Field, fmpq_poly, list[Squares], list[list[list[Polynomial]]], list[Polynomial]]:
    """The fields of a `Proof` for this problem, whose operators are written as `stated` expects."""
    number, exact, letters, averages, multipliers, null, sums = map(proof.get, PROOF_KEYS.split())
    field = Field(RATIONALS if exact is None else exact)
    bound = field.read(number)
    meanings, convert, read = proof_letters(letters, stated)
    algebra, one = read.algebra, Polynomial.word(read.algebra)
    constraints = [replace(c, expression=convert(c.expression)) for c in problem.constraints]
    positives = list(map(convert, problem.positives))
    hamiltonian = None if problem.ground_state_of is None else convert(problem.ground_state_of)
    premises = Premises(
        constraints, positives, null_operators(null, read, constraints), hamiltonian
    )
    stages = [_stage(stage, read, premises) for stage in listed(averages, "the averages")]
    squares = [_squares(entry, field, read, premises) for entry in listed(sums, "the squares")]
    linear = _linear_terms(multipliers, null["terms"] if null else [], field, read, premises)

    numbers = chain([bound], *(row for s in squares for row in s.rows), (x for x, _ in linear))
    longest = max(x[0].height_bits() for x in numbers) if exact is None else 0
    with working_precision(_BALL_BITS + 2 * longest):
        expansion = Expansion(algebra, field, exact is not None)
        total = expansion.collected(
            chain(*map(expansion.half, squares), *(expansion.multiple(*term) for term in linear))
        )
        total = expansion.collected(expansion.adjoint(total), total)
        for stage in stages:
            total = expansion.averaged(total, stage)
        s = fmpq_poly([-1 if problem.minimize else 1])
        sides = chain(
            expansion.multiple(s * bound, one), expansion.multiple(-s, convert(problem.objective))
        )
        remainder = expansion.collected(sides, {word: x * -1 for word, x in total.items()})
        if exact is None:
            _require_outweighed(remainder, algebra, positives)
        elif remainder:
            word = Polynomial(algebra, {max(remainder, key=len): 1})
            raise Refusal(f"the two sides of the identity differ in the coefficient of {word}")
    return field, bound, squares, stages, meanings


def proof_letters(value: Any, stated: Notation) -> tuple[list[Polynomial], Convert, Notation]:
    """What the proof's letters mean, how to write the statement in them, and their notation."""
    own = list(algebra_letters(stated.algebra))
    if value is None:
        return own, lambda p: p, stated
    names, rules, meanings, inverse = parts(value, "the letters", "names rules meanings originals")
    algebra = maps.working_algebra(names, rules)
    images = list(map(stated, listed(meanings, "meanings", length=len(algebra.names))))
    read = Notation(maps.with_commutation(algebra, images))
    maps.require_homomorphism(read.algebra, images, "the meaning of the letters")
    originals = list(map(read, listed(inverse, "originals", length=len(own))))
    recovered = [p.substitute(images) for p in originals]
    require(recovered == own, "the originals do not give back the statement's operators")
    return images, lambda p: p.substitute(originals), read


def _stage(value: Any, read: Notation, premises: Premises) -> list[list[Polynomial]]:
    """Symmetries under which whatever is positive stays positive."""
    algebra, stage = read.algebra, []
    for symmetry in listed(value, "an average"):
        images = list(map(read, listed(symmetry, "a symmetry", length=len(algebra.names))))
        maps.require_homomorphism(algebra, images, "a symmetry")
        premises.require_kept(images)
        stage.append(images)
    return stage


def _squares(value: Any, field: Field, read: Notation, premises: Premises) -> Squares:
    diagonal = isinstance(value, dict) and "weights" in value
    keys = "positive basis rows " + ("weights" if diagonal else "gram")
    place, members, table, form = parts(value, "a sum of squares", keys)
    if place in (GROUND, STATIONARY):
        middle, commutator = premises.hamiltonian, place
        require(middle is not None, "a sum of squares needs a ground state, which is not stated")
    else:
        known = place is None or (type(place) is int and 0 <= place < len(premises.positives))
        require(known, "a sum of squares names a positive operator that the statement lacks")
        middle, commutator = None if place is None else premises.positives[place], None
    basis = list(map(read, listed(members, "a basis")))
    rows = [listed(row, "a row", length=len(basis)) for row in listed(table, "the rows")]
    require(basis and rows, "a sum of squares is empty")
    gram = [
        [entry] if diagonal else listed(entry, "a row of a Gram matrix", length=j + 1)
        for j, entry in enumerate(listed(form, "the weights or the Gram matrix", length=len(rows)))
    ]
    rows, gram = ([list(map(field.read, row)) for row in matrix] for matrix in (rows, gram))
    squares = Squares(middle, basis, rows, gram, diagonal, commutator)
    if commutator != STATIONARY:
        require_positive(field, squares)
    return squares


def _linear_terms(
    multipliers: Any, null_terms: Any, field: Field, read: Notation, premises: Premises
) -> list[tuple[fmpq_poly, Polynomial]]:
    """Multiples that, with their adjoints, make Σ multiplier · slack and the terms u T + T* u*."""
    terms = []
    listed(multipliers, "the multipliers", length=len(premises.constraints))
    for constraint, x in zip(premises.constraints, map(field.read, multipliers), strict=True):
        allowed = constraint.comparison == "=" or field.sign(x) >= 0
        require(allowed, "the multiplier of an inequality is negative")
        terms.append((x / 2, constraint.slack))
    rows = listed(null_terms, "the null terms", list, len(premises.nulls))
    for operator, row in zip(premises.nulls, rows, strict=True):
        pairs = (listed(pair, "a null term", length=2) for pair in row)
        terms += [(field.read(x), read(u) * operator) for x, u in pairs]
    return terms


def _require_outweighed(remainder: Sum, algebra: Algebra, positives: list[Polynomial]) -> None:
    norms: dict[int, Any] = norm_bounds(algebra, positives)
    for letter in {letter for word in remainder for letter in word} - norms.keys():
        raise Refusal(f"the remainder holds {algebra.names[letter]}, whose norm is not bounded")
    margin = arb(0)
    for word, x in remainder.items():
        margin += math.prod([norms[a] for a in word], start=-abs(x).upper()) if word else x.real
    if not margin >= 0:
        raise Shortfall(float(-margin.lower()))
