"""The quotient ring P: letters, their adjoints, and rewriting rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from symnpa.algebra.trusted.system import System
from symnpa.numbers.algebraic import Number, is_real

Word = tuple[int, ...]
Terms = dict[Word, Number]

_REMEMBERED_WORDS = 500_000


def word_order(word: Word) -> tuple[int, Word]:
    """The order on words: by length, then alphabetically."""
    return len(word), word


def is_commutator(terms: Terms) -> bool:
    """Whether these terms are a multiple of ab − ba, for letters a and b."""
    if len(terms) != 2:
        return False
    (word, c), (other, d) = terms.items()
    return len(word) == 2 and other == word[::-1] and d == -c


def is_implicit(terms: Terms, factors: Sequence[int]) -> bool:
    """Whether these terms are the commutator of two letters of different factors."""
    return is_commutator(terms) and factors[(word := next(iter(terms)))[0]] != factors[word[1]]


@dataclass(frozen=True)
class Relation:
    """An operator identity, Σ coefficient · word = 0, and how it was stated."""

    terms: Terms
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class Algebra:
    """A *-algebra given by letters 0, 1, ... and rules that rewrite a word into smaller ones.

    The letters fall into `factors`, such as parties or spins. Letters of different factors commute
    without a rule, and each rule stays inside one factor. A normal word lists its letters factor by
    factor, and holds the left side of no rule.
    """

    names: tuple[str, ...]
    adjoints: tuple[int, ...]
    """The letter that is the adjoint of each letter."""
    factors: tuple[int, ...]
    """The factor of each letter, counted from 0."""
    rules: Mapping[Word, Terms]
    confluent: bool = True
    """Whether equal polynomials are known to have the same normal form, at every degree."""
    parties: tuple[str, ...] = ()
    """Names of the factors, if levels such as 1+AB may refer to them."""
    relations: tuple[Relation, ...] = ()
    """The relations from which the factors and rules were derived, if they were."""
    systems: tuple[System, ...] = field(default=(), kw_only=True)
    """The trusted systems, which are the last factors and have the last letters."""
    stated: "Algebra | None" = field(default=None, kw_only=True)
    """The algebra of the other letters, if there are such systems."""
    _normal_forms: dict[Word, Terms] = field(default_factory=dict, init=False)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Algebra)
            and (self.names, self.adjoints, self.factors, self.rules, self.systems)
            == (other.names, other.adjoints, other.factors, other.rules, other.systems)
        )

    def __hash__(self) -> int:
        return hash(self.names)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_normal_forms": {}}

    def __repr__(self) -> str:
        return f"<Algebra of {len(self.names)} letters and {len(self.rules)} rules>"

    @cached_property
    def factor_letters(self) -> tuple[tuple[int, ...], ...]:
        """The letters of each factor."""
        letters: list[list[int]] = [[] for _ in range(max(self.factors, default=0) + 1)]
        for letter, factor in enumerate(self.factors):
            letters[factor].append(letter)
        return tuple(map(tuple, letters))

    @property
    def trusted_factors(self) -> range:
        """The factors that are trusted systems."""
        return range(len(self.factor_letters) - len(self.systems), len(self.factor_letters))

    @cached_property
    def is_real(self) -> bool:
        """Whether conjugating every coefficient respects the rules."""
        return all(is_real(c) for terms in self.rules.values() for c in terms.values())

    @cached_property
    def _inner_relations(self) -> tuple[Relation, ...]:
        """The relations, less those that only say that letters of two factors commute."""
        return tuple(r for r in self.relations if not is_implicit(r.terms, self.factors))

    @cached_property
    def _rule_lengths(self) -> list[int]:
        return sorted({len(left) for left in self.rules})

    def normal_form(self, word: Word) -> Terms:
        """The word as a combination of normal words. Callers must not change the result."""
        terms = self._normal_forms.get(word)
        if terms is None:
            if len(self._normal_forms) > _REMEMBERED_WORDS:
                self._normal_forms.clear()
            ordered = tuple(sorted(word, key=self.factors.__getitem__))
            # A rule of several letters stays inside one factor. Long such words seldom come again.
            is_spread = len(word) > 3 and len({*map(self.factors.__getitem__, word)}) == len(word)
            if is_spread and 1 not in self._rule_lengths:
                return {ordered: 1}
            terms = self._normal_forms[word] = self._rewrite(ordered)
        return terms

    def reduce(self, pairs: Iterable[tuple[Word, Number]]) -> Terms:
        """The normal form of Σ coefficient · word."""
        total: Terms = {}
        for word, coefficient in pairs:
            for normal, c in self.normal_form(word).items():
                term = coefficient if c == 1 else coefficient * c
                total[normal] = total[normal] + term if normal in total else term
        return {word: c for word, c in total.items() if c}

    def adjoint_word(self, word: Word) -> Word:
        """The adjoint of a word, not yet in normal form."""
        return tuple(map(self.adjoints.__getitem__, word[::-1]))

    def extensions(self, words: Iterable[Word], letters: Sequence[int]) -> Iterable[Word]:
        """The normal words made of one of `words` and one more letter, all in one factor."""
        for word in words:
            for letter in letters:
                longer = (*word, letter)
                if not any(longer[-length:] in self.rules for length in self._rule_lengths):
                    yield longer

    def _rewrite(self, word: Word) -> Terms:
        done: Terms = {}
        pending: Terms = {word: 1}
        while pending:
            word = max(pending, key=word_order) if len(pending) > 1 else next(iter(pending))
            coefficient = pending.pop(word)
            if not coefficient:
                continue
            span = self._first_match(word)
            if span is None:
                done[word] = coefficient
                continue
            start, end = span
            for middle, c in self.rules[word[start:end]].items():
                smaller = word[:start] + middle + word[end:]
                pending[smaller] = pending.get(smaller, 0) + coefficient * c
        return done

    def _first_match(self, word: Word) -> tuple[int, int] | None:
        for length in self._rule_lengths:
            for start in range(len(word) - length + 1):
                if word[start : start + length] in self.rules:
                    return start, start + length
        return None
