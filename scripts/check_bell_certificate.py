"""Check a proof of a bound on a Bell expression: python check_bell_certificate.py proof.json

With s = 1 for a maximum and −1 for a minimum, the file claims that in every quantum strategy
    s (bound − expression) = average(squares + Σ multiplier · slack + null terms) + remainder.
If the strategy meets the conditions, then squares and slacks have no negative expectation value,
and null terms have none at all. The average is over substitutions that turn such a strategy into
another. The remainder is zero, or its constant outweighs the norms of its other words. So the left
side is not negative either. An explicit strategy bounds the optimum from the other side.

Equalities are decided exactly, and signs by balls that enclose the numbers. The file is in version
2 of symnpa's certificate format, but this program shares no code with symnpa. It exits with 0 for
a valid proof, 1 for an invalid one, and 2 for a file that it cannot read or does not cover.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, cached_property, reduce
from itertools import chain, compress, product
from math import gcd, lcm, prod
from pathlib import Path
from typing import Any

from flint import acb, arb, arb_mat, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly

Number = fmpq_poly  # a real number, as a polynomial in the generator x of its field
Radical = tuple[int, int, int]  # (k, p, q) is √k exp(2πi p/q)
Word = tuple[Any, ...]  # a product of radicals and of letters, which are texts
Terms = Iterable[tuple[Word, Number | int]]
Map = Callable[[Terms], "Polynomial"]
ONE, IMAGINARY, PARTIES = (1, 0, 1), (1, 1, 4), "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
KEYS = "format version statement bound field completion letters averages multipliers null squares"
STATEMENT = "scenario direction expression constraints positive"
RATIONALS = {"polynomial": ["0", "1"], "interval": ["-1", "1"], "constants": {}}
Invalid, NotCovered = ArithmeticError, NotImplementedError


def require(condition: object, reason: str, error: type[Exception] = Invalid) -> None:
    if not condition:
        raise error(reason)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "an object repeats a key")
    return dict(pairs)


def parts(data: Any, keys: str) -> list[Any]:
    require(data.keys() == set(keys.split()), f"an object must have just the keys {keys}")
    return [data[key] for key in keys.split()]


def rational(text: str) -> fmpq:
    require(re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", text), f"{text!a} is not a rational")
    return fmpq(text)


def read_terms(polynomial: Any) -> Terms:
    for value, *word in polynomial:
        for triple in value if isinstance(value, list) else [[value, "1", "0"]]:
            q, k, r = map(rational, triple)
            require(k > 0 and k.q == 1 and 0 <= r < 1, "a coefficient is out of range")
            yield ((int(k), int(r.p), int(r.q)), *word), Number([q])


@cache
def times(*radicals: Radical) -> tuple[int, Radical]:
    """The product, as an integer times a radical whose angle lies in [0, π)."""
    factor, k, angle = 1, 1, fmpq()
    for m, p, q in radicals:
        factor, k, angle = factor * gcd(k, m), k * m // gcd(k, m) ** 2, angle + fmpq(p, q)
    angle -= fmpq(halves := (2 * angle).floor(), 2)
    return -factor if halves % 2 else factor, (k, int(angle.p), int(angle.q))


class Field:
    """Q(x), for a real root x of f. Its constants place some radicals in Q(x, i)."""

    def __init__(self, data: Any) -> None:
        f, ends, constants = parts(data, "polynomial interval constants")
        self.f, (low, high) = fmpq_poly(list(map(rational, f))), map(rational, ends)
        require([n for _, n in self.f.factor()[1]] == [1], "the field's polynomial is reducible")
        real = [z.real for z, _ in self.f.complex_roots() if z.imag == 0]
        roots = [x for x in real if not (x < low or x > high)]
        require(len(roots) == 1 and low < roots[0] < high, "the interval does not isolate a root")
        self.x, self.meaning = roots[0], f"x is the root of {self.f} between {low} and {high}"
        self.radicals = {ONE: (Number([1]), Number()), IMAGINARY: (Number(), Number([1]))}
        for name, number in constants.items():
            [(k, n)] = re.findall(r"^sqrt\((\d+)\)$|^cos\(2\*pi/(\d{1,5})\)$", name)
            self.adjoin(int(k or 1), int(n or 1), self.number(number))

    def real(self, x: Number) -> arb:
        return arb_poly(x)(self.x)

    def number(self, data: Any) -> Number:
        powers, over = ([data], "1") if isinstance(data, str) else parts(data, "powers over")
        return Number([rational(c) for c in powers]) / rational(over) % self.f

    def adjoin(self, k: int, n: int, x: Number) -> None:
        """Given x = √k or cos(2π/n), list the real and imaginary parts of more radicals."""
        polynomial = fmpz_poly([-4 * k, 0, 1]) if n == 1 else fmpz_poly.cos_minpoly(n)
        root = 2 * arb(k).sqrt() * arb(fmpq(2, n)).cos_pi()
        require(self.is_root(2 * x, fmpq_poly(polynomial), root), "a constant is wrong")
        y = fmpq_poly(fmpz_poly.chebyshev_t(n // 4 - 1) if n >= 4 else 0)(x) % self.f  # the sine
        for old in (known := list(self.radicals) if n == 1 or n % 4 == 0 else []):
            (c, new), (a, b) = times(old, (k, 1, n)), self.radicals[old]
            if new not in self.radicals:
                self.radicals[new] = (a * x - b * y) % self.f / c, (a * y + b * x) % self.f / c
                known.append(new)

    def is_root(self, x: Number, polynomial: fmpq_poly, root: arb) -> bool:
        """Whether x is this root of the polynomial: it is a root, and no second one is so near."""
        both, roots = acb(root.union(self.real(x))), polynomial.complex_roots()
        return sum(z.overlaps(both) for z, _ in roots) == 1 and not polynomial(x) % self.f

    def part(self, scalar: dict[Radical, Number], imaginary: bool = False) -> Number:
        require(scalar.keys() <= self.radicals.keys(), "the field lacks a constant")
        return sum((x * self.radicals[r][imaginary] for r, x in scalar.items()), Number()) % self.f

    def ball(self, scalar: dict[Radical, Number], bits: int = 256) -> acb:
        """Σ radical · number. The ball is the point 0 if and only if that is zero."""
        if not all(x.is_constant() for x in scalar.values()):
            return acb(self.real(self.part(scalar)), self.real(self.part(scalar, imaginary=True)))
        with ctx.workprec(bits):
            terms = [(x[0] * arb(k).sqrt(), fmpq(2 * p, q)) for (k, p, q), x in scalar.items()]
            z = sum(c * acb(angle).exp_pi_i() for c, angle in terms)
        if z.rel_accuracy_bits() > 200:
            return z
        # over · z is an algebraic integer, so its conjugates multiply to 0, or else to 1 or more.
        over = lcm(*(int(x.denom()) for x in scalar.values()))
        roots, _, order = map(lcm, *scalar, ONE)
        others = (over * sum(abs(c) for c, _ in terms)) ** (order << len(fmpz(roots).factor()))
        return acb(0) if over * abs(z) * others < 1 else self.ball(scalar, 2 * bits)

    def decimals(self, x: Number, side: int) -> str:
        """To 40 places, rounded up for side = 1 and down for −1."""
        edge = side * x[0] if x.is_constant() else self.real(side * x).upper().fmpq()
        whole, places = divmod(abs(digits := side * (edge * 10**40).ceil()), 10**40)
        return f"{'-' * (digits < 0)}{whole}.{places!s:0>40}".rstrip("0").rstrip(".")

    def product(self, left: Any, right: Any) -> list[list[Number]]:
        """The matrix leftᵀ right."""
        if self.f.degree() == 1:  # the same, but quicker
            a, b = (fmpq_mat([[x[0] for x in row] for row in m]) for m in (left, right))
            return [[Number([x]) for x in row] for row in (a.transpose() * b).tolist()]
        a, b = (list(zip(*m, strict=True)) for m in (left, right))
        return [[sum(x * y for x, y in zip(u, v, strict=True)) % self.f for v in b] for u in a]


class Polynomial(list[tuple[Word, Number]]):
    """A list of terms, each with one radical and then letters to which no rule applies."""

    def __init__(self, algebra: "Algebra", terms: Terms) -> None:
        self.algebra, sums = algebra, defaultdict[Word, Number](Number)
        for word, x in terms:
            for normal, y in algebra.normal(word):
                sums[normal] += x * y
        self.extend((word, x % algebra.field.f) for word, x in sums.items() if x)

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self.algebra.sum([self, -1 * other])

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        terms = ((u + v, x * y) for u, x in self for v, y in other if self.algebra.normal(u + v))
        return Polynomial(self.algebra, terms)

    def __rmul__(self, x: Any) -> "Polynomial":
        return Polynomial(self.algebra, ((word, x * y) for word, y in self))

    def __eq__(self, other: Any) -> bool:
        return not (self - other).balls

    def star(self) -> "Polynomial":
        adjoint = self.algebra.adjoint.__getitem__
        words = [(((k, -p, q), *map(adjoint, w[::-1])), x) for ((k, p, q), *w), x in self]
        return Polynomial(self.algebra, words)

    @cached_property
    def balls(self) -> dict[Word, acb]:
        """The coefficient of each word of letters, unless it is zero."""
        scalars = defaultdict[Word, dict[Radical, Number]](dict)
        for word, x in self:
            scalars[word[1:]][word[0]] = x
        return {w: z for w, s in scalars.items() if not (z := self.algebra.field.ball(s)).is_zero()}

    def without(self, other: "Polynomial") -> "Polynomial":
        """A positive multiple of self − c · other, with c such that other's longest word drops."""
        if (word := max(other.balls, key=len, default=None)) not in self.balls:
            return self
        scalars = ([(w[:1], x) for w, x in p if w[1:] == word] for p in (self, other))
        a, b = (Polynomial(self.algebra, terms) for terms in scalars)
        rest = b.star() * (b * self - a * other)
        return 1 / max((abs(x[0]) for _, x in rest), default=fmpq(1)) * rest

    def is_along(self, other: "Polynomial") -> bool:
        """Whether self is other times a number that is not negative."""
        ratios = (z / other.balls[word] for word, z in self.balls.items())
        return not self.without(other).balls and all(ratio.real > 0 for ratio in ratios)

    def __str__(self) -> str:
        texts = [
            f"{x[0]}{f' sqrt({k})' * (k > 1)}{f' exp(2 pi i {p}/{q})' * (p > 0)} {' '.join(word)}"
            for ((k, p, q), *word), x in self
        ]
        return " + ".join(map(str.strip, texts)).replace("+ -", "- ") or "0"


