"""Small certificates, expanded by sympy alone as the manual describes their format."""

import json
import re
from collections import defaultdict

import pytest
import sympy

THETA = sympy.Symbol("theta")


def number(value):
    if isinstance(value, str):
        return sympy.Rational(value)
    return sum(int(c) * THETA**k for k, c in enumerate(value["powers"])) / int(value["over"])


def terms(polynomial):
    """Pairs of a coefficient and a word of (party, setting, outcome or None)."""
    for size, *names in polynomial:
        letters = re.findall(r"([A-Z])(?:\((\d)\|(\d)\)|(\d))", " ".join(names))
        word = tuple((party, x or setting, a or None) for party, a, x, setting in letters)
        yield sympy.Rational(size), word


def normal(pairs, scenario):
    """Write two-outcome projectors as observables, sort by party, and multiply neighbours."""
    total, pending = defaultdict(int), list(pairs)
    while pending:
        c, word = pending.pop()
        word = tuple(sorted(word, key=lambda letter: letter[0]))
        for k, (party, x, a) in enumerate(word):
            before, after = word[:k], word[k + 1 :]
            if a and scenario[ord(party) - ord("A")][int(x)] == 2:
                observable = (*before, (party, x, None), *after)
                pending += [(c / 2, before + after), ((-1) ** int(a) * c / 2, observable)]
                break
            if after and after[0][:2] == (party, x) and bool(a) == bool(after[0][2]):
                pending += [(c, before + (after if a else after[1:]))] * (after[0][2] == a)
                break
        else:
            total[word] += c
    return total


@pytest.mark.parametrize(
    ("name", "level"),
    [("chsh", None), ("least", None), ("chained:3", None), ("sliwa:3", None), ("sliwa:17", None)],
)
def test_sympy_expands_the_squares_to_bound_minus_expression(certified, name, level):
    certificate = certified(name, level, exact=True)
    file = json.loads(certificate.to_json())
    statement, field = file["statement"], file["field"]
    assert file["letters"] is None and not file["averages"]
    modulus = sympy.Poly([int(c) for c in reversed(field["polynomial"])], THETA, domain="QQ")
    low, high = map(sympy.Rational, field["interval"])
    (root,) = (x for x in modulus.nroots(n=40) if x.is_real and low < x < high)

    def element(value):
        return sympy.Poly(number(value), THETA, domain="QQ")

    products = defaultdict(lambda: element("0"))
    for entry in file["squares"]:
        basis = [word for member in entry["basis"] for c, word in terms(member) if c == 1]
        for weight, row in zip(entry["weights"], entry["rows"], strict=True):
            assert number(weight).subs(THETA, root) > 0
            square = [(element(x), word) for x, word in zip(row, basis, strict=True) if x != "0"]
            for a, u in square:
                for b, v in square:
                    products[u[::-1] + v] += element(weight) * a * b
    s = 1 if statement["direction"] == "maximize" else -1
    difference = defaultdict(lambda: element("0"), {(): -s * element(file["bound"])})
    for word, c in normal(terms(statement["expression"]), statement["scenario"]).items():
        difference[word] += s * c
    for product, x in products.items():
        for word, c in normal([(sympy.S.One, product)], statement["scenario"]).items():
            difference[word] += x * c
    assert all(x.rem(modulus).is_zero for x in difference.values())
    assert abs(number(file["bound"]).subs(THETA, root) - certificate.bound) < 1e-35
