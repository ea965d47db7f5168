"""From texts to terms: a certificate of version 1, or a statement that is about to be proved.

This is the one place where the verifier meets the parser. Texts are expanded in the operators that
they name. Whatever comes out is then checked like any other file.
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from symnpa.algebra import Algebra, Polynomial, Terms, Word, word_order
from symnpa.algebra.expectations import as_operator
from symnpa.algebra.measurements import projector_rules
from symnpa.algebra.parser import Value, evaluate, parse_chain, parse_sides
from symnpa.algebra.relations import RELATION, free_algebra
from symnpa.algebra.trusted.matrices import rows_of
from symnpa.errors import TooLargeError
from symnpa.limits import memory_limit, require_terms
from symnpa.numbers.parsing import parse_number
from symnpa.syntax import Node, read_statement
from symnpa.verifier.maps import free_letters
from symnpa.verifier.reading import VERSION, Refusal, listed, parts, require
from symnpa.verifier.statement import Operators, Statement
from symnpa.verifier.terms import written, written_number

Object = dict[str, Any]
Translate = Callable[[Any], Any]
Sides = tuple[Polynomial, str | None, Polynomial | None]
_BELL_OPERATOR = r"[A-Z]\([0-9]{1,9}\|[0-9]{1,9}\)|[A-Z][0-9]{1,9}"
_GIGABYTES_AS_TYPED = 0.02


class _Texts:
    """Reads texts in an algebra's letters; without one, in the operators of any scenario."""

    def __init__(self, algebra: Algebra | None) -> None:
        self._free = algebra and free_algebra(algebra.names, algebra.adjoints)

    def sides(self, text: Any) -> Sides:
        if self._free:
            return parse_sides(_line(text), self._free)
        value, left, comparison, right = _bell_syntax(text)
        return value(left), comparison, value(right) if right else None

    def expression(self, text: Any) -> Any:
        return written(self._one(text))

    def operator(self, text: Any, role: str = "an operator of the proof") -> Any:
        return written(as_operator(self._one(text), role))

    def constraint(self, text: Any) -> Object:
        left, comparison, right = self.sides(text)
        terms = written(right) if right else []
        return {"left": written(left), "comparison": comparison or "nothing", "right": terms}

    def _one(self, text: Any) -> Polynomial:
        polynomial, comparison, _ = self.sides(text)
        require(not comparison, f"an expression cannot hold {comparison}")
        return polynomial


def _line(text: Any) -> str:
    require(isinstance(text, str) and text.isprintable(), "a polynomial must be printable text")
    return str(text)


def _bell_syntax(text: Any) -> tuple[Callable[[Node], Polynomial], Node, str | None, Node | None]:
    """What evaluates a part of the text, and its two sides with their comparison."""
    syntax = read_statement(_line(text), _BELL_OPERATOR)
    names = list(dict.fromkeys(_plain(node.text) for node in syntax.operators))
    free = Algebra(tuple(names), tuple(range(len(names))), tuple(map(_party, names)), {})

    def value_in(algebra: Algebra, node: Node) -> Polynomial:
        operator = cache(lambda name: Value(Polynomial.word(algebra, names.index(_plain(name)))))
        return evaluate(replace(syntax, left=node, right=None), algebra, operator)[0]

    def value(node: Node) -> Polynomial:
        """As it was typed, unless only the rules of projective measurements keep it short."""
        with suppress(TooLargeError), memory_limit(_GIGABYTES_AS_TYPED):
            return value_in(free, node)
        return value_in(replace(free, rules=_bell_rules(names)), node)

    return value, syntax.left, syntax.comparison, syntax.right


def _party(name: str) -> int:
    return ord(name[0]) - ord("A")


