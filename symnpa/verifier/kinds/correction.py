"""The symbols of a raw key, and what it costs to correct the errors in them."""

import itertools
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import arb

from symnpa.algebra import Constraint, Polynomial
from symnpa.algebra.spans import Span
from symnpa.limits import require_terms
from symnpa.numbers.algebraic import Number, ball, sign
from symnpa.numbers.flint_values import ends, working_precision
from symnpa.verifier.kinds.inner import fraction
from symnpa.verifier.reading import Refusal, parts, require
from symnpa.verifier.statement import Operators


class Effects:
    """Those of the joint symbols of a text such as "A0 B1:0011", with the first party's slowest.

    Each party's symbol turns with the chance `flip` into one of its others, all equally likely.
    """

    def __init__(
        self, text: Any, flip: Fraction, scenario: Sequence[Sequence[int]], operators: Operators
    ) -> None:
        self.flip, self.scenario, self.operators = flip, scenario, operators
        words = text.split(" ") if isinstance(text, str) else [""]
        self.parties = {word[:1] for word in words}
        require(len(self.parties) == len(words), "each party has one setting in a key")
        factors = list(map(self._of_setting, words))
        self.sizes = list(map(len, factors))
        require_terms(math.prod(self.sizes) ** 2, "these outcomes")
        self.matrices = [math.prod(own[1:], start=own[0]) for own in itertools.product(*factors)]

    def _of_setting(self, word: str) -> list[Polynomial]:
        match = re.fullmatch(r"([A-Z])([0-9]{1,9})(?::([0-9]+(?:,[0-9]+)*))?", word)
        if not match:
            raise Refusal(f"{ascii(word)[:40]} names no setting")
        name, x, text = match[1], int(match[2]), match[3]
        self.operators.read([["1", f"{name}(0|{x})"]])
        d = self.scenario[ord(name) - ord("A")][x]
        symbols = list(map(int, text.split(",") if "," in text else text) if text else range(d))
        size = len(set(symbols))
        require(len(symbols) == d and 1 < size == max(symbols) + 1, f"{word} has wrong symbols")
        sharp = [
            self.operators.read([["1", f"{name}({a}|{x})"] for a in range(d) if symbols[a] == s])
            for s in range(size)
        ]
        return [p * (1 - self.flip) + (1 - p) * (self.flip / (size - 1)) for p in sharp]


def correction_cost(key: Any, raw: Effects, constraints: Sequence[Constraint]) -> Fraction:
    """A number above H(raw key | the other side), from the latter's settings or its error rate."""
    if isinstance(key, dict) and "error_rate" in key:
        error = fraction(*parts(key, "the key", "error_rate"))
        require(len(raw.sizes) == 1, "an error rate is that of one party's symbol")
        require(0 <= error <= 1, "an error rate lies between 0 and 1")
        return fano_cost(error, raw.sizes[0], raw.flip)
    (settings,) = parts(key, "the key", "settings")
    other = Effects(settings, Fraction(0), raw.scenario, raw.operators)
    require(not other.parties & raw.parties, "a party is on both sides of the key")
    known = Span(c.slack for c in constraints if c.comparison == "=")
    joint = [[known.remainder(m * n) for m in raw.matrices] for n in other.matrices]
    is_known = not any(p.degree for row in joint for p in row)
    require(is_known, "the constraints do not determine the probabilities of the key's settings")
    return conditional_entropy([[p.constant for p in row] for row in joint])


def fano_cost(error: Fraction, symbols: int, flip: Fraction) -> Fraction:
    """By Fano's inequality, errors cost most if they are spread evenly."""
    right = (1 - error) * (1 - flip) + error * flip / (symbols - 1)
    return conditional_entropy([[right, *[(1 - right) / (symbols - 1)] * (symbols - 1)]])


def conditional_entropy(joint: Sequence[Sequence[Number]]) -> Fraction:
    """A number above H(column | row), in bits. A negative entry is a rounded zero."""
    with working_precision(128):
        total = arb(0)
        for row in joint:
            chances = [ball(p).real for p in row if sign(p) > 0]
            total -= sum(p * (p / sum(chances)).log() for p in chances)
        return ends(total / arb.const_log2())[1]
