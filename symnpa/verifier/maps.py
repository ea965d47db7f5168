"""Substitutions of letters, which must respect every relation."""

from collections.abc import Sequence
from itertools import chain, combinations, product
from typing import Any

from symnpa.algebra import Algebra, Polynomial, Terms, Word, word_order
from symnpa.algebra.relations import free_algebra
from symnpa.algebra.trusted.system import adjoint_places
from symnpa.numbers.algebraic import reciprocal, sign
from symnpa.verifier.inflation import PartlyCommuting
from symnpa.verifier.reading import listed, parts, require
from symnpa.verifier.terms import Notation


def free_letters(value: Any) -> Algebra:
    """The free *-algebra on some names. a' is the adjoint of a; other names are self-adjoint."""
    names = listed(value, "the operators", str)
    for name in names:
        stem = name.removesuffix("'")
        allowed = stem.isidentifier() and stem.isprintable() and stem != "pi" and stem in names
        require(allowed, f"{ascii(name)[:40]} cannot name an operator")
    return free_algebra(names, adjoint_places(names))


def working_algebra(sets: Any, written: Any) -> Algebra:
    """Letters in sets that commute, and rules that each rewrite a word into smaller ones."""
    groups = [listed(names, "a set of letters") for names in listed(sets, "the letters")]
    free = free_letters([name for group in groups for name in group])
    factors = tuple(k for k, group in enumerate(groups) for _ in group)
    rules: dict[Word, Terms] = {}
    read = Notation(free)
    for rule in listed(written, "the rules"):
        left, right = parts(rule, "a rule", "word into")
        word, into = read.word(left), read(right).terms
        require(word and word not in rules, "each rule must rewrite a word of its own")
        is_smaller = all(word_order(other) < word_order(word) for other in into)
        require(is_smaller, "a rule must rewrite its word into smaller ones")
        inside = len({factors[letter] for other in (word, *into) for letter in other}) == 1
        require(inside, "a rule must stay inside one set of letters")
        rules[word] = into
    return Algebra(free.names, free.adjoints, factors, rules)


def with_commutation(algebra: Algebra, meanings: Sequence[Polynomial]) -> Algebra:
    """In a network, working letters commute if all the letters in their meanings do."""
    target = meanings[0].algebra if meanings else algebra
    if not isinstance(target, PartlyCommuting):
        return algebra
    held = [{a for word in p.terms for a in word} for p in meanings]
    return PartlyCommuting.of(algebra, lambda a, b: target.pairs >= {*product(held[a], held[b])})


def require_homomorphism(source: Algebra, images: Sequence[Polynomial], what: str) -> None:
    """Refuse images of the letters that break an adjoint, a rule or a commutation."""
    for letter, image in enumerate(images):
        fits = images[source.adjoints[letter]] == image.adjoint()
        require(fits, f"{what} does not respect the adjoint of {source.names[letter]}")
    for left, right in source.rules.items():
        word = Polynomial(source, {left: 1})
        fits = not (word - Polynomial(source, right)).substitute(images)
        require(fits, f"{what} does not respect the relation for {word}")
    reached = [{p.algebra.factors[a] for word in p.terms for a in word} for p in images]
    across = (pair for own in combinations(source.factor_letters, 2) for pair in product(*own))
    for a, b in chain(across, source.pairs if isinstance(source, PartlyCommuting) else ()):
        if reached[a] & reached[b]:
            fits = images[a] * images[b] == images[b] * images[a]
            require(fits, f"under {what}, {source.names[a]} and {source.names[b]} do not commute")


def is_positive_multiple(p: Polynomial, q: Polynomial) -> bool:
    """Whether p = c·q for a real c > 0."""
    word = next(iter(q.terms), ())
    ratio = p.terms.get(word, 0) * reciprocal(q.terms.get(word, 1))
    return p == q * ratio and ratio == ratio.conjugate() and sign(ratio) > 0