def _bell_rules(names: list[str]) -> dict[Word, Terms]:
    """For projectors and observables side by side."""
    rules: dict[Word, Terms] = {}
    settings: dict[str, list[int]] = {}
    for k, name in enumerate(names):
        if "|" in name:
            settings.setdefault(name[0] + name.partition("|")[2], []).append(k)
        else:
            rules[k, k] = {(): 1}
    for letters in settings.values():
        rules |= projector_rules(letters)
    return rules


def _plain(name: str) -> str:
    return re.sub("[0-9]+", lambda digits: str(int(digits[0])), name)


def _products(node: Node | None, value: Callable[[Node], Polynomial]) -> Iterator[list[Any]]:
    """The terms of a side in a network, where factors <…> may be multiplied."""
    for term in node.children if node else ():
        factors = list(_factors(term))
        polynomials = [value(factor) for factor in factors if factor.kind == "<>"]
        if len(polynomials) > 1:
            others = tuple(factor for factor in factors if factor.kind != "<>")
            term = replace(term, children=(Node("number", term.place, "1"), *others))
            require(not value(term).degree, "expectation values multiply only with numbers")
        polynomials = [*polynomials * (len(polynomials) > 1), value(term)]
        require_terms(math.prod(len(p.terms) for p in polynomials), "this expression")
        names = polynomials[0].algebra.names
        for choice in itertools.product(*(p.terms.items() for p in polynomials)):
            words = ([names[k] for k in word] for word, _ in choice if word)
            yield [written_number(math.prod(c for _, c in choice)), *words]


def _factors(term: Node) -> Iterator[Node]:
    """With each sign as a factor of its own, and a small power of <…> written out."""
    for node in term.children:
        if node.kind == "-":
            yield replace(node, children=(Node("number", node.place, "1"),))
            (node,) = node.children
        is_power = node.kind == "^" and node.children[0].kind == "<>"
        if is_power and re.fullmatch("[1-9][0-9]?", node.children[1].text):
            yield from [node.children[0]] * int(node.children[1].text)
        else:
            yield node


def _network_constraint(text: Any) -> Object:
    value, left, comparison, right = _bell_syntax(text)
    sides = [list(_products(node, value)) for node in (left, right)]
    return {"left": sides[0], "comparison": comparison or "nothing", "right": sides[1]}


def _network_expression(text: Any) -> Any:
    left, comparison, _ = _network_constraint(text).values()
    require(comparison == "nothing", f"an expression cannot hold {comparison}")
    return left


def _each(translate: Translate) -> Translate:
    return lambda value: [translate(own) for own in listed(value, "this part of the file")]


def _changed(value: Any, **translations: Translate) -> Any:
    """An object with some of its values translated. A wrong shape is left for the check to name."""
    if not isinstance(value, dict):
        return value
    return {key: translations[key](x) if key in translations else x for key, x in value.items()}


def _number(text: Any) -> Any:
    return written_number(parse_number(_line(text)))


def _relations(texts: Any, free: Algebra) -> list[Object]:
    found = []
    for text in listed(texts, "the relations"):
        values, comparisons = parse_chain(_line(text), free)
        *sides, last = (written(as_operator(value, RELATION)) for value in values)
        require(set(comparisons) == {"="}, "a relation must be an equation")
        found += [{"left": side, "right": last} for side in sides]
    return found


def _system(value: Any) -> Any:
    matrices = value if isinstance(value, dict) else {}
    return {name: _each(_each(_number))(rows_of(_line(text))) for name, text in matrices.items()}


def statement_in_terms(statement: Any) -> Any:
    """The "statement" of version 2, from one whose polynomials are texts."""
    require(isinstance(statement, dict), "the statement must be an object")
    texts = _Texts(None)
    if "network" in statement:
        return _changed(
            statement, expression=_network_expression, constraints=_each(_network_constraint)
        )
    if "scenario" not in statement:
        free = free_letters(statement.get("operators"))
        relations = partial(_relations, free=free)
        statement = _changed(statement, relations=relations, trusted=_each(_system))
        texts = _Texts(Operators({**statement, "relations": []}).algebra)
    return _changed(
        statement,
        expression=texts.expression,
        constraints=_each(texts.constraint),
        positive=_each(partial(texts.operator, role="a positive operator")),
        ground_state_of=partial(texts.operator, role="a Hamiltonian"),
    )


