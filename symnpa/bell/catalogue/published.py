"""The catalogue's inequalities in the notation of their papers, with indices counted from 0.

Each function takes an objective and the parameters that made it. A family that papers define by a
formula is shown by it; one that they write out has a formula only where that would be too long.
"""

import re
from functools import partial

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell import notation
from symnpa.bell.arrays import to_table
from symnpa.bell.catalogue.families import ELEGANT, gyni_questions
from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.bell.written import Written

_MOST_TERMS = 40


def correlators(objective: Polynomial, *_: object) -> Written:
    return Written(objective, "fc")


def projectors(objective: Polynomial) -> Written:
    return Written(objective, "cg")


def imm22(objective: Polynomial, m: int) -> Written:
    formula = (
        f"-A(0|0) - Σ_{{y=0}}^{{{m - 2}}} ({m - 1} - y) B(0|y)"
        f" + Σ_{{x=0}}^{{{m - 1}}} Σ_{{y=0}}^{{{m - 1}-x}} A(0|x) B(0|y)"
        f" - Σ_{{x=1}}^{{{m - 1}}} A(0|x) B(0|{m}-x)"
    )
    return Written(objective, "cg", formula=formula * (len(objective.terms) > _MOST_TERMS))


def chained(objective: Polynomial, m: int) -> Written:
    formula = (
        f"Σ_{{x=0}}^{{{m - 1}}} A_x B_x + Σ_{{x=0}}^{{{m - 2}}} A_{{x+1}} B_x - A_0 B_{{{m - 1}}}"
    )
    links = " + ".join(f"A{(k + 1) // 2} B{k // 2}" for k in range(2 * m - 1))
    tree = notation.read(f"{links} - A0 B{m - 1}").left
    return Written(objective, "fc", tree, formula * (2 * m > _MOST_TERMS))


def elegant(objective: Polynomial) -> Written:
    return Written(objective, "fc", notation.read(ELEGANT).left)


def cglmp(objective: Polynomial, d: int) -> Written:
    """For two and three outcomes the sum over k has one term, and the paper writes that out."""
    terms = (
        "P(A0 = B0 + k) + P(B0 = A1 + k) + P(A1 = B1 + k) + P(B1 = A0 + k + 1)"
        " - P(A0 = B0 - k - 1) - P(B0 = A1 - k - 1) - P(A1 = B1 - k - 1) - P(B1 = A0 - k)"
    )
    total = f"Σ_{{k=0}}^{{{d // 2 - 1}}} (1 - 2k/{d - 1}) [{terms}]"
    formula = total if d > 3 else re.sub(" [-+] k", "", terms)
    return _probabilities(objective, f"{formula}, with outcomes modulo {d}")


def satwap(objective: Polynomial, d: int, m: int = 2) -> Written:
    return _probabilities(
        objective,
        f"1/2 Σ_{{k=0}}^{{{d - 1}}} (tan(π/{2 * m}) cot(π ({2 * m}k + 1)/{2 * m * d}) - 1) "
        f"Σ_{{x=0}}^{{{m - 1}}} [P(A_x = B_x + k) + P(B_x = A_{{x+1}} + k)]"
        f", with A_{{{m}}} = A_0 + 1 and outcomes modulo {d}",
    )


def chsh_mod(objective: Polynomial, q: int) -> Written:
    sums = f"Σ_{{x=0}}^{{{q - 1}}} Σ_{{y=0}}^{{{q - 1}}}"
    return _probabilities(
        objective, f"1/{q * q} {sums} P(A_x + B_y = x y), with outcomes modulo {q}"
    )


def magic_square(objective: Polynomial) -> Written:
    return _probabilities(
        objective,
        "1/9 Σ_{x=0}^{2} Σ_{y=0}^{2} P(r_y = c_x)"
        ", with r = 000, 011, 101, 110 for the outcomes of A_x"
        " and c = 001, 010, 100, 111 for those of B_y",
    )


def mermin(objective: Polynomial, n: int) -> Written:
    return _real_product(objective, n, "", 2 ** (n - 1))


def mabk(objective: Polynomial, n: int) -> Written:
    return _real_product(objective, n, f"((1 - i)/2)^{n - 1} ", 2 ** (n - n % 2))


def svetlichny(objective: Polynomial, n: int = 3) -> Written:
    return _real_product(objective, n, "(1 - i) ", 2**n)


def gyni(objective: Polynomial, n: int = 3) -> Written:
    def event(x: list[str]) -> str:
        return f"P({' '.join([*x[1:], x[0]])}|{' '.join(x)})"

    wins = [event(list(map(str, x))) for x in gyni_questions(n)]
    bits = [f"x{k}" for k in range(n)]
    promise = " + ".join(bits[: n - 1 + n % 2])
    formula = f"Σ_x {event(bits)}, with bits for which {promise} is even"
    tree = notation.read(" + ".join(wins)).left
    return Written(objective, "fp", tree, formula * (len(wins) > _MOST_TERMS))


def _probabilities(objective: Polynomial, formula: str) -> Written:
    """For a formula with unbiased marginals, whose own table is the one of least norm."""
    return Written(objective, "fp", partial(_least_table, objective), formula)


def _least_table(objective: Polynomial) -> np.ndarray:
    return to_table(Inequality(objective), "fp")


def _real_product(objective: Polynomial, n: int, factor: str, terms: int) -> Written:
    product = " ".join(f"({party}0 + i {party}1)" for party in PARTY_NAMES[:n])
    return Written(objective, "fc", formula=f"Re[{factor}{product}]" * (terms > _MOST_TERMS))
