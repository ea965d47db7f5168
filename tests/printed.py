"""Reads a printed proof as a referee would, from its text and the statement alone."""

import cmath
import re
from fractions import Fraction
from functools import reduce

import numpy as np

_TOKEN = re.compile(r"[A-Z]\(\d+\|\d+\)|\d+\.?\d*(?:e[-+]\d+)?|\w+|\S")


class Matrices:
    """Arithmetic in floats, for operators of this size."""

    def __init__(self, size):
        self.one = np.eye(size, dtype=complex)

    def number(self, text):
        return {"i": 1j, "pi": cmath.pi}.get(text) or float(text)

    def call(self, name, x):
        return getattr(cmath, name)(x)

    def lift(self, x):
        return x * self.one if np.isscalar(x) else x

    def times(self, x, y):
        return x * y if np.isscalar(x) or np.isscalar(y) else x @ y

    def plus(self, x, y):
        return x + y if np.isscalar(x) == np.isscalar(y) else self.lift(x) + self.lift(y)

    def adjoint(self, x):
        return np.conj(x).T

    def key(self, x):
        return (x[0].round(6) + 0j).tobytes()


def measurements(scenario, seed=0):
    """Random projective measurements, on spaces with room to spare, and their arithmetic."""
    random, operators = np.random.default_rng(seed), {}
    sizes = [max(party) + (len(scenario) < 4) for party in scenario]
    for k, party in enumerate(scenario):
        before, after = (np.eye(int(np.prod(own))) for own in (sizes[:k], sizes[k + 1 :]))
        for x, d in enumerate(party):
            basis = np.linalg.qr(random.normal(size=(sizes[k], sizes[k], 2)) @ [1, 1j])[0]
            parts = (basis[:, a::d] for a in range(d))
            own = [np.kron(np.kron(before, v @ v.conj().T), after) for v in parts]
            operators |= {f"{chr(65 + k)}({a}|{x})": p for a, p in enumerate(own)}
            operators |= {f"{chr(65 + k)}{x}": own[0] - own[1]} if d == 2 else {}
    return operators, Matrices(int(np.prod(sizes)))