def kind_in_terms(statement: Any) -> Any:
    """The same for an entropy or a fidelity."""
    texts = _Texts(None)
    return _changed(
        statement,
        expression=texts.expression,
        constraints=_each(texts.constraint),
        observed=_number,
        target=_each(_number),
        conjugation=partial(_changed, weights=_each(_number)),
    )


def proof_texts(operators: Operators) -> Translate:
    """What gives the terms of a text in the statement's letters."""
    return _Texts(None if operators.is_bell else operators.algebra).operator


def _rule(text: Any, texts: _Texts) -> Object:
    left, comparison, right = texts.sides(text)
    if comparison != "=" or right is None:
        raise Refusal("a rule must be an equation")
    zero = as_operator(left, "a rule") - as_operator(right, "a rule")
    word = max(zero.terms, key=word_order, default=())
    into = Polynomial(zero.algebra, {word: 1}) - zero / zero.terms.get(word, 1)
    return {"word": [zero.algebra.names[k] for k in word], "into": written(into)}


def _proof(proof: Any, stated: Translate) -> Any:
    """A proof's parts, where `stated` translates a text in the statement's letters."""
    operator = stated
    if isinstance(proof, dict) and (letters := proof.get("letters")) is not None:
        sets, *_ = parts(letters, "the letters", "names rules meanings originals")
        names = [name for own in listed(sets, "the letters", list) for name in own]
        texts = _Texts(free_letters(names))
        operator, rules = texts.operator, _each(partial(_rule, texts=texts))
        letters = _changed(letters, rules=rules, meanings=_each(stated), originals=_each(operator))
        proof = proof | {"letters": letters}

    def null_terms(row: Any) -> Any:
        require(isinstance(row, dict), "the null terms of an operator must be an object")
        return [[x, operator(u)] for u, x in row.items()]

    numbers, operators = _each(_number), _each(operator)
    null = {"operators": operators, "weights": numbers, "multipliers": numbers}
    return _changed(
        proof,
        averages=_each(_each(operators)),
        null=partial(_changed, **null, terms=_each(null_terms)),
        squares=_each(partial(_changed, basis=operators)),
    )


def upgraded(document: Object) -> Object:
    """A certificate of any version, in the current one."""
    if document["version"] == VERSION:
        return document
    document = document | {"version": VERSION}
    if "kind" in document:
        proof = partial(_proof, stated=_in_own_names)
        return dict(_changed(document, statement=kind_in_terms, proofs=_each(proof)))
    require("strategy" not in document, "version 1 has no strategy")
    statement = statement_in_terms(document.get("statement"))
    Statement.read(statement)
    letters = Operators({**statement, "relations": []})
    return dict(_proof(document, proof_texts(letters)), statement=statement, strategy=None)


def _in_own_names(text: Any) -> Any:
    """A kind's proofs are in letters that the check builds later. Each is a word of the text."""
    names = list(dict.fromkeys(re.findall(r"\b[A-Z][A-Z0-9_]*", _line(text))))
    return _Texts(free_letters([*names, *(f"{name}'" for name in names)])).operator(text)


def with_own_texts(statement: Any, document: Object) -> Any:
    """The statement of a valid file, with the texts that it holds if it is of version 1."""
    keys = {"relations", "expression", "constraints", "positive", "ground_state_of", "trusted"}
    own = {
        key: x for key, x in document["statement"].items() if key in keys | {"observed", "target"}
    }
    texts = {key: tuple(x) if isinstance(x, list) else x for key, x in own.items()}
    return replace(statement, **texts) if document["version"] < VERSION else statement