class Algebra:
    """Lists of letters, which commute with the other lists, and rules that rewrite words."""

    def __init__(self, field: Field, names: list[list[str]], rules: dict[Word, Terms]) -> None:
        self.field, self.party = field, {a: n for n, some in enumerate(names) for a in some}
        self.rules = {word: list(into) for word, into in rules.items()}
        self.lengths, self.normal = set(map(len, rules)), cache(self.rewrite)
        primed = {a: a[:-1] for a in self.party if a.endswith("'")}
        self.adjoint = {a: a for a in self.party} | {b: a for a, b in primed.items()} | primed
        self.one = Polynomial(self, [((), 1)])
        self.letters = {a: Polynomial(self, [((a,), 1)]) for a in self.party}

    def rewrite(self, word: Word) -> Terms:
        factor, radical = times(*(r for r in word if type(r) is tuple))
        w = radical, *sorted((a for a in word if type(a) is not tuple), key=self.party.__getitem__)
        for j, n in product(range(1, len(w)), self.lengths):
            if (into := self.rules.get(w[j : j + n])) is not None:
                return Polynomial(self, ((w[:j] + v + w[j + n :], factor * x) for v, x in into))
        return [(w, Number([factor]))]

    def sum(self, polynomials: Iterable[Terms]) -> Polynomial:
        return Polynomial(self, chain.from_iterable(polynomials))

    def substitution(self, images: dict[str, Polynomial]) -> Map:
        image: Any = cache(lambda w: images[w[0]] * image(w[1:]) if w else self.one)
        return lambda p: self.sum([((w[0], *v), x * y) for v, y in image(w[1:])] for w, x in p)

    def read(self, polynomial: Any) -> Polynomial:
        return self.substitution(self.letters)(read_terms(polynomial))

    def homomorphism(self, target: "Algebra", data: Any) -> Map:
        image = dict(zip(self.party, map(target.read, data), strict=True))
        apply = target.substitution(image)
        for a, b in self.adjoint.items():
            require(image[a].star() == image[b], "a map breaks an adjoint")
        for a, b in ((a, b) for a in image for b in image if self.party[a] < self.party[b]):
            require(image[a] * image[b] == image[b] * image[a], "a map breaks a commutation")
        for word, into in self.rules.items():
            require(apply([((ONE, *word), 1)]) == apply(into), "a map breaks a rule")
        return apply

    def norm(self, a: str) -> arb:
        """If h = a*a obeys h² = αh + β, then ‖a‖² is a root of that equation."""
        h = self.letters[a].star() * self.letters[a]
        word, square = max(h.balls, key=len), h * h
        require(not any(square.without(h).balls), f"the rules give {a!a} no norm", NotCovered)
        alpha = square.balls.get(word, 0) / h.balls[word]
        beta = square.balls.get((), 0) - alpha * h.balls.get((), 0)
        return (abs(alpha) / 2 + (alpha * alpha / 4 + beta).abs_upper().sqrt()).sqrt()


