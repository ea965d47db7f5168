"""Operator relations as they are stated, before any rewriting."""

from collections.abc import Sequence
from itertools import combinations

from symnpa.algebra.expectations import as_operator
from symnpa.algebra.parser import parse_chain
from symnpa.algebra.polynomial import Polynomial, rewritten, sum_text
from symnpa.algebra.ring import Algebra, Relation, Terms
from symnpa.algebra.trusted.joining import untrusted_part, with_plain_names
from symnpa.errors import InputError

RELATION = "a relation holds between operators, so it"


def free_algebra(names: Sequence[str], adjoints: Sequence[int]) -> Algebra:
    """The *-algebra on these letters without any relation."""
    letters = range(len(names))
    if len(set(names)) < len(names) or not all(names):
        raise InputError("each operator needs a name of its own")
    if sorted(adjoints) != list(letters) or any(adjoints[adjoints[k]] != k for k in letters):
        raise InputError("each operator must be the adjoint of its adjoint")
    return Algebra(tuple(names), tuple(adjoints), (0,) * len(names), {})


def as_relations(source: Relation | Terms | str, free: Algebra) -> list[Relation]:
    """The relations of a text such as "X^2 = Y^2 = 1", or the one that makes some terms zero."""
    if isinstance(source, Relation):
        return [source]
    if not isinstance(source, str):
        return [relation(free.names, source)]
    values, comparisons = parse_chain(source, free)
    text = " ".join(source.split())
    *sides, last = (as_operator(value, RELATION) for value in values)
    if set(comparisons) - {"="}:
        raise InputError(
            f"a relation is an equality: {text}. State an inequality between operators as a "
            "positive operator, and one between expectation values as a constraint."
        )
    if not comparisons:
        raise InputError(f"a relation needs =, as in X^2 = 1: {text}")
    if len(sides) == 1:
        return [Relation((sides[0] - last).terms, text)]
    return [relation(free.names, side.terms, last.terms) for side in sides]


def relation(names: Sequence[str], left: Terms, right: Terms | None = None) -> Relation:
    """The relation left = right, or left = 0."""
    right = right or {}
    terms = {word: c for word in {**left, **right} if (c := left.get(word, 0) - right.get(word, 0))}
    return Relation(terms, f"{_side_text(names, left)} = {_side_text(names, right)}")


def _side_text(names: Sequence[str], terms: Terms) -> str:
    pairs = [(" ".join([names[letter] for letter in word]), c) for word, c in terms.items()]
    is_word = len(pairs) == 1 and pairs[0][0] and pairs[0][1] == 1
    return pairs[0][0] if is_word else sum_text(pairs)


def rule_terms(algebra: Algebra) -> list[Terms]:
    """For each rule, the terms that it makes zero."""
    return [{left: -1, **right} for left, right in algebra.rules.items()]


def defining_relations(algebra: Algebra) -> tuple[Relation, ...]:
    """Relations that define the algebra: those stated, or else its rules and what commutes."""
    if algebra.relations:
        return algebra.relations
    sides = [({left: 1}, right) for left, right in algebra.rules.items()]
    sides += [
        ({(a, b): 1}, {(b, a): 1})
        for a, b in combinations(range(len(algebra.names)), 2)
        if algebra.factors[a] != algebra.factors[b]
    ]
    return tuple(relation(algebra.names, dict(left), right) for left, right in sides)


def transported(polynomial: Polynomial, algebra: Algebra) -> Polynomial:
    """The polynomial in an algebra that has the same letters and relations, and perhaps more."""
    source = polynomial.algebra
    if source == algebra:
        return polynomial
    if algebra.systems and (found := _into_trusted(polynomial, algebra)) is not None:
        return found
    if algebra.systems or not _extends(algebra, source):
        raise InputError(f"{polynomial} is written in the operators of another declaration")
    return rewritten(polynomial, algebra)


def _extends(algebra: Algebra, source: Algebra) -> bool:
    if source == algebra:
        return True
    size, stated = len(source.names), defining_relations(source)
    has_letters = (source.names, source.adjoints) == (algebra.names[:size], algebra.adjoints[:size])
    return has_letters and stated == algebra.relations[: len(stated)]


def _into_trusted(polynomial: Polynomial, algebra: Algebra) -> Polynomial | None:
    """The systems come after the other letters, so theirs may have moved."""
    source, target = with_plain_names(untrusted_part(polynomial.algebra)), untrusted_part(algebra)
    own = polynomial.algebra.systems
    if own != algebra.systems[: len(own)] or not _extends(target, source):
        return None
    letters = [*range(len(source.names)), *range(len(target.names), len(algebra.names))]
    pairs = ((tuple(letters[k] for k in word), c) for word, c in polynomial.terms.items())
    return polynomial._like(Polynomial.of(algebra, pairs))
