"""The letters in which squares are printed: their names, what they mean, and how symmetries act."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from symnpa.algebra import Algebra, Polynomial, Word, algebra_letters, word_order
from symnpa.certificates.writing.phases import signed
from symnpa.numbers.algebraic import Algebraic, Number, joined, root_of_unity, to_text
from symnpa.relaxation.precise.monomial import nearest_turn

Symmetry = list[Polynomial]
"""The image of each letter."""

_UNITARIES = dict(zip("ABCDEF", "UVWXYZ", strict=True))
_PROJECTOR = re.compile(r"([A-Z])\(\d+\|(\d+)\)")
_MOST_IMAGES = 100_000


@dataclass(frozen=True)
class Letters:
    algebra: Algebra
    names: Sequence[str]
    """A letter that is a power or the adjoint of another is named so."""
    definitions: Sequence[str] = ()
    """Drafts, for those that are not the statement's."""

    def word(self, word: Word) -> str:
        return " ".join(self.names[k] for k in word)

    def action(self, g: Symmetry) -> str:
        """A draft of what g does to the letters that it moves."""
        own = algebra_letters(self.algebra)
        moved = [
            f"{name} → {_draft(_by_word(p, self.names))}"
            for k, (name, p) in enumerate(zip(self.names, g, strict=True))
            if p != own[k] and "^" not in name and not (name[-1] == "'" and name[:-1] in self.names)
        ]
        return ", ".join(moved)


def working_letters(algebra: Algebra, meanings: Sequence[Polynomial], is_bell: bool) -> Letters:
    """In a scenario, the first unitary of a setting x is Ux for Alice, Vx for Bob, and so on."""
    stated, names = meanings[0].algebra, list(algebra.names)
    definitions: dict[str, str] = {}
    for k, meaning in enumerate(meanings):
        outcomes = _by_outcome(meaning) if is_bell else {}
        if power := _as_power(algebra, k, names, len(outcomes)):
            names[k] = power
        elif algebra.adjoints[k] < k:
            names[k] = names[algebra.adjoints[k]] + "'"
        elif names[k] not in stated.names:
            setting = _PROJECTOR.fullmatch(next(iter(outcomes), ""))
            if setting and all(map(_turn_of, outcomes.values())) and setting[1] in _UNITARIES:
                name = _UNITARIES[setting[1]] + setting[2]
                names[k] = names[k] if name in (*names, *stated.names) else name
            plain = _by_word(meaning, stated.names)
            definitions[names[k]] = min(map(_draft, filter(None, (outcomes, plain))), key=len)
    return Letters(algebra, names, _with_indices(definitions))


def _as_power(algebra: Algebra, k: int, names: Sequence[str], outcomes: int) -> str | None:
    """Letter k as a power of an earlier one."""
    for base in (j for j in range(k) if names[j].isidentifier()):
        for exponent in range(2, outcomes - 1):
            if algebra.normal_form((base,) * exponent) == {(k,): 1}:
                return f"{names[base]}^{exponent}"
    return None


def _by_word(p: Polynomial, names: Sequence[str]) -> dict[str, Number]:
    return {" ".join(names[k] for k in w): p.terms[w] for w in sorted(p.terms, key=word_order)}


def _by_outcome(meaning: Polynomial) -> dict[str, Number]:
    """The coefficient of every projector of a setting, the last too, if it has no other terms."""
    names = meaning.algebra.names
    settings = {re.sub(r"\(\d+", "({}", " ".join(names[k] for k in w)) for w in meaning.terms if w}
    if len(settings) != 1 or not _PROJECTOR.fullmatch((setting := settings.pop()).format(0)):
        return {}
    own = [k for k, name in enumerate(names) if re.sub(r"\(\d+", "({}", name) == setting]
    values = [*(meaning.terms.get((k,), 0) for k in own), 0]
    return {setting.format(a): c + meaning.constant for a, c in enumerate(values)}


def _with_indices(definitions: Mapping[str, str]) -> list[str]:
    """One formula for all unitaries of a party, if they are plain Fourier transforms."""
    lines, rest = [], dict(definitions)
    for party, stem in _UNITARIES.items():
        own = {name: text for name, text in rest.items() if re.fullmatch(rf"{stem}\d+", name)}
        d = max((text.count("|") for text in own.values()), default=0)
        for k in range(-(d // 2), d // 2 + 1) if d else ():
            plain = joined([signed("", Fraction(k * a, d), f"{party}({a}|x)") for a in range(d)])
            if all(text == plain.replace("x", name[1:]) for name, text in own.items()):
                lines.append(f"{stem}_x = Σ_a ⟦{Fraction(k, d)}a⟧ {party}(a|x)")
                rest = {name: text for name, text in rest.items() if name not in own}
                break
    return lines + [f"{name} = {text}" for name, text in rest.items()]


@lru_cache(maxsize=1024)
def _turn_of(c: Number) -> tuple[Fraction] | None:
    turn = nearest_turn(complex(c))
    return (turn,) if turn is not None and root_of_unity(turn) == c else None


def _draft(coefficients: Mapping[str, Number]) -> str:
    terms = []
    for word, c in coefficients.items():
        if turn := _turn_of(c):
            terms.append(signed("", *turn, word))
        elif isinstance(c, Algebraic):
            terms.append(signed(f"({to_text(c)})", Fraction(0), word))
        elif c:
            terms.append(signed(str(abs(c)), Fraction(c < 0, 2), word))
    return joined(terms)


def generators(symmetries: Iterable[Symmetry], letters: Letters) -> list[Symmetry]:
    """Few of these that generate the same finite group, as far as that is small enough to list."""
    candidates = sorted(symmetries, key=lambda g: len(letters.action(g)))
    points = list(dict.fromkeys(algebra_letters(letters.algebra)))
    places, rows = {p: k for k, p in enumerate(points)}, []
    for point in points:
        images = [point.substitute(g) for g in candidates]
        for image in images:
            if places.setdefault(image, len(points)) == len(points):
                points.append(image)
        rows.append([places[image] for image in images])
    permutations = list(zip(*rows, strict=True))

    def closure(chosen: Sequence[int]) -> set[tuple[int, ...]]:
        elements = [tuple(range(len(points)))]
        seen = set(elements)
        for element in elements:
            if len(seen) * len(points) > _MOST_IMAGES:
                break
            products = {tuple([permutations[j][x] for x in element]) for j in chosen} - seen
            elements += sorted(products)
            seen |= products
        return seen

    kept, group = list[int](), closure([])
    for k, permutation in enumerate(permutations):
        if permutation not in group:
            kept.append(k)
            group = closure(kept)
    for k in kept[-2::-1]:
        if permutations[k] in closure([j for j in kept if j != k]):
            kept.remove(k)
    return [candidates[k] for k in kept]
