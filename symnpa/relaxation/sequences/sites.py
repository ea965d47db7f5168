"""Words that take their letters from several sets: neighbouring sites, or parties."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from symnpa.algebra import Algebra, Polynomial, Word
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.relaxation.levels import parties

_BYTES_PER_WORD = 2000


def near_words(algebra: Algebra, couplings: Sequence[Polynomial], most: int) -> list[Word]:
    """Those with one letter on each of at most so many sites, which the terms connect."""
    letters = _sites(algebra)
    if len(letters) < 2:
        raise InputError(
            "near:K needs several sites: sets of operators that commute with each other"
        )
    site = {letter: number for number, own in enumerate(letters) for letter in own}
    neighbours: list[set[int]] = [set() for _ in letters]
    for term in {frozenset(map(site.__getitem__, word)) for p in couplings for word in p.terms}:
        for number in term:
            neighbours[number] |= term
    words: list[Word] = []
    sets: set[tuple[int, ...]] = {(number,) for number in range(len(letters))}
    for size in range(1, min(most, len(letters)) + 1):
        if size > 1:
            sets = {
                tuple(sorted((*own, new)))
                for own in sets
                for new in set().union(*(neighbours[k] for k in own)).difference(own)
            }
        count = len(words) + sum(math.prod(len(letters[k]) for k in own) for own in sets)
        what, advice = f"near:{most}, with {count:,} words or more,", f"Try near:{max(1, size - 1)}"
        require_memory(_BYTES_PER_WORD * count, what, advice)
        words += [word for own in sorted(sets) for word in product(*(letters[k] for k in own))]
    return words


def _sites(algebra: Algebra) -> list[list[int]]:
    """The commuting factors. If there is only one, as for fermions, sites may anticommute."""
    found = [[k for k in own if (k,) not in algebra.rules] for own in algebra.factor_letters]
    if len(found) > 1:
        return list(filter(None, found))
    import networkx as nx

    graph = nx.Graph((k, algebra.adjoints[k]) for k in found[0])
    for a, b in combinations(found[0], 2):
        if algebra.normal_form((b, a)) not in ({(a, b): 1}, {(a, b): -1}):
            graph.add_edge(a, b)
    return sorted(sorted(set(found[0]) & own) for own in nx.connected_components(graph))


def pattern_words(algebra: Algebra, pattern: str) -> list[Word]:
    """Those with at most as many letters of each party as the pattern names it."""
    choices = [list(_party_words(algebra, name, n)) for name, n in Counter(pattern).items()]
    count = math.prod(map(len, choices))
    require_memory(_BYTES_PER_WORD * count, f"the pattern {pattern}, with {count:,} words,")
    return [sum(parts, ()) for parts in product(*choices)]


def _party_words(algebra: Algebra, name: str, longest: int) -> Iterator[Word]:
    letters = [k for factor in parties(algebra)[name] for k in algebra.factor_letters[factor]]
    words: list[Word] = [()]
    for _ in range(longest):
        yield from words
        require_memory(_BYTES_PER_WORD * len(words) * len(letters), f"{longest} letters of {name}")
        longer = algebra.extensions(words, letters)
        words = [
            w for w in longer if len(w) < 2 or algebra.factors[w[-2]] <= algebra.factors[w[-1]]
        ]
    yield from words
