"""A rational bound from squares that were found in long arithmetic."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpz

from symnpa.algebra import Polynomial
from symnpa.certificates.claim import Claim, averaging_stages
from symnpa.errors import NoResultError
from symnpa.numbers import dense
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal
from symnpa.numbers.flint_values import as_fmpq, ends, working_precision
from symnpa.numbers.vectors import combinations_of
from symnpa.progress import stage
from symnpa.relaxation.precise.program import PreciseProgram
from symnpa.sdp.solution import LongSquares
from symnpa.verifier.field import RATIONALS
from symnpa.verifier.proof import Proof, check
from symnpa.verifier.terms import written

Gram = dict[tuple[int, int], Fraction]
_GUARD_DIGITS = 6


def long_document(
    precise: PreciseProgram, long: LongSquares, claim: Claim, unit: Fraction
) -> tuple[dict[str, Any], Proof]:
    """A verified certificate for a multiple of `unit` just past the squares' value.

    With norms, the squares are rounded and the bound absorbs the remainder. Without, there must be
    none, so the Gram matrices are corrected exactly.
    """
    problem, reduction = precise.program.problem, precise.program.reduction
    bound = math.ceil(long.value / unit + Fraction(1, 10)) * unit
    is_normed = precise.sdp.norms is not None
    grams, weights = (
        (long.grams, long.multipliers) if is_normed else _corrected(precise, long, claim, bound)
    )
    fine = unit / 10**_GUARD_DIGITS / math.ceil(max(precise.sdp.norms or [1]))
    squares, scalars = [], []
    for block, gram in zip(precise.blocks.blocks, grams, strict=True):
        members = sorted({k for _, k in gram})
        if not block.basis:
            scalars.append(gram.get((0, 0), Fraction(0)))
        elif any(gram.values()):
            basis = [written(Polynomial(claim.algebra, block.basis[k].terms)) for k in members]
            form = _factored(gram, members, long.bits, fine) if is_normed else _whole(gram, members)
            squares += [{"positive": block.positive, "basis": basis, **form}] * bool(form["rows"])
    if is_normed:
        forms = [
            *precise.sdp.equalities,
            *(b.entries[0, 0] for b in precise.blocks.blocks if not b.basis),
        ]
        fine /= math.ceil(
            max((abs(complex(c)) for form in forms for c in form.values()), default=1)
        )
        scalars, weights = ([round(x / fine) * fine for x in xs] for xs in (scalars, weights))
    inequalities, equalities = iter(scalars), iter(weights)
    multipliers = [
        next(equalities if c.comparison == "=" else inequalities) for c in problem.constraints
    ]
    pairs = zip(precise.cofactors, equalities, strict=True)
    document = claim.document(
        bound=_text(-bound if claim.statement["direction"] == "minimize" else bound),
        field=None if is_normed else RATIONALS,
        averages=averaging_stages(reduction, claim, precise.group),
        multipliers=list(map(_text, multipliers)),
        null_terms={
            (k, Polynomial(claim.algebra, u.terms)): _text(x / 2) for (k, u), x in pairs if x
        },
        squares=squares,
    )
    with stage("verifying"):
        return document, check(document)


def _factored(gram: Gram, members: list[int], bits: int, error: Fraction) -> dict[str, Any]:
    """Whole rows under one weight, whose squares are within about `error` of the Gram matrix."""
    with working_precision(bits + 64):
        entries = [[arb(as_fmpq(gram[min(j, k), max(j, k)])) for k in members] for j in members]
        factor = dense.cholesky(np.array(entries)).T
    largest = max(gram.values())
    unit = Fraction(10) ** (
        _exponent(error / len(members) ** 2)
        - max(_exponent(largest) // 2 + 1, _exponent(error) // 2)
    )
    rows = ([round(ends(x)[0] / unit) for x in row] for row in factor)
    kept = [
        [str(fmpz(x)) for x in row]
        for row in rows
        if sum(x * x for x in row) * unit**2 > error / len(members)
    ]
    return {"rows": kept, "weights": [_text(unit**2)] * len(kept)}


def _whole(gram: Gram, members: list[int]) -> dict[str, Any]:
    return {
        "rows": [[str(int(j == k)) for k in members] for j in members],
        "gram": [[_text(gram[j, k]) for j in members if j <= k] for k in members],
    }


def _corrected(
    precise: PreciseProgram, long: LongSquares, claim: Claim, bound: Fraction
) -> tuple[list[Gram], list[Fraction]]:
    """Gram matrices and multipliers that are near the long ones, and give the bound exactly."""
    sdp = precise.sdp
    places = [(b, key) for b, gram in enumerate(long.grams) for key in gram]
    forms = [
        *sdp.equalities,
        *({v: c * (1 + (j < k)) for v, c in sdp.blocks[b][j, k].items()} for b, (j, k) in places),
    ]
    values: list[Number] = [*long.multipliers, *(long.grams[b][key] for b, key in places)]
    aim = {} if not claim.statement["expression"] else sdp.objective
    missing = {v: -c for v, c in aim.items()}
    for value, form in zip(values, forms, strict=True):
        for v, c in form.items():
            missing[v] = missing.get(v, 0) - value * c
    spanning = [{v: c for v, c in form.items() if v} for form in forms]
    (steps,) = combinations_of([{v: c for v, c in missing.items() if v and c}], spanning)
    if steps is not None:
        values = [value + step for value, step in zip(values, steps, strict=True)]
        spare = (
            bound
            + missing.get(0, 0)
            - sum(s * f.get(0, 0) for s, f in zip(steps, forms, strict=True))
        )
        # What is left over goes to an entry that is a constant, such as the square of 1.
        constants = (
            n for n, form in enumerate(forms) if form.keys() == {0} and n >= len(sdp.equalities)
        )
        if (n := next(constants, None)) is not None:
            values[n] += spare * reciprocal(forms[n][0])
    if steps is None or any(isinstance(value, Algebraic) for value in values):
        raise NoResultError("the squares could not be made exact in rational numbers")
    rationals = [Fraction(value) for value in values if not isinstance(value, Algebraic)]
    grams: list[Gram] = [{} for _ in long.grams]
    for (b, key), value in zip(places, rationals[len(sdp.equalities) :], strict=True):
        grams[b][key] = value
    return grams, rationals[: len(sdp.equalities)]


def _exponent(x: Fraction) -> int:
    """About log₁₀, at any size."""
    return math.floor(math.log10(x.numerator) - math.log10(x.denominator))


def _text(x: Fraction) -> str:
    """Python refuses to write very long integers, and FLINT does not."""
    return str(as_fmpq(x))