def bell_algebra(field: Field, scenario: Any) -> Algebra:
    require(scenario and all(n >= 2 for n in chain(*scenario)), "there is no such scenario")
    names, rules, others = defaultdict[int, list[str]](list), {}, {}
    for n, settings in enumerate(scenario):
        for x, outcomes in enumerate(settings):
            *first, last = (f"{PARTIES[n]}({a}|{x})" for a in range(outcomes))
            if outcomes == 2:
                names[n].append(a := f"{PARTIES[n]}{x}")
                rules[a, a] = read_terms([["1"]])
                others |= {first[0]: [["1/2"], ["1/2", a]], last: [["1/2"], ["-1/2", a]]}
            else:
                names[n] += first
                rules |= {(a, b): read_terms([["1", a]] * (a == b)) for a in first for b in first}
                others[last] = [["1"], *(["-1", a] for a in first)]
    algebra = Algebra(field, list(names.values()), rules)
    algebra.letters |= {name: algebra.read(p) for name, p in others.items()}
    return algebra


class Proof:
    """The conditions, in the proof's own letters, and the terms of the identity's right side."""

    def __init__(self, bell: Algebra, letters: Any, equal: list[bool], *conditions: Any) -> None:
        self.algebra, original, self.equal, self.span = bell, bell.letters, equal, []
        if letters is not None:
            names, rules, meanings, originals = parts(letters, "names rules meanings originals")
            rules = {tuple(w): read_terms(p) for w, p in (parts(r, "word into") for r in rules)}
            self.algebra = Algebra(bell.field, names, rules)
            meaning = self.algebra.homomorphism(bell, meanings)
            original = dict(zip(bell.party, map(self.algebra.read, originals), strict=True))
            for a, p in original.items():
                require(meaning(p) == bell.letters[a], f"the proof's letters do not give back {a}")
        self.translate = self.algebra.substitution(original)
        self.slacks, self.positive, self.ground = ([*map(self.translate, c)] for c in conditions)
        for slack in compress(self.slacks, equal):
            self.span.append(reduce(Polynomial.without, self.span, slack))

    def symmetry(self, images: Any) -> Map:
        g = self.algebra.homomorphism(self.algebra, images)
        require(all(g(h) == h for h in self.ground), "a symmetry changes the Hamiltonian")
        for image in map(g, self.positive):
            require(any(map(image.is_along, self.positive)), "a symmetry breaks a positivity")
        slacks = [reduce(Polynomial.without, self.span, slack) for slack in self.slacks]
        for slack, is_equality in zip(self.slacks, self.equal, strict=True):
            image = reduce(Polynomial.without, self.span, g(slack))
            kept = not image.balls if is_equality else any(map(image.is_along, slacks))
            require(kept, "a symmetry breaks a constraint")
        return g

    def slack_terms(self, multipliers: list[Polynomial]) -> Polynomial:
        for m, is_equality in zip(multipliers, self.equal, strict=True):
            require(is_equality or m.is_along(self.algebra.one), "a multiplier is negative")
        return self.algebra.sum(map(Polynomial.__mul__, multipliers, self.slacks))

    def null_terms(self, data: Any) -> Polynomial:
        """If Σ weight · T*T + Σ multiplier · slack = 0, then each T annihilates the state."""
        operators, weights, multipliers, terms = parts(data, "operators weights multipliers terms")
        read, number = self.algebra.read, self.algebra.field.number
        zero, null = [self.slack_terms([read([[m]]) for m in multipliers])], []
        for t, weight, pairs in zip(map(read, operators), weights, terms, strict=True):
            require(read([[weight]]).balls.get((), 0).real > 0, "a null weight is not positive")
            zero.append(read([[weight]]) * t.star() * t)
            null += [2 * number(x) * read(u) * t for x, u in pairs]
        require(not self.algebra.sum(zero).balls, "the null operators are not shown to be null")
        return self.algebra.sum(null)

    def squares(self, data: Any) -> Polynomial:
        """Σ S[j, k] T_j* p T_k. In a ground state of H, ⟨T* [H, T]⟩ is real and not negative."""
        algebra, field, full = self.algebra, self.algebra.field, "gram" in data
        kind, basis, rows, s = parts(data, "positive basis rows " + ("gram" if full else "weights"))
        s = s if full else [["0"] * j + [weight] for j, weight in enumerate(s)]
        s = [[field.number(s[max(j, k)][min(j, k)]) for k in range(len(s))] for j in range(len(s))]
        left = right = list(map(algebra.read, basis))
        if kind in ("ground", "stationary"):
            [h], radical = self.ground, ONE if kind == "ground" else IMAGINARY
            right = [Polynomial(algebra, [((radical,), 1)]) * (h * t - t * h) for t in left]
        elif kind is not None:
            right = [dict(enumerate(self.positive))[kind] * t for t in left]
        if kind != "stationary":
            balls = [list(map(field.real, row)) for row in s]
            minors = (arb_mat([row[:n] for row in balls[:n]]).det() for n in range(1, len(s) + 1))
            signs = (m > 0 for m in minors) if full else (r[j] >= 0 for j, r in enumerate(balls))
            require(all(signs), "the weights of the squares are not positive")
        rows = [list(map(field.number, row)) for row in rows]
        gram = field.product(rows, field.product(s, rows))
        sums = (algebra.sum(x * t for x, t in zip(row, right, strict=True) if x) for row in gram)
        return algebra.sum(u.star() * v for u, v in zip(left, sums, strict=False))


