"""Words in a group's generators, such as a^2 x or (a b)^-1."""

import re
from collections.abc import Mapping

from symnpa.groups.permutations import Permutation, compose, element_order, identity
from symnpa.syntax import Node, error_at, read_statement


def read_word(text: str, generators: Mapping[str, Permutation], degree: int) -> Permutation:
    """The element that `text` names; 1 is the identity."""
    names = "|".join(map(re.escape, sorted(generators, key=len, reverse=True)))
    statement = read_statement(text, names or "(?!)")
    advice = f"expected a product of powers of the generators {', '.join(generators)}"

    def exponent(node: Node) -> int:
        if node.kind in ("+", "*", "-") and len(node.children) == 1:
            return exponent(node.children[0]) * (-1 if node.kind == "-" else 1)
        if not node.text.isdecimal() or len(node.text) > 18:
            raise error_at(text, node.place, "a power must be a whole number")
        return int(node.text)

    def element(node: Node) -> Permutation:
        if node.kind == "operator":
            return generators[node.text]
        if node.kind == "^":
            base = element(node.children[0])
            factors = [base] * (exponent(node.children[1]) % element_order(base))
        elif node.kind == "*" or node.text == "1" or (node.kind == "+" and len(node.children) == 1):
            factors = [element(child) for child in node.children]
        else:
            raise error_at(text, node.place, advice)
        product = identity(degree)
        for factor in factors:
            product = compose(product, factor)
        return product

    if statement.right:
        raise error_at(text, statement.right.place, advice)
    return element(statement.left)
