"""Text to a syntax tree. The grammar is fixed; the caller says what an operator looks like."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NoReturn

from symnpa.errors import InputError

CIRCULAR = ("cos", "sin", "tan", "exp")
FUNCTIONS = ("sqrt", *CIRCULAR)
COMPARISONS = ("<=", ">=", "==", "=")
_DEEPEST = 100
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_EXPONENT = r"[eE][-+]?[0-9]+"


@dataclass(frozen=True)
class Node:
    """A token or a subtree. `kind` is number, operator, name, or the symbol or function applied."""

    kind: str
    place: int
    text: str = ""
    children: tuple[Node, ...] = ()


def excerpt(text: str, place: int) -> str:
    """Two lines: the text around `place`, and a caret under it."""
    start = text.rfind("\n", 0, place) + 1
    line = text[start:].split("\n")[0].replace("\t", " ")
    column = place - start
    first = max(0, column - 50)
    shown = "..." * (first > 0) + line[first : column + 20] + "..." * (len(line) > column + 20)
    return f"  {shown}\n  {' ' * (column - first + 3 * (first > 0))}^"


def error_at(text: str, place: int, message: str) -> InputError:
    """An error that names the line and column of `place`, and shows it."""
    line = f"line {text.count(chr(10), 0, place) + 1}, " if "\n" in text else ""
    column = place - text.rfind("\n", 0, place)
    return InputError(f"{message} ({line}column {column})\n{excerpt(text, place)}")


def placed(error: InputError, text: str, node: Node) -> InputError:
    """An error of the same kind that shows where `node` stands."""
    return type(error)(str(error_at(text, node.place, str(error))))


@dataclass(frozen=True)
class Statement:
    """One expression, or two with a comparison between them."""

    text: str
    left: Node
    comparison: str | None
    right: Node | None
    operators: tuple[Node, ...]
    """Every occurrence of an operator."""


def read_statement(text: str, operator_pattern: str, advice: str = "") -> Statement:
    """Read `text`, in which the regular expression `operator_pattern` matches an operator.

    The `advice` on how to spell one is given with any unknown name.
    """
    reader = _Reader(text, operator_pattern, advice)
    sides, comparisons = reader.chain(single=True)
    comparison, right = (comparisons[0], sides[1]) if comparisons else (None, None)
    return Statement(text, sides[0], comparison, right, tuple(reader.operators))


def read_chain(text: str, operator_pattern: str) -> tuple[list[Node], list[str]]:
    """The sides of a text such as 0 <= X <= 1, and the comparisons between them."""
    return _Reader(text, operator_pattern).chain(single=False)


class _Reader:
    """Recursive descent, one token ahead."""

    def __init__(self, text: str, operator_pattern: str, advice: str = "") -> None:
        self.text, self.advice = text, advice and f": {advice}"
        self.operators: list[Node] = []
        self.depth = self.open_angles = 0
        self.token = re.compile(
            rf"\s*(?:(?P<operator>{operator_pattern})"
            rf"|(?P<number>{_DIGITS}(?:(?!{operator_pattern}){_EXPONENT})?)"
            rf"|(?P<name>i(?={operator_pattern})|[^\W\d]\w*)"
            r"|(?P<symbol><=|>=|==|\*\*|\S)|(?P<end>\Z))"
        )
        self.previous = self.next = self._token_at(0)

    def _token_at(self, place: int) -> Node:
        match = self.token.match(self.text, place)
        assert match and match.lastgroup  # the pattern accepts any character, and the end
        kind, text = match.lastgroup, match[match.lastgroup]
        if kind == "end":
            return Node(kind, len(self.text.rstrip()))
        if kind == "number" and re.match("[eE][-+][0-9]", self.text[match.end() : match.end() + 3]):
            advice = "this could be an exponent or an operator: add a space, or write a fraction"
            raise error_at(self.text, match.end(), advice)
        if text == "−":
            text = "-"
        if text == ">=" and self.open_angles:
            text = ">"
        return Node(text if kind == "symbol" else kind, match.start(kind), text)

    def take(self) -> Node:
        token = self.previous = self.next
        self.next = self._token_at(token.place + len(token.text))
        return token

    def fail(self, message: str) -> NoReturn:
        raise error_at(self.text, self.next.place, f"syntax error: {message}")

    def chain(self, single: bool) -> tuple[list[Node], list[str]]:
        sides = [self.sum()]
        comparisons: list[str] = []
        while self.next.kind in COMPARISONS:
            if single and comparisons:
                self.fail("only one comparison is allowed: give each side on its own")
            comparisons.append(self.take().kind.replace("==", "="))
            sides.append(self.sum())
        if self.next.kind in ("<", ">"):
            self.fail("a strict inequality has no optimum: write <= or >=")
        if self.next.kind != "end":
            self.fail(f"unexpected '{self.next.text}'")
        return sides, comparisons

    def sum(self) -> Node:
        terms = [self.product()]
        while self.next.kind in ("+", "-"):
            terms.append(self.product())
        return Node("+", terms[0].place, children=tuple(terms))

    def product(self) -> Node:
        factors = [self.signed()]
        while self.next.kind in ("*", "/", "(", "[", "<", "number", "operator", "name"):
            if self.next.kind == "/":
                factors.append(Node("/", self.take().place, children=(self.signed(),)))
                continue
            if self.next.kind == "number":
                self.fail("a number cannot follow a factor without +, - or *")
            if self.next.kind == "<" and ">" not in self.text[self.next.place :]:
                break
            if self.next.kind == "*":
                self.take()
            factors.append(self.signed())
        return Node("*", factors[0].place, children=tuple(factors))

    def signed(self) -> Node:
        place, negative = self.next.place, False
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail("nested too deeply")
        node = self.power()
        self.depth -= 1
        return Node("-", place, children=(node,)) if negative else node

    def power(self) -> Node:
        node = self.primary()
        place, adjoint = self.next.place, False
        while self.next.kind in ("'", "†"):
            self.take()
            adjoint = not adjoint
        if adjoint:
            node = Node("'", place, children=(node,))
        if self.next.kind in ("^", "**"):
            node = Node("^", self.take().place, children=(node, self.signed()))
            if self.previous.kind in ("'", "†"):
                advice = "write the adjoint of a power as (U^2)' or U'^2"
                raise error_at(self.text, self.previous.place, advice)
        return node

    def primary(self) -> Node:
        token = self.next
        if token.kind in ("(", "["):
            self.take()
            return self.closed_by(")" if token.kind == "(" else "]")
        if token.kind == "<":
            self.open_angles += 1
            self.take()
            return Node("<>", token.place, children=(self.closed_by(">"),))
        if token.kind == "end":
            self.fail("the expression ends where a term should be")
        if token.kind == "|":
            self.fail("an absolute value is not linear: bound each choice of signs on its own")
        if token.kind not in ("number", "operator", "name"):
            self.fail(f"unexpected '{token.text}'")
        self.take()
        if token.kind == "operator":
            self.operators.append(token)
        elif token.text in FUNCTIONS:
            if self.next.kind != "(":
                self.fail(f"{token.text} needs brackets")
            self.take()
            return Node(token.text, token.place, children=(self.closed_by(")"),))
        elif token.text == "I":
            raise error_at(self.text, token.place, "write 1 for the identity, and i for √−1")
        elif token.kind == "name" and token.text not in ("i", "pi"):
            raise error_at(self.text, token.place, f"unknown operator '{token.text}'{self.advice}")
        return token

    def closed_by(self, bracket: str) -> Node:
        node = self.sum()
        if self.next.kind != bracket:
            self.fail(f"expected '{bracket}'")
        self.open_angles -= bracket == ">"
        self.take()
        return node
