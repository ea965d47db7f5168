"""Centred letters, on which relabellings such as P → 1 − P act by permutations with phases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import accumulate

from symnpa.algebra import Algebra, Images, Polynomial, Terms, Word, algebra_letters, word_order
from symnpa.algebra.relations import free_algebra, rule_terms
from symnpa.algebra.spans import coordinates
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal, root_of_unity, simplest, sqrt
from symnpa.symmetry.closure import affine_image

_HIGHEST_POWER = 8
_MOST_TERMS = 5000


@dataclass(frozen=True)
class CentredLetters:
    """Polynomials v₀, v₁, … of degree one. The points are v₀, ζ v₀, ζ² v₀, …, v₁, …

    The first ones are (X − centre)/scale for the irreducible letters X of `original`, in order.
    The others are combinations of those. Each has a root of unity ζ, of an even order.
    """

    original: Algebra
    letters: tuple[Polynomial, ...]
    orders: tuple[int, ...]

    def with_orders(self, orders: tuple[int, ...]) -> "CentredLetters":
        """The same letters with other roots of unity."""
        other = replace(self, orders=orders)
        vars(other).update(algebra=self.algebra, _originals=self._originals)
        return other

    @cached_property
    def spans(self) -> list[range]:
        """The points of each letter."""
        ends = accumulate(self.orders)
        return [range(end - m, end) for end, m in zip(ends, self.orders, strict=True)]

    @cached_property
    def adjoints(self) -> list[tuple[int, int]]:
        """For each letter the j and k for which its adjoint is ζᵏ vⱼ. That phase is a sign."""
        return [self._phases[v.adjoint()] for v in self.letters]

    @cached_property
    def places(self) -> dict[Polynomial, int]:
        """The number of each point."""
        return {point: k for k, point in enumerate(self._points)}

    @cached_property
    def _points(self) -> list[Polynomial]:
        root = cache(root_of_unity)
        pairs = zip(self.letters, self.orders, strict=True)
        return [v * root(Fraction(k, m)) for v, m in pairs for k in range(m)]

    @cached_property
    def _phases(self) -> dict[Polynomial, tuple[int, int]]:
        places = ((j, k) for j, m in enumerate(self.orders) for k in range(m))
        return dict(zip(self._points, places, strict=True))

    @cached_property
    def algebra(self) -> Algebra:
        """The ring in the centred letters, without its adjoint. Left sides stay left sides."""
        free = self._free
        rules: dict[Word, Terms] = {}
        for rule in rule_terms(self.original):
            if max(map(len, rule)) > 1:
                terms = dict(Polynomial(self.original, rule).substitute(self._originals).terms)
                left = max(terms, key=word_order)
                scale = -reciprocal(terms.pop(left))
                rules[left] = {word: simplest(scale * c) for word, c in terms.items()}
        for k, v in enumerate(self.letters):
            if (terms := v.substitute(self._originals).terms) != {(k,): 1}:
                rules[(k,)] = terms
        factors = tuple(self.original.factors[_leading_letter(v)] for v in self.letters)
        return Algebra(free.names, free.adjoints, factors, rules)

    def centred(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial of the original algebra, in the centred letters."""
        return polynomial.substitute([Polynomial(self.algebra, x.terms) for x in self._originals])

    def images(self, g: Permutation) -> Images:
        """The images of the original letters under a permutation of the points."""
        moved = [self._points[g[own[0]]] for own in self.spans]
        return tuple(affine_image(moved, x) for x in self._originals)

    def narrowed(self, candidates: PermutationGroup) -> PermutationGroup:
        """A subgroup of some permutations of the points that still holds their automorphisms."""
        return candidates

    def permutation(self, images: Images) -> Permutation | None:
        """How an automorphism permutes the points, if it does."""
        moved: list[int] = []
        for v, m in zip(self.letters, self.orders, strict=True):
            j, k = self._phases.get(affine_image(images, v), (None, 0))
            if j is None or self.orders[j] != m:
                return None
            moved += [*self.spans[j][k:], *self.spans[j][:k]]
        return tuple(moved)

    @cached_property
    def _free(self) -> Algebra:
        size = len(self.letters)
        return free_algebra([f"v{k}" for k in range(size)], range(size))

    @cached_property
    def _originals(self) -> list[Polynomial]:
        """Each original letter in terms of the centred ones."""
        found = [Polynomial(self._free, {})] * len(self.original.names)
        for k, letter in enumerate(_irreducible(self.original)):
            v = self.letters[k]
            found[letter] = (Polynomial.word(self._free, k) - v.constant) / v.terms[(letter,)]
        return [x.substitute(found) for x in algebra_letters(self.original)]


