"""Rewriting rules that grow by resolving their overlaps, as in Bergman's diamond lemma."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from symnpa.algebra.ring import Terms, Word, word_order
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.algebraic import Algebraic, Number, reciprocal, simplest

# Work is counted in steps, never in seconds, so that the rules are the same on every machine.
MOST_STEPS = 1_000_000
STEPS_PER_RELATION = 500


class RewritingSystem:
    """Rules left → right that generate the ideal of all polynomials given to `add`.

    The words on the right are smaller than the left side, and no left side holds another. Two
    left sides overlap if one ends as the other starts; the overlap is resolved if both ways to
    rewrite it lead to the same polynomial.
    """

    def __init__(self, polynomials: list[Terms]) -> None:
        self.steps = 0
        self.allowance = min(STEPS_PER_RELATION * len(polynomials), 4 * MOST_STEPS)
        self._rules: dict[int, dict[Word, Terms]] = {}  # by the length of the left side
        self._starting: dict[Word, list[Word]] = {}
        self._ending: dict[Word, list[Word]] = {}
        self._overlaps: list[tuple[int, Word, Word]] = []  # length, first and second left side
        self.add(polynomials)

    def rules(self) -> dict[Word, Terms]:
        """The rules in order, with their right sides in normal form."""
        lefts = sorted((left for rules in self._rules.values() for left in rules), key=word_order)
        return {left: self.reduce(self._rules[len(left)][left].items()) for left in lefts}

    def add(self, polynomials: Iterable[Terms]) -> None:
        """Make these polynomials zero."""
        pending = sorted(filter(None, polynomials), key=lambda p: max(map(word_order, p)))
        for polynomial in pending:
            if not (rest := self.reduce(polynomial.items())):
                continue
            left = next(iter(rest))
            if not left:
                raise InputError("the relations imply 1 = 0, so no operators satisfy them")
            scale = -reciprocal(rest.pop(left))
            pending += self._withdraw_rules_holding(left)
            right = {word: simplest(scale * c) for word, c in rest.items()}
            self._rules.setdefault(len(left), {})[left] = right
            self._note_overlaps(left)

    def resolve(self, degree: int, until_step: float = float("inf")) -> None:
        """Resolve the overlaps up to this length, shortest first, adding rules where needed."""
        while self._overlaps and self._overlaps[0][0] <= degree and self.steps < until_step:
            self.add([self._difference(*heappop(self._overlaps))])

    def is_confluent(self) -> bool:
        """Whether every overlap, of any length, is known to be resolved."""
        until_step = min(self.steps + MOST_STEPS // 10, MOST_STEPS // 2) + self.allowance
        while self._overlaps:
            if self.steps > until_step or self._difference(*self._overlaps[0]):
                return False
            heappop(self._overlaps)
        return True

    def reduce(self, pairs: Iterable[tuple[Word, Number]]) -> Terms:
        """Σ coefficient · word, rewritten until no rule applies; the largest word comes first."""
        pending: Terms = {}
        for word, c in pairs:
            pending[word] = pending.get(word, 0) + c
        queue = [_largest_first(word) for word in pending]
        heapify(queue)
        done: Terms = {}
        while queue:
            word = heappop(queue)[-1]
            if not (coefficient := pending.pop(word)):
                continue
            if not (span := self._match(word)):
                done[word] = simplest(coefficient)
                continue
            start, end = span
            right = self._rules[end - start][word[start:end]]
            self._spend((1 + len(right)) * _cost(coefficient))
            for middle, c in right.items():
                smaller = word[:start] + middle + word[end:]
                if smaller not in pending:
                    heappush(queue, _largest_first(smaller))
                pending[smaller] = pending.get(smaller, 0) + coefficient * c
        return done

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS + self.allowance:
            raise TooLargeError(
                "completing the relations to rewriting rules of this degree is too much work. "
                "Try a lower level, fewer operators, or another order of declaring them."
            )

    def _match(self, word: Word) -> tuple[int, int] | None:
        for length, rules in self._rules.items():
            for start in range(len(word) - length + 1):
                if word[start : start + length] in rules:
                    self.steps += start // 8
                    return start, start + length
            self.steps += max(len(word) - length, 0) // 4
        return None

    def _withdraw_rules_holding(self, part: Word) -> list[Terms]:
        withdrawn = []
        for length, rules in self._rules.items():
            places = range(length - len(part) + 1)
            if length > len(part):
                self._spend(len(rules) * len(places) // 20)
                for left in [w for w in rules if any(w[k : k + len(part)] == part for k in places)]:
                    withdrawn.append({left: -1, **rules.pop(left)})
        self._rules = {length: rules for length, rules in self._rules.items() if rules}
        return withdrawn

    def _note_overlaps(self, left: Word) -> None:
        for shared in range(1, len(left)):
            start, end = left[:shared], left[-shared:]
            self._ending.setdefault(end, []).append(left)
            pairs = [(left, second) for second in self._starting.get(end, ())]
            pairs += [(first, left) for first in self._ending.get(start, ())]
            self._starting.setdefault(start, []).append(left)
            self._spend(len(pairs))
            for first, second in pairs:
                heappush(self._overlaps, (len(first) + len(second) - shared, first, second))

    def _difference(self, length: int, first: Word, second: Word) -> Terms:
        """How the two ways to rewrite an overlap differ."""
        head, tail = first[: length - len(second)], second[len(first) - length :]
        one, other = (self._rules.get(len(left), {}).get(left) for left in (first, second))
        # With a third left side strictly inside, the overlap follows from two shorter ones.
        if one is None or other is None or self._match((first + tail)[1:-1]):
            return {}
        return self.reduce(
            [(word + tail, c) for word, c in one.items()]
            + [(head + word, -c) for word, c in other.items()]
        )


def _largest_first(word: Word) -> tuple[int, list[int], Word]:
    return -len(word), [-letter for letter in word], word


def _cost(x: Number) -> int:
    """Roughly what arithmetic with x costs, against arithmetic with a small integer."""
    if isinstance(x, Algebraic):
        return 3 * len(x.terms) * sum(map(_cost, x.terms.values()))
    size = (x.numerator.bit_length() + x.denominator.bit_length()) // 500
    return (1 if isinstance(x, int) else 3) + size * size + size
