"""Syntax trees to polynomials. No text is ever evaluated as code.

Whether a part of a text is a number, an operator or an expectation value is decided by how it is
written. Its polynomial cannot tell: that of A0 - <A0> is zero.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from symnpa.algebra.expectations import NOT_LINEAR, Expectation, as_operator
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal, sqrt
from symnpa.numbers.parsing import number_at, power, require_small_power
from symnpa.syntax import (
    CIRCULAR,
    FUNCTIONS,
    Node,
    Statement,
    error_at,
    placed,
    read_chain,
    read_statement,
)


@dataclass(frozen=True)
class Value:
    """A polynomial, and how it was written.

    Attributes:
        is_expectation: Whether it holds an expectation value such as <A0> or P(0|0).
        is_number: Whether it holds no operator at all.
        place: Where its first expectation value stands.
    """

    polynomial: Polynomial
    is_expectation: bool = False
    is_number: bool = False
    place: int = 0


def evaluate(
    statement: Statement, algebra: Algebra, operator: Callable[[str], Value]
) -> tuple[Polynomial, Polynomial | None]:
    """The two sides of a statement; `operator` gives the value of each operator's text.

    Here and below, a side that holds an expectation value is an `Expectation`.
    """
    side = _Evaluator(statement.text, algebra, operator).side
    return side(statement.left), side(statement.right) if statement.right else None


@lru_cache(maxsize=8)
def _letter_pattern(names: tuple[str, ...]) -> str:
    declared = sorted((name for name in names if name[-1] != "'"), key=len, reverse=True)
    letters = "|".join(map(re.escape, declared))
    # A letter may touch the next one, as in XY, but X12 is not X1 times 2.
    return rf"(?!(?:{'|'.join(FUNCTIONS)})\(|pi\b)(?:{letters})(?!\d)" if names else "(?!)"


def _letter(algebra: Algebra, name: str) -> Value:
    return Value(Polynomial.word(algebra, algebra.names.index(name)))


def parse_sides(text: str, algebra: Algebra) -> tuple[Polynomial, str | None, Polynomial | None]:
    """Left side, comparison and right side of a text in the algebra's own letters."""
    statement = read_statement(text, _letter_pattern(algebra.names))
    left, right = evaluate(statement, algebra, partial(_letter, algebra))
    return left, statement.comparison, right


def parse_chain(text: str, algebra: Algebra) -> tuple[list[Polynomial], list[str]]:
    """The sides of a text such as X^2 = Y^2 = 1, and the comparisons between them."""
    sides, comparisons = read_chain(text, _letter_pattern(algebra.names))
    evaluator = _Evaluator(text, algebra, partial(_letter, algebra))
    return list(map(evaluator.side, sides)), comparisons


def parse_polynomial(text: str, algebra: Algebra) -> Polynomial:
    """A polynomial in the algebra's own letters."""
    polynomial, comparison, _ = parse_sides(text, algebra)
    if comparison:
        raise InputError(f"expected an expression without '{comparison}': {text}")
    return polynomial


def parse_operator(text: str, algebra: Algebra, role: str) -> Polynomial:
    """The same, for a `role` that an expectation value cannot have."""
    return as_operator(parse_polynomial(text, algebra), role)


@dataclass(frozen=True)
class _Evaluator:
    text: str
    algebra: Algebra
    operator: Callable[[str], Value]

    def side(self, node: Node) -> Polynomial:
        value = self.value(node)
        if value.is_expectation:
            return Expectation(self.algebra, value.polynomial.terms, self.text, value.place)
        return value.polynomial

    def value(self, node: Node) -> Value:
        if node.kind in ("number", "name", *CIRCULAR):
            number = number_at(node, self.text)
            return Value(Polynomial.word(self.algebra).coerce(number), is_number=True)
        children = [self.value(child) for child in node.children]
        if node.kind in ("+", "*") and len(children) == 1:
            return children[0]
        places = [child.place for child in children if child.is_expectation]
        if node.kind == "*" and places and sum(not child.is_number for child in children) > 1:
            raise error_at(self.text, places[0], NOT_LINEAR)
        try:
            if not children:
                value = self.operator(node.text)
                return replace(value, place=node.place) if value.is_expectation else value
            polynomial = _combined(node.kind, children)
        except InputError as error:
            raise placed(error, self.text, node) from None
        is_number = all(child.is_number for child in children)
        if node.kind == "<>" and not is_number:
            places = [node.place]
        return Value(polynomial, bool(places), is_number, min(places, default=0))


def _combined(kind: str, children: list[Value]) -> Polynomial:
    first, *rest = (child.polynomial for child in children)
    if kind == "+":
        return Polynomial.sum(first.algebra, (first, *rest))
    if kind == "*":
        return math.prod(rest, start=first)
    if kind == "^":
        return _power(*children)
    if kind == "/":
        return first.coerce(reciprocal(_number(children[0], "cannot divide by {}")))
    if kind == "sqrt":
        return first.coerce(sqrt(_number(children[0], "sqrt takes a number, not {}")))
    return -first if kind == "-" else first.adjoint() if kind == "'" else first


def _number(value: Value, refusal: str) -> Number:
    if value.is_expectation:
        advice = "that is not linear. Fix its value by a constraint, and write that number here"
        raise InputError(f"{refusal.format('an expectation value')}: {advice}")
    if not value.is_number:
        advice = "if it equals a number, write that number"
        raise InputError(f"{refusal.format('an operator')}: {advice}")
    return value.polynomial.constant


def _power(base: Value, exponent: Value) -> Polynomial:
    p, n = base.polynomial, _number(exponent, "a power must be a whole number, not {}")
    if isinstance(n, Algebraic) or n.denominator > 2:
        raise InputError("a power must be a whole number")
    if base.is_number or n.denominator == 2 or n < 0:
        refusal = "cannot divide by {}" if n < 0 else "sqrt takes a number, not {}"
        return p.coerce(power(_number(base, refusal), n))
    if base.is_expectation and n > 1:
        raise InputError(NOT_LINEAR)
    require_small_power(p.terms.values(), n)
    return p**n.numerator