def centred_letters(algebra: Algebra, positives: Sequence[Polynomial] = ()) -> CentredLetters:
    """The letters, centred and scaled in a way that no signed permutation of them can tell.

    If orthogonal projectors do not sum to 1, what they leave is a letter too.
    """
    letters = algebra_letters(algebra)
    first = [letters[k] for k in _irreducible(algebra)]
    power = max([2, *map(len, algebra.rules), *(p.degree for p in positives)])
    found = _distinct(
        _centred(x, min(power, _HIGHEST_POWER), positives)
        for x in dict.fromkeys([*first, *letters])
        if x.degree
    )
    found = _distinct([*found, *_last_outcomes(found)])
    return CentredLetters(algebra, found, (2,) * len(found))


def _irreducible(algebra: Algebra) -> list[int]:
    return [k for k in range(len(algebra.names)) if (k,) not in algebra.rules]


def _leading_letter(v: Polynomial) -> int:
    return max(v.terms, key=word_order)[0]


def _distinct(letters: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
    found: dict[Polynomial, None] = {}
    for v in letters:
        if -v not in found:
            found[v] = None
    return tuple(found)


def _centred(x: Polynomial, highest: int, positives: Sequence[Polynomial]) -> Polynomial:
    """x with eigenvalues of mean 0 and variance 1, if it has a minimal polynomial.

    Otherwise the centre is the mean of the roots of the positive operators that depend on x alone.
    """
    powers = [x.coerce(1), x]
    while len(powers) <= highest and len(powers[-1].terms) * len(x.terms) <= _MOST_TERMS:
        following = powers[-1] * x
        if (c := coordinates([following], powers)[0]) is not None:
            share = Fraction(1, len(c))
            mean = c[-1] * share
            variance = (c[-1] * c[-1] + 2 * c[-2]) * share - mean * mean
            if isinstance(variance, Algebraic) or variance <= 0 or not x.is_self_adjoint:
                return x - mean
            size = variance.numerator * variance.denominator
            return (x - mean) / (sqrt(variance) if size < 10**12 else 1)
        powers.append(following)
    support = {word for power in powers for word in power.terms}
    means: set[Number] = set()
    for p in positives:
        if p.degree and p.terms.keys() <= support and (c := coordinates([p], powers)[0]):
            degree = max(k for k, entry in enumerate(c) if entry)
            means.add(-c[degree - 1] * reciprocal(degree * c[degree]))
    return x - sum(means) * Fraction(1, len(means) or 1)


def _last_outcomes(letters: Sequence[Polynomial]) -> list[Polynomial]:
    """2P − 1, for the projector P that completes each isolated set of orthogonal projectors."""
    by_factor: dict[int, list[Polynomial]] = {}
    for v in letters:
        if v * v == 1 and v.is_self_adjoint:
            by_factor.setdefault(v.algebra.factors[_leading_letter(v)], []).extend([v, -v])
    found = []
    for signed in by_factor.values():
        doubled = [1 + v for v in signed]
        partners = [
            frozenset(j for j, q in enumerate(doubled) if j == k or (j != k ^ 1 and not p * q))
            for k, p in enumerate(doubled)
        ]
        for members in dict.fromkeys(partners):
            if len(members) > 1 and all(partners[k] == members for k in members):
                found.append(1 - Polynomial.sum(signed[0].algebra, (doubled[k] for k in members)))
    return [v for v in found if v.degree]
