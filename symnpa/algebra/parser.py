"""Syntax trees to polynomials. No text is ever evaluated as code."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial

from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra
from symnpa.errors import InputError
from symnpa.numbers import algebraic as numbers
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Algebraic, Number
from symnpa.syntax import FUNCTIONS, Node, Statement, error_at, read_chain, read_statement

_LONGEST_NUMBER = 4000
_LARGEST_EXPONENT = 300
_ANGLES = Algebra(("pi",), (0,), (0,), {})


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


def parse_number(text: str) -> Number:
    """An exact number, such as 0.25, 1/3, 1 + sqrt(2) or cos(pi/8); also as sympy writes it."""
    text = re.sub(r"\bI\b", "i", text)
    return parse_polynomial(text, Algebra((), (), (), {})).constant


@dataclass(frozen=True)
class _Evaluator:
    text: str
    algebra: Algebra
    operator: Callable[[str], Value]

    def value(self, node: Node) -> Value:
        inner = replace(self, algebra=_ANGLES) if node.kind in _CIRCULAR else self
        children = [inner.value(child) for child in node.children]
        try:
            return self._combine(node, children)
        except InputError as error:
            raise type(error)(str(error_at(self.text, node.place, str(error)))) from None

    def _combine(self, node: Node, children: list[Value]) -> Value:
        kind, one = node.kind, Polynomial(self.algebra, {(): 1})
        if kind in ("+", "*") and len(children) == 1:
            return children[0]
        if kind == "operator":
            if self.algebra is _ANGLES:
                raise InputError("an angle cannot hold an operator")
            return self.operator(node.text)
        if node.text == "pi":
            if self.algebra is not _ANGLES:
                raise InputError("pi is exact only inside cos, sin, tan or exp")
            return Value(Polynomial.word(_ANGLES, 0))
        if not children:
            return Value(one.coerce(_decimal(node.text) if kind == "number" else IMAGINARY_UNIT))
        first = children[0].polynomial
        expectation = any(child.is_expectation for child in children)
        if kind == "+":
            result = Polynomial.sum(self.algebra, (child.polynomial for child in children))
        elif kind == "*":
            _require_linear(children)
            result = first
            for child in children[1:]:
                result *= child.polynomial
        elif kind == "^":
            result = _power(children[0], children[1].polynomial)
        elif kind in _CIRCULAR:
            result = one.coerce(_circular(kind, first))
        else:
            result = _UNARY[kind](first)
        return Value(result, expectation or kind == "<>")


def _decimal(text: str) -> Fraction:
    exponent = text.lower().partition("e")[2]
    if len(text) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LARGEST_EXPONENT:
        raise InputError("this number is out of range")
    return Fraction(text)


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
    return p.coerce(numbers.sqrt(p.constant))


def _power(base: Value, exponent: Polynomial) -> Polynomial:
    p, power = base.polynomial, exponent.constant
    if exponent.degree or isinstance(power, Algebraic) or power.denominator > 2:
        raise InputError("a power must be a whole number")
    if power.denominator == 2:
        p = _square_root(p)
    if not p.degree and power < 0:
        p, power = p.coerce(1) / p, -power
    if power > 1:
        _require_linear([base, base])
        sizes = (q for c in p.terms.values() for q in numbers.terms_of(c).values())
        bits = max((abs(q.numerator * q.denominator).bit_length() for q in sizes), default=0)
        if bits * power > 3 * _LONGEST_NUMBER:
            raise InputError("this power is out of range")
    return p**power.numerator


def _circular(function: str, argument: Polynomial) -> Number:
    multiple = argument.terms.get((0,), 0) * (-IMAGINARY_UNIT if function == "exp" else 1)
    if argument.terms.keys() - {(0,)} or isinstance(multiple, Algebraic):
        unit = "i*pi" if function == "exp" else "pi"
        raise InputError(f"{function} is exact only at rational multiples of {unit}")
    angle = Fraction(multiple)
    if function == "exp":
        return numbers.root_of_unity(angle / 2)
    if function != "tan":
        return numbers.cos_pi(angle) if function == "cos" else numbers.sin_pi(angle)
    if angle.denominator == 2:
        raise InputError("division by zero")
    return numbers.sin_pi(angle) * numbers.reciprocal(numbers.cos_pi(angle))


_CIRCULAR = ("cos", "sin", "tan", "exp")
_UNARY: dict[str, Callable[[Polynomial], Polynomial]] = {
    "-": lambda p: -p,
    "/": lambda p: p.coerce(1) / p,
    "'": Polynomial.adjoint,
    "<>": lambda p: p,
    "sqrt": _square_root,
}