def values(scenario: Any, strategy: Any, polynomials: list[Polynomial]) -> tuple[Field, list[Any]]:
    """Each ⟨ψ, Fψ⟩/⟨ψ, ψ⟩. Basis vectors are letters, with the rules a* a = weight and a* b = 0."""
    field, weights, measurements, state = parts(strategy, "field weights measurements state")
    field, kets = Field(field), [[f"{n}:{j}" for j in range(len(w))] for n, w in enumerate(weights)]
    weight = dict(zip(chain(*kets), map(field.number, chain(*weights)), strict=True))
    require(all(field.real(w) > 0 for w in weight.values()), "a basis vector has no length")
    rules = {(a + "'", b): [((), weight[a])] * (a == b) for a in weight for b in weight}
    space = Algebra(field, [basis + [a + "'" for a in basis] for basis in kets], rules)

    def vector(words: Iterable[Word], entries: Any) -> tuple[Polynomial, Number]:
        """The vector v, and 1/⟨v, v⟩."""
        pairs = [map(field.number, z if isinstance(z, list) else [z, "0"]) for z in entries]
        terms = ([(w, x), ((IMAGINARY, *w), y)] for w, (x, y) in zip(words, pairs, strict=True))
        require((v := space.sum(terms)).balls, "a vector of the strategy is zero")
        return v, field.part({r: x for (r,), x in v.star() * v}).xgcd(field.f)[1]

    dyads = defaultdict(list)  # Each letter as Σ u v, for vectors u and adjoints of vectors v.
    for n, (basis, counts, settings) in enumerate(zip(kets, scenario, measurements, strict=True)):
        for x, (outcomes, setting) in enumerate(zip(counts, settings, strict=True)):
            found = [(a, *vector(product(basis), v)) for a, vs in enumerate(setting) for v in vs]
            require((len(setting), len(found)) == (outcomes, len(basis)), "a setting is incomplete")
            for j, (a, v, scale) in enumerate(found):
                overlaps = ((v.star() * u).balls for _, u, _ in found[:j])
                require(not any(overlaps), "the vectors of a setting are not orthogonal")
                dyads[f"{PARTIES[n]}({a}|{x})"].append((scale * v, v.star()))
                dyads[f"{PARTIES[n]}{x}"].append(((-1) ** a * scale * v, v.star()))
    (psi, scale), results = vector(product(*kets), state), []
    acted = cache(lambda w: space.sum(u * (v * acted(w[1:])) for u, v in dyads[w[0]]) if w else psi)
    for p in polynomials:
        rest = defaultdict(list)  # The first letter of each word acts to the left.
        for word, x in p:
            rest[word[1:2]] += [((word[0], *w), x * y) for w, y in acted(word[2:])]
        total = space.sum(acted(a).star() * Polynomial(space, v) for a, v in rest.items())
        results.append(field.part({r: x for (r,), x in total}) * scale % field.f)
    return field, results


