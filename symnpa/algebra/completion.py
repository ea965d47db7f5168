"""From relations to an algebra whose words have normal forms."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from symnpa.algebra.polynomial import Polynomial, rewritten
from symnpa.algebra.relations import as_relations, free_algebra, rule_terms
from symnpa.algebra.rewriting import RewritingSystem
from symnpa.algebra.ring import Algebra, Relation, Terms, Word, is_commutator, is_implicit

_EXTRA_DEGREE = 12
_FIRST_STEPS = 50_000


def algebra_from_relations(
    names: Sequence[str],
    adjoints: Sequence[int],
    relations: Iterable[Relation | Terms | str],
    degree: int = 0,
) -> Algebra:
    """The *-algebra on these letters in which the relations, and so their adjoints, hold.

    Completion goes as far as it is cheap, and at least to `degree`. The result depends on the
    arguments alone. Every rule follows from the relations, whether or not completion ends.
    """
    free = free_algebra(names, adjoints)
    stated = tuple(r for source in relations for r in as_relations(source, free))
    polynomials = [r.terms for r in stated if r.terms]
    factors = _factors(free.adjoints, polynomials)
    longest = max((len(word) for p in polynomials for word in p), default=0)
    polynomials = [p for p in polynomials if not is_implicit(p, factors)]
    polynomials += [Polynomial(free, terms).adjoint().terms for terms in polynomials]
    algebra = _quotient(replace(free, relations=stated, factors=factors), polynomials, longest)
    return completed(algebra, degree) if degree else algebra


def completed(
    algebra: Algebra, degree: int, automorphisms: Iterable[Sequence[Polynomial]] = ()
) -> Algebra:
    """The same algebra, with a unique normal form for each polynomial up to this degree.

    What rewrites to zero up to this degree is then closed under the adjoint and under the
    automorphisms, each given by its images of the letters. The caller must have checked that they
    are automorphisms, by `images.require_automorphism`: the images of rules become rules.
    """
    if algebra.confluent:
        return algebra
    maps = list(automorphisms)
    system = RewritingSystem(rule_terms(algebra))
    overlap_length = degree
    while True:
        system.resolve(overlap_length)
        algebra = _with_rules(algebra, system)
        missing = [] if algebra.confluent else _missing_images(algebra, degree, maps)
        if not missing:
            return algebra
        inside = [p for p in missing if len(_factors_of(p, algebra.factors)) < 2]
        system.add(inside)
        if not inside:  # A rule cannot join factors, so these must follow from longer overlaps.
            overlap_length += 1


def _quotient(free: Algebra, polynomials: list[Terms], longest: int) -> Algebra:
    """The commuting factors of `free` modulo polynomials whose ideal is closed under the adjoint.

    `longest` is the highest degree of any relation.
    """
    factors = free.factors
    system = RewritingSystem([p for p in polynomials if len(_factors_of(p, factors)) < 2])
    system.resolve(2 * longest + _EXTRA_DEGREE, _FIRST_STEPS + system.allowance // 2)
    algebra = _with_rules(free, system)
    if not any(_vanishing(algebra, combinations(own, 2)) for own in algebra.factor_letters):
        return algebra
    # Letters may turn out to commute, or a relation that joined two factors to be redundant.
    vanishing = _vanishing(algebra, combinations(range(len(factors)), 2))
    for generators in (polynomials + vanishing, rule_terms(algebra) + vanishing):
        if max(finer := _factors(free.adjoints, generators)) > max(factors):
            longest = max(len(word) for p in generators for word in p)
            return _quotient(replace(free, factors=finer), generators, longest)
    return algebra


def _vanishing(algebra: Algebra, pairs: Iterable[tuple[int, int]]) -> list[Terms]:
    """The commutators of these pairs of letters that are zero."""
    form = algebra.normal_form
    return [{(a, b): 1, (b, a): -1} for a, b in pairs if form((a, b)) == form((b, a))]


def _with_rules(algebra: Algebra, system: RewritingSystem) -> Algebra:
    return replace(algebra, rules=system.rules(), confluent=system.is_confluent())


def _missing_images(algebra: Algebra, degree: int, maps: list[Sequence[Polynomial]]) -> list[Terms]:
    """The adjoints and images of the rules up to this degree, where they do not rewrite to zero."""
    rules = [
        p for terms in rule_terms(algebra) if (p := Polynomial(algebra, terms)).degree <= degree
    ]
    found = [rule.adjoint() for rule in rules]
    for images in maps:
        letters = [rewritten(image, algebra) for image in images]
        found += [rule.substitute(letters) for rule in rules]
    return [p.terms for p in found if p]


def _factors_of(terms: Terms, factors: Sequence[int]) -> set[int]:
    return {factors[letter] for word in terms for letter in word}


def _factors(adjoints: Sequence[int], polynomials: list[Terms]) -> tuple[int, ...]:
    """The finest split into factors between which the only relations say that all commutes."""
    commuting: set[Word] = set()
    links: list[Iterable[int]] = list(enumerate(adjoints))
    for terms in polynomials:
        if is_commutator(terms):
            a, b = next(iter(terms))
            commuting.update(terms, [(adjoints[a], adjoints[b]), (adjoints[b], adjoints[a])])
        else:
            links.append({letter for word in terms for letter in word})
    letters = range(len(adjoints))
    links += [pair for pair in combinations(letters, 2) if pair not in commuting]
    labels = list(letters)
    for link in links:
        if len(joined := {labels[letter] for letter in link}) > 1:
            labels = [min(joined) if label in joined else label for label in labels]
    order = sorted(set(labels))
    return tuple(order.index(label) for label in labels)
