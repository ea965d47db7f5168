"""A rational bound: round the numerical squares, and let the bound absorb what is left over."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg

from symnpa.algebra import Polynomial, Word, word_order
from symnpa.certificates.claim import Claim, averaging_stages
from symnpa.certificates.rational.polishing import polished_factors
from symnpa.certificates.rational.squares import Square, needs_no_average, squares_of
from symnpa.numbers.algebraic import IMAGINARY_UNIT
from symnpa.numbers.dense import independent_columns
from symnpa.progress import stage
from symnpa.relaxation.program import MomentProgram
from symnpa.sdp.solution import Optimum
from symnpa.symmetry.letters import floats
from symnpa.verifier.bound import Bound
from symnpa.verifier.proof import Shortfall, check
from symnpa.verifier.terms import written

_BITS = 47
"""Of the coefficients in the squares. With a power of two as their weight, the verifier's balls
are exact, and it drops the terms that cancel."""


def rounding_unit(scale: float, digits: int, finest: int) -> Fraction:
    """The last decimal place of a bound: the `digits`-th, or a later one if that is over 1e-7."""
    magnitude = math.floor(math.log10(scale))
    return Fraction(10) ** min(magnitude - digits, max(magnitude - finest, -7))


def bound_scale(program: MomentProgram, optimum: Optimum) -> float:
    return max(abs(optimum.value), abs(program.sdp.objective).max()) or 1.0


def rounded_document(
    program: MomentProgram, optimum: Optimum, claim: Claim, growth: float = 1
) -> tuple[dict[str, Any], Bound]:
    """A certificate that the verifier has checked.

    By the statement's norms, a moment may be `growth` times as large as its working letters.
    """
    reduction, scale = program.reduction, bound_scale(program, optimum)
    with stage("polishing"):
        factors = polished_factors(program, optimum)
        value, multipliers, null_terms, stationarity = _multipliers(program, claim, factors)
    unit = rounding_unit(scale, digits=9, finest=12)
    with stage("rounding"):
        squares = squares_of(program, factors, stationarity)
        squares, dropped = _without_smallest(squares, float(unit) / (4 * growth))
        document = claim.document(
            bound=None,
            field=None,
            averages=[]
            if needs_no_average(program)
            else averaging_stages(reduction, claim, reduction.group.permutations),
            multipliers=list(map(_decimal, multipliers)),
            null_terms={key: _decimal(x) for key, x in null_terms.items()},
            squares=[_rounded(group, claim, scale / growth) for group in _by_support(squares)],
        )

    sign = -1 if program.problem.minimize else 1
    bound = math.ceil(Fraction(value + dropped) / unit + Fraction(1, 2)) * unit
    try:
        with stage("verifying"):
            check(document | {"bound": str(sign * bound)})
    except Shortfall as shortfall:
        # It is the verifier's last test, and the bound enters only the remainder's constant term.
        bound += math.ceil(Fraction(shortfall.amount * (1 + 1e-12)) / unit) * unit
    bound *= sign
    return document | {"bound": str(bound)}, Bound.rational(bound)


def _multipliers(
    program: MomentProgram, claim: Claim, factors: list[np.ndarray]
) -> tuple[float, list[float], dict[tuple[int, Polynomial], float], np.ndarray]:
    """The bound that X gives, with what completes its identity.

    That is the multipliers, the null terms, and the multipliers of a ground state's equalities.
    """
    sdp, reduction = program.sdp, program.reduction
    constraints, nulls = program.problem.constraints, claim.nulls
    residual = sdp.objective + sdp.traces([r @ r.conj().T for r in factors])
    slacks = [c.slack for c in constraints if c.comparison == "="]
    cofactors = nulls.cofactors(reduction.sequence.words.words, claim.conjugates)
    rows = [reduction.rows(slacks)[0] if slacks else np.zeros((0, len(residual)))]
    if cofactors:
        multiples = [floats((u * nulls.operators[k]).terms) for k, u in cofactors]
        vectors = reduction.moments.vectors(reduction.action.lexicon.sums(multiples), 0)
        rows.append(2 * (vectors @ reduction.moments.basis).real.toarray())
    free = np.vstack([*rows, program.stationarity[0]])
    weights = np.zeros(len(free))
    if used := independent_columns(free[:, 1:].T):
        weights[used] = scipy.linalg.lstsq(free[used, 1:].T, -residual[1:])[0]
    equalities = map(float, weights)
    scalars = (abs(r.item()) ** 2 for r in factors[len(reduction.blocks) :])
    multipliers = [next(equalities if c.comparison == "=" else scalars) for c in constraints]
    null_terms = {key: x for key, x in zip(cofactors, equalities, strict=False) if x}
    return (
        float(residual[0] + weights @ free[:, 0]),
        multipliers,
        null_terms,
        np.array(list(equalities)),
    )


def _without_smallest(squares: list[Square], allowance: float) -> tuple[list[Square], float]:
    """The squares that matter, the largest first, and a bound on the norm of the others."""
    kept, dropped = sorted(squares, key=lambda square: -square.size), 0.0
    while kept and dropped + kept[-1].size <= allowance:
        dropped += kept.pop().size
    return kept, dropped


def _by_support(squares: list[Square]) -> list[list[Square]]:
    """Squares on the same words go together, since the verifier then multiplies these once."""
    groups: list[tuple[set[Word], list[Square]]] = []
    for square in sorted(squares, key=lambda square: -len(square.terms)):
        for words, group in groups:
            extra = len(square.terms.keys() - words)
            cheaper = (len(words) + extra) ** 2 < len(words) ** 2 + len(square.terms) ** 2
            if group[0].kind == square.kind and cheaper:
                words.update(square.terms)
                group.append(square)
                break
        else:
            groups.append((set(square.terms), [square]))
    return [group for _, group in groups]


def _rounded(squares: list[Square], claim: Claim, scale: float) -> dict[str, Any]:
    """Whole coefficients on the words and on i times the words, under a common weight."""
    words = sorted({word for square in squares for word in square.terms}, key=word_order)
    exponent = _BITS - math.ceil(math.log2(scale) / 2)
    values = np.array([[square.terms.get(word, 0j) for word in words] for square in squares])
    rows = np.round(np.hstack([values.real, values.imag]) * 2.0**exponent)
    basis = [Polynomial(claim.algebra, {w: c}) for c in (1, IMAGINARY_UNIT) for w in words]
    used = np.flatnonzero(rows.any(axis=0))
    return {
        "positive": squares[0].kind[0],
        "basis": [written(basis[k]) for k in used],
        "rows": [[str(int(x)) for x in row] for row in rows[:, used]],
        "weights": [str(squares[0].kind[1] * Fraction(4) ** -exponent)] * len(squares),
    }


def _decimal(x: float) -> str:
    return str(Fraction(repr(float(x))))