def argument(file: Any) -> Iterable[str]:
    """The lines of what the file proves, which hold only once the last has come."""
    _, _, statement, bound, field, completion, letters, *_ = parts(file, KEYS + " strategy")
    require(type(completion) is int and completion >= 0, "the completion is not a count")
    keys = STATEMENT + " ground_state_of" * ("ground_state_of" in statement)
    scenario, direction, expression, constraints, positive, *ground = parts(statement, keys)
    bell = bell_algebra(field := Field(RATIONALS if field is None else field), scenario)
    s, optimum = {"maximize": (1, "maximum"), "minimize": (-1, "minimum")}[direction]
    bound, expression, slacks, equal = field.number(bound), bell.read(expression), [], []
    positive, ground = list(map(bell.read, positive)), list(map(bell.read, ground))
    yield f"The settings of the parties A, B, ... have these numbers of outcomes: {scenario}."
    yield "A(a|x) projects on outcome a of setting x. With two outcomes, Ax is A(0|x) - A(1|x)."
    yield "Assumed: measurements are projective, in any dimension, and different parties commute."
    yield from (f"Assumed: {p} is a positive operator." for p in positive)
    yield from (f"Assumed: the state is a ground state of {h}." for h in ground)
    for left, comparison, right in (parts(c, "left comparison right") for c in constraints):
        left, right = bell.read(left), bell.read(right)
        yield f"Assumed: <{left}> {comparison} <{right}>."
        slacks.append({"=": 1, "<=": 1, ">=": -1}[comparison] * (right - left))
        equal.append(comparison == "=")

    algebra = (proof := Proof(bell, letters, equal, slacks, positive, ground)).algebra
    for p in map(proof.translate, (expression, *slacks, *positive, *ground)):
        require(p == p.star(), "a polynomial of the statement is not self-adjoint")
    terms = [proof.slack_terms([field.number(m) * algebra.one for m in file["multipliers"]])]
    terms += [] if file["null"] is None else [proof.null_terms(file["null"])]
    total = algebra.sum(chain(terms, map(proof.squares, file["squares"])))
    for maps in (list(map(proof.symmetry, stage)) for stage in file["averages"]):
        total = fmpq(1, len(maps) + 1) * algebra.sum([total, *(g(total) for g in maps)])
    total = fmpq(1, 2) * algebra.sum([total, total.star()])
    remainder = (s * (bound * algebra.one - proof.translate(expression)) - total).balls
    require(file["field"] is None or not remainder, "the identity does not hold")
    norm = cache(algebra.norm)
    price = sum(abs(z) * prod(map(norm, word)) for word, z in remainder.items() if word)
    require(remainder.get((), 0).real >= price, "the squares fall short of the bound")
    rows = [bound.left_shift(j) % field.f for j in range(field.f.degree())]
    minimal = fmpq_mat([[row[k] for k in range(len(rows))] for row in rows]).minpoly()
    sign, where = "<=" if s > 0 else ">=", f", where {field.meaning}"
    yield f"Proved: <{expression}> {sign} b {sign} {field.decimals(bound, s)}"
    yield f"b = {bound}" + f"{where}.\nb is a root of {minimal.numer()}." * (bound.degree() > 0)
    if not expression.balls and s * field.real(bound) < 0:
        yield "So the assumptions are infeasible: no quantum strategy meets them."

    if file["strategy"] is not None:
        require(not positive and not ground, "a strategy is not shown to meet such conditions")
        own, (value, *margins) = values(scenario, file["strategy"], [expression, *slacks])
        for x, is_equality in zip(margins, equal, strict=True):
            require(not x if is_equality else own.real(x) >= 0, "the strategy breaks a constraint")
        ends = ", ".join([own.decimals(value, -s), field.decimals(bound, s)][::s])
        is_met = own.is_root(value, minimal, field.real(bound))
        yield f"The {optimum} " + ("is exactly b." if is_met else f"lies in [{ends}].")


def check(file: Any) -> tuple[int, str]:
    """The exit status and the report, for the path or the JSON object of a certificate."""
    try:
        if isinstance(file, Path):
            file = json.loads(file.read_bytes(), object_pairs_hook=without_repeats)
        old = "not version 2; for version 1, first run: symnpa verify OLD --upgrade NEW"
        require((file["format"], file["version"]) == ("symnpa-certificate", 2), old, NotCovered)
        keys = (file.keys() | file["statement"].keys()) & {"scenario", "network", "kind"}
        require(keys == {"scenario"}, "not a bound in a Bell scenario", NotCovered)
        with ctx.workprec(256 + 4 * max(map(len, re.findall(r"\d+", json.dumps(file))))):
            return 0, "\n".join(["Valid.", *argument(file)])
    except Invalid as error:
        return 1, f"Invalid: {error}."
    except Exception as error:
        return 2, f"Not checked: {error} ({type(error).__name__})"


if __name__ == "__main__":
    status, report = check(Path(sys.argv[1])) if len(sys.argv) == 2 else (2, "Name one file.")
    print(report)
    sys.exit(status)