class Page:
    """The formulas of a paragraph, with some operators put in."""

    def __init__(self, text, operators, ring, statement):
        self.operators, self.ring, self.statement = operators, ring, statement
        self.items = re.split(r"\n|,  ", re.sub(r"\n +", " ", text))
        self.formulas = dict(item.split(" = ", 1) for item in self.items if " = " in item)
        self.actions = [
            dict(pair.split(" → ") for pair in item.partition(": ")[2].split(", "))
            for item in self.items
            if " → " in item
        ]
        self._known = {}

    def moved(self, operators):
        return Page("\n".join(self.items), self.operators | operators, self.ring, self.statement)

    def orbit(self):
        """This page under each element of the group."""
        letters, pages = {name for action in self.actions for name in action}, [self]
        seen = {tuple(self.ring.key(self[x]) for x in letters)}
        for page in pages:
            for action in self.actions:
                image = page.moved({x: page.value(action.get(x, x)) for x in letters})
                if (key := tuple(self.ring.key(image[x]) for x in letters)) not in seen:
                    seen.add(key)
                    pages.append(image)
        return pages

    def polynomial(self, terms):
        """One of the statement's."""
        total = 0
        for c, *names in terms:
            if isinstance(c, str):
                factor = self.value(c)
            else:
                factor = self.value(" + ".join(f"({q}) sqrt({k}) exp(2 i pi {r})" for q, k, r in c))
            total = self.ring.plus(total, reduce(self.ring.times, map(self.get, names), factor))
        return total

    def get(self, name):
        if name not in self._known:
            self._known[name] = self._meaning(name)
        return self._known[name]

    __getitem__ = get

    def _meaning(self, name):
        if name in self.operators:
            return self.operators[name]
        if name in self.formulas:
            text, _, decimal = self.formulas[name].partition(" ≈ ")
            value = self.value(text)
            assert not decimal or 0 < float(decimal) == float(f"{complex(value).real:.3g}")
            return value
        if text := self.formulas.get(f"{name[0]}_x"):
            party, x = re.search(r"(\w)\(a\|x\)", text)[1], name[1:]
            d = self.statement["scenario"][ord(party) - 65][int(x)]
            term = text.removeprefix("Σ_a ").replace("|x", f"|{x}").replace("(-a)", "(-1a)")
            terms = (re.sub(r"(\d)a", rf"\1*{a}", term).replace("a", str(a)) for a in range(d))
            return self.value(" + ".join(terms))
        for left, right in self.formulas.items():
            if right.startswith(f"0, {name} ≈ "):
                root = float(right.partition("≈")[2])
                at, near = (self.moved({name: x}).value(left) for x in (root, root * (1 + 1e-7)))
                assert abs(at) < 1e-3 * abs(near)
                return root
        if name[0] == "p":
            return self.polynomial(self.statement["positive"][int(name[1:])])
        assert name[0] == "s", f"{name} is not defined"
        constraint = self.statement["constraints"][int(name[1:])]
        left, right = (self.polynomial(constraint[side]) for side in ("left", "right"))
        return self.ring.plus(right, -left) * (-1 if constraint["comparison"] == ">=" else 1)

    def value(self, text):
        text = re.sub(r"\(([\w, ]+)\)' (\w+) \(\1\)", self._products, text)
        tokens = [")", *_TOKEN.findall(text)[::-1]]
        value = self._sum(tokens)
        assert not tokens, text
        return value

    def _products(self, match):
        """A matrix between columns, written out. It must be symmetric and positive definite."""
        names = match[1].split(", ")
        rows = [row.split(", ") for row in self.formulas[match[2]][2:-2].split("], [")]
        matrix = np.array([[complex(self.value(x)) for x in row] for row in rows])
        assert (matrix == matrix.conj().T).all() and np.linalg.eigvalsh(matrix)[0] > 0
        places = np.ndindex(matrix.shape)
        return " + ".join(f"({rows[j][k]}) {names[j]}' {names[k]}" for j, k in places)

    def _sum(self, tokens):
        """Up to a closing bracket."""
        total = 0
        while tokens[-1] != ")":
            term = -1 if tokens[-1] in "+-" and tokens.pop() == "-" else 1
            while tokens[-1] not in "+-)":
                is_divisor = tokens[-1] in "*/" and tokens.pop() == "/"
                factor = self._factor(tokens)
                term = self.ring.times(term, Fraction(1) / factor if is_divisor else factor)
            total = self.ring.plus(total, term)
        tokens.pop()
        return total

    def _factor(self, tokens):
        token, ring = tokens.pop(), self.ring
        if token == "(":
            value = self._sum(tokens)
        elif token == "mean":
            pages, start = self.orbit(), tokens[:-1]
            values = []
            for page in pages:
                tokens[:] = start
                values.append(page._sum(tokens))
            value = reduce(ring.plus, values) * ring.number("1") / len(pages)
        elif token == "Re":
            value = self._factor(tokens)
            value = ring.plus(value, ring.adjoint(value)) / 2
        elif token in ("sqrt", "exp"):
            value = ring.call(token, self._factor(tokens))
        elif token in ("i", "pi") or token[0].isdigit():
            value = ring.number(token)
        else:
            value = self[token]
        while tokens[-1] in "'^":
            if tokens.pop() == "'":
                value = ring.adjoint(value)
            else:
                exponent = tokens.pop()
                k = int(self._sum(tokens) if exponent == "(" else exponent)
                value = reduce(ring.times, [value if k >= 0 else 1 / value] * abs(k), 1)
        return value

    def sides(self, bound):
        """Of the identity, with its remainder left out."""
        left, right = self.items[0].split(" = ")
        page = self.moved({"μ": bound, "E": self.polynomial(self.statement["expression"]), "R": 0})
        return page.value(left), page.value(right)
