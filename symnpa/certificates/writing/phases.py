"""Roots of unity. In a draft, ⟦1/12⟧ stands for exp(2πi/12), and ⟦1/3a⟧ for exp(2πi a/3)."""

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction

from symnpa.numbers.algebraic import root_of_unity
from symnpa.verifier.field import Complex, Field, MissingConstant

PHASE = re.compile(r"⟦([-\d/]+)([a-z]?)⟧")
HALF = Fraction(1, 2)


def signed(factor: str, turn: Fraction, word: str) -> str:
    """A term of a draft, with its sign in front."""
    phase = f"⟦{turn % HALF}⟧" if turn % HALF else ""
    product = " ".join(filter(None, (factor, phase, word))) or "1"
    return ("- " if turn % 1 >= HALF else "+ ") + product


def with_phases(drafts: Sequence[str], omega: str) -> tuple[list[str], list[str]]:
    """All phases as powers of one, which is i or else is defined."""
    turns = (Fraction(turn) for turn, _ in PHASE.findall(" ".join(drafts)))
    order = math.lcm(*(turn.denominator for turn in turns))
    base = "i" if order == 4 else omega

    def power(match: re.Match[str]) -> str:
        k = Fraction(match[1]) * order
        if match[2]:
            return f"{base}^{match[2]}" if k == 1 else f"{base}^({'-' if k == -1 else k}{match[2]})"
        return base if k == 1 else f"{base}^{k}"

    angle = f"2*i*pi/{order}" if order % 2 else f"i*pi/{order // 2}"
    definition = [f"{omega} = exp({angle})"] * (order not in (1, 4))
    return [PHASE.sub(power, draft) for draft in drafts], definition


def roots_of_unity(field: Field) -> list[Complex]:
    """The powers of one, whose order is as large as the field's constants show."""
    known = {"sqrt(2)": "8", "sqrt(3)": "12"}
    orders = (known.get(name) or name.partition("/")[2][:-1] or "1" for name in field.constants)
    order, root = 4, field.embed(root_of_unity(Fraction(1, 4)))
    for n in map(int, orders):
        try:
            root = field.embed(root_of_unity(Fraction(1, math.lcm(order, n))))
            order = math.lcm(order, n)
        except MissingConstant:
            continue
    return list(itertools.accumulate([root] * (order - 1), Complex.__mul__, initial=field.embed(1)))
