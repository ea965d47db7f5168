"""Bell expressions written back in the notation that they were given or published in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.layouts import IDENTITY, party_list
from symnpa.bell.notation import correlator_letters, mentions
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.numbers.algebraic import Algebraic, Number, joined, short_text
from symnpa.syntax import FUNCTIONS, Node

_ALWAYS_SHORTEST = 3


@dataclass(frozen=True, eq=False)
class Written:
    """How one polynomial was given. It says nothing of any other, so it cannot go stale."""

    polynomial: Polynomial
    layout: str
    """Its notation: "fc" or "xor" for correlators, "cg" for projectors, "fp" for probabilities."""
    source: Node | np.ndarray | Callable[[], np.ndarray] | None = None
    """Its syntax tree, or its table in that layout, or what makes that. None for plain terms."""
    formula: str = ""
    """The same with sums and products over indices, for people only: no parser reads it."""

    def text(self, scenario: Scenario, as_operator: bool = False) -> str:
        """Its terms. `as_operator` leaves out <…>, and writes P(a b|x y) as A(a|x) B(b|y)."""
        if isinstance(self.source, Node):
            return _Writer(scenario, as_operator).sum(self.source)
        if self.source is not None:
            table = self.source() if callable(self.source) else self.source
            return _table_text(table, scenario, self.layout, as_operator)
        letters = correlator_letters(scenario)
        return str(self.polynomial if self.layout == "cg" else self.polynomial.substitute(letters))


def from_syntax(polynomial: Polynomial, left: Node, right: Node | None = None) -> Written:
    """The record of a polynomial that was typed as `left`, less `right` if there is one."""
    if right is not None:
        left = Node("+", left.place, children=(left, Node("-", right.place, children=(right,))))
    return Written(polynomial, "cg" if _has_projector(left) else "fc", left)


def _has_projector(node: Node) -> bool:
    return "|" in node.text or any(map(_has_projector, node.children))


def fitting_text(polynomial: Polynomial, scenario: Scenario, layout: str | None) -> str:
    """In correlators or projectors: those of `layout`, unless the others are much shorter."""
    correlators = polynomial.substitute(correlator_letters(scenario))
    shortest = min(correlators, polynomial, key=lambda p: len(p.terms))
    own = {"fc": correlators, "xor": correlators, "cg": polynomial}.get(layout or "", shortest)
    is_close = _ALWAYS_SHORTEST < len(shortest.terms) >= len(own.terms) / 2
    return str(own if is_close else shortest)


def _event(settings: list[int], outcomes: list[int], as_operator: bool) -> list[str]:
    """The factors of a joint probability."""
    if as_operator or len(settings) == 1:
        return list(map("{}({}|{})".format, PARTY_NAMES, outcomes, settings))
    return [f"P({' '.join(map(str, outcomes))}|{' '.join(map(str, settings))})"]


def _table_text(table: np.ndarray, scenario: Scenario, layout: str, as_operator: bool) -> str:
    """Probabilities go by their settings; other terms by degree, like those of any polynomial."""

    def name(party: int, x: int, a: int) -> str:
        letter = PARTY_NAMES[party]
        if layout == "cg":
            return f"{letter}({a}|{x})"
        if scenario.outcomes[party][x] == 2:
            return f"{letter}{x}"
        return f"({letter}({a}|{x}) - {letter}({a + 1}|{x}))"

    lists = [party_list(outcomes, layout) for outcomes in scenario.outcomes]
    terms: list[tuple[tuple, list[str], Number]] = []
    for place in np.argwhere(table).tolist():
        pairs, c = [own[k] for own, k in zip(lists, place, strict=True)], table[tuple(place)]
        if layout == "fp":
            settings, outcomes = map(list, zip(*pairs, strict=True))
            terms.append(((settings, outcomes), _event(settings, outcomes, as_operator), c))
        else:
            leaves = [(party, *pair) for party, pair in enumerate(pairs) if pair != IDENTITY]
            terms.append(((len(leaves), leaves), [name(*leaf) for leaf in leaves], c))
    terms.sort(key=lambda term: term[0])
    return joined([_term(c, factors) for _, factors, c in terms])


def _term(c: Number, factors: list[str]) -> str:
    text = f"({c})" if isinstance(c, Algebraic) and len(c.terms) > 1 else short_text(c)
    size = text.removeprefix("-")
    sign = "- " if text[0] == "-" else "+ "
    return sign + " ".join(factors if size == "1" and factors else [size, *factors])


@dataclass(frozen=True)
class _Writer:
    """A syntax tree as text, without idle brackets, factors 1 and terms with a factor 0."""

    scenario: Scenario
    as_operator: bool

    def sum(self, node: Node) -> str:
        return joined(list(self._terms(node)))

    def _terms(self, node: Node) -> Iterator[str]:
        parts = list(self._factors(node))
        is_negative = parts.count("-") % 2
        factors = [factor for factor in parts if factor not in ("-", "1")]
        if "0" in factors:
            return
        if len(factors) == 1 and isinstance(factors[0], Node) and not is_negative:
            for child in factors[0].children:
                yield from self._terms(child)
            return
        text = ""
        for factor in factors:
            shown = factor if isinstance(factor, str) else f"({self.sum(factor)})"
            if shown[0] == "/":
                text = (text or "1") + shown
            else:
                text += bool(text) * ("*" if shown[0] in ".0123456789" else " ") + shown
        yield "+-"[is_negative] + " " + (text or "1")

    def _factors(self, node: Node) -> Iterator[str | Node]:
        """Each factor as text, with "-" for a change of sign; a sum stays a node."""
        kind, children = node.kind, node.children
        if kind == "<>" and not self.as_operator:
            yield f"<{self.sum(children[0])}>"
        elif kind == "+" and len(children) > 1:
            yield node
        elif kind in ("+", "*", "-", "<>"):
            yield from ["-"] * (kind == "-")
            for child in children:
                yield from self._factors(child)
        elif kind in FUNCTIONS:
            yield f"{kind}({self.sum(children[0])})"
        elif kind == "operator":
            yield from self._operator(node.text)
        elif children:
            shape = {"/": "/{}", "'": "{}'", "^": "{}^{}"}[kind]
            yield shape.format(*map(self._operand, children))
        else:
            yield node.text

    def _operand(self, node: Node) -> str:
        while node.kind in ("+", "*") and len(node.children) == 1:
            node = node.children[0]
        text = self.sum(node)
        is_whole = node.kind in FUNCTIONS or not (node.children or " " in text)
        return text if is_whole else f"({text})"

    def _operator(self, text: str) -> list[str]:
        found = mentions(text, self.scenario.parties > PARTY_NAMES.index("P"))
        party, x, a = found[0]
        if len(found) > 1:
            return _event([m[1] for m in found], [m[2] or 0 for m in found], self.as_operator)
        return [f"{PARTY_NAMES[party]}{x}" if a is None else f"{PARTY_NAMES[party]}({a}|{x})"]
