"""Syntax trees to polynomials. No text is ever evaluated as code."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Algebraic, sqrt
from symnpa.numbers.parsing import number_at, power, require_small_power
from symnpa.syntax import CIRCULAR, FUNCTIONS, Node, Statement, placed, read_chain, read_statement


@dataclass(frozen=True)
class Value:
    """A polynomial, and whether it was written as an expectation value such as <A0> or P(0|0)."""

    polynomial: Polynomial
    is_expectation: bool = False


def evaluate(
    statement: Statement, algebra: Algebra, operator: Callable[[str], Value]
) -> tuple[Polynomial, Polynomial | None]:
    """The two sides of a statement; `operator` gives the value of each operator's text."""
    evaluator = _Evaluator(statement.text, algebra, operator)
    left = evaluator.value(statement.left).polynomial
    return left, evaluator.value(statement.right).polynomial if statement.right else None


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


def parse_chain(text: str, algebra: Algebra) -> tuple[list[Value], list[str]]:
    """The sides of a text such as X^2 = Y^2 = 1, and the comparisons between them."""
    sides, comparisons = read_chain(text, _letter_pattern(algebra.names))
    evaluator = _Evaluator(text, algebra, partial(_letter, algebra))
    return [evaluator.value(side) for side in sides], comparisons


def parse_polynomial(text: str, algebra: Algebra) -> Polynomial:
    """A polynomial in the algebra's own letters."""
    polynomial, comparison, _ = parse_sides(text, algebra)
    if comparison:
        raise InputError(f"expected an expression without '{comparison}': {text}")
    return polynomial


@dataclass(frozen=True)
class _Evaluator:
    text: str
    algebra: Algebra
    operator: Callable[[str], Value]

    def value(self, node: Node) -> Value:
        if node.kind in ("number", "name", *CIRCULAR):
            return Value(Polynomial.word(self.algebra).coerce(number_at(node, self.text)))
        children = [self.value(child) for child in node.children]
        try:
            return _combined(node.kind, children) if children else self.operator(node.text)
        except InputError as error:
            raise placed(error, self.text, node) from None


def _combined(kind: str, children: list[Value]) -> Value:
    first, *rest = (child.polynomial for child in children)
    if kind in ("+", "*") and not rest:
        return children[0]
    if kind == "+":
        result = Polynomial.sum(first.algebra, (first, *rest))
    elif kind == "*":
        _require_linear(children)
        result = math.prod(rest, start=first)
    else:
        result = _power(children[0], rest[0]) if kind == "^" else _UNARY[kind](first)
    return Value(result, kind == "<>" or any(child.is_expectation for child in children))


def _require_linear(factors: list[Value]) -> None:
    variable = [factor for factor in factors if factor.polynomial.degree]
    if len(variable) > 1 and any(factor.is_expectation for factor in variable):
        raise InputError(
            "a product of expectation values is not linear: "
            "put the operators in one bracket, as in <A0 B0>"
        )


def _square_root(p: Polynomial) -> Polynomial:
    if p.degree:
        raise InputError("sqrt takes a number, not an operator")
    return p.coerce(sqrt(p.constant))


def _power(base: Value, exponent: Polynomial) -> Polynomial:
    p, n = base.polynomial, exponent.constant
    if exponent.degree or isinstance(n, Algebraic) or n.denominator > 2:
        raise InputError("a power must be a whole number")
    if not p.degree:
        return p.coerce(power(p.constant, n))
    if n.denominator == 2:
        return _square_root(p)
    if n > 1:
        _require_linear([base, base])
    require_small_power(p.terms.values(), n)
    return p**n.numerator


_UNARY: dict[str, Callable[[Polynomial], Polynomial]] = {
    "-": lambda p: -p,
    "/": lambda p: p.coerce(1) / p,
    "'": Polynomial.adjoint,
    "<>": lambda p: p,
    "sqrt": _square_root,
}
