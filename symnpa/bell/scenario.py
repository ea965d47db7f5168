"""Bell scenarios: parties, their settings, and the outcomes of each setting."""

from __future__ import annotations

import math
import operator
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from string import ascii_uppercase
from typing import Any

from symnpa.algebra import Algebra, Polynomial
from symnpa.algebra.measurements import projector_rules, projectors
from symnpa.errors import InputError
from symnpa.limits import require_terms

PARTY_NAMES = ascii_uppercase
Leaf = tuple[int, int, int]


@dataclass(frozen=True, init=False, repr=False)
class Scenario:
    """The parties of a Bell experiment, with their settings.

    Args:
        outcomes: For each party, the number of outcomes of each setting: a text such as
            "[3 3] [2 2 2]", or nested lists.
    """

    outcomes: tuple[tuple[int, ...], ...]

    def __init__(self, outcomes: str | Scenario | Iterable[Iterable[int]]) -> None:
        self._take(outcomes)
        self._require_small(sum((d - 1) ** 2 + 20 for party in self.outcomes for d in party))

    @classmethod
    def _of_any_size(cls, outcomes: str | Scenario | Iterable[Iterable[int]]) -> Scenario:
        """One that describes arrays, and may have too many outcomes for an `algebra`."""
        scenario = cls.__new__(cls)
        scenario._take(outcomes)
        scenario._require_small(sum(map(sum, scenario.outcomes)))
        return scenario

    def _require_small(self, terms: int) -> None:
        most = max(map(max, self.outcomes))
        require_terms(terms, f"a scenario with up to {most:,} outcomes a setting")

    def _take(self, outcomes: str | Scenario | Iterable[Iterable[int]]) -> None:
        if isinstance(outcomes, Scenario):
            outcomes = outcomes.outcomes
        try:
            rows = _read(outcomes) if isinstance(outcomes, str) else outcomes
            counts = tuple(tuple(map(operator.index, party)) for party in rows)
        except TypeError:
            raise InputError(f"a scenario is like [[2, 2], [3, 3]], not {outcomes!r}") from None
        if not 1 <= len(counts) <= len(PARTY_NAMES):
            raise InputError(f"a scenario has 1 to 26 parties, not {len(counts)}")
        if not all(party and min(party) >= 2 for party in counts):
            raise InputError("each party needs a setting, and each setting at least two outcomes")
        object.__setattr__(self, "outcomes", counts)

    def __str__(self) -> str:
        return " ".join("[" + " ".join(map(str, party)) + "]" for party in self.outcomes)

    def __repr__(self) -> str:
        return f"Scenario('{self}')"

    @property
    def parties(self) -> int:
        """The number of parties."""
        return len(self.outcomes)

    @cached_property
    def leaves(self) -> tuple[Leaf, ...]:
        """Every (party, setting, outcome), in the order of the points that relabellings permute."""
        return tuple(
            (party, x, a)
            for party, settings in enumerate(self.outcomes)
            for x, d in enumerate(settings)
            for a in range(d)
        )

    @cached_property
    def letters(self) -> tuple[Leaf, ...]:
        """The (party, setting, outcome) of each letter: all leaves but each setting's last."""
        return tuple((p, x, a) for p, x, a in self.leaves if a < self.outcomes[p][x] - 1)

    @property
    def algebra(self) -> Algebra:
        """The quotient ring in Collins-Gisin projectors."""
        return _operators(self)[0]

    def projector(self, party: int | str, outcome: int, setting: int) -> Polynomial:
        """The projector A(outcome|setting) of a party, given by number or by letter."""
        party, d = self._setting(party, setting)
        if not 0 <= outcome < d:
            raise InputError(
                f"outcome {outcome} is outside the scenario {self}: "
                f"setting {setting} of {PARTY_NAMES[party]} has outcomes 0 to {d - 1}"
            )
        return _operators(self)[1][party, setting][outcome]

    def observable(self, party: int | str, setting: int) -> Polynomial:
        """The ±1 observable of a `party`'s two-outcome `setting`; outcome 0 is +1."""
        party, d = self._setting(party, setting)
        if d != 2:
            name = PARTY_NAMES[party]
            raise InputError(
                f"{name}{setting} is a ±1 observable, but that setting has {d} outcomes: "
                f"write it with the projectors {name}(a|{setting})"
            )
        return 2 * self.projector(party, 0, setting) - 1

    def probability(self, outcomes: Sequence[int], settings: Sequence[int]) -> Polynomial:
        """The operator whose expectation value is P(outcomes|settings)."""
        if not len(outcomes) == len(settings) == self.parties:
            raise InputError(
                f"a joint probability needs one outcome and one setting for each of the "
                f"{self.parties} parties; write a marginal as A(a|x) B(b|y)"
            )
        factors = list(map(self.projector, range(self.parties), outcomes, settings))
        return math.prod(factors[1:], start=factors[0])

    def tree(self) -> Any:
        """The networkx tree with nodes (), (party,), (party, setting) and the leaves."""
        import networkx

        tree = networkx.DiGraph()
        tree.add_edges_from((leaf[:k], leaf[: k + 1]) for leaf in self.leaves for k in range(3))
        return tree

    @property
    def relabellings(self) -> int:
        """The order of Ω, the automorphism group of the tree."""
        branches = [tuple(sorted(party)) for party in self.outcomes]
        alike: list[Counter[Any]] = [Counter(branches), *map(Counter, branches)]
        sizes = [*(n for counter in alike for n in counter.values()), *sum(branches, ())]
        return math.prod(map(math.factorial, sizes))

    def _setting(self, party: int | str, setting: int) -> tuple[int, int]:
        number = PARTY_NAMES.find(party) if isinstance(party, str) else party
        if not 0 <= number < self.parties:
            name = PARTY_NAMES[number] if 0 <= number < len(PARTY_NAMES) else party
            raise InputError(f"party {name} is outside the scenario {self}")
        settings = self.outcomes[number]
        if not 0 <= setting < len(settings):
            raise InputError(
                f"setting {setting} is outside the scenario {self}: "
                f"{PARTY_NAMES[number]} has settings 0 to {len(settings) - 1}"
            )
        return number, settings[setting]


def _read(text: str) -> list[list[int]]:
    party = r"[\[(]([0-9]{1,18}(?:[\s,]+[0-9]{1,18})*)[\s,]*[\])]"
    tidy = re.sub(r"([\[(])\s+", r"\1", text)
    parties = re.findall(party, tidy)
    if not parties or re.sub(r"[\s,;]", "", re.sub(party, "", tidy)) not in ("", "[]", "{}", "()"):
        raise InputError(
            f"cannot read the scenario {text!r}: "
            "list each party's settings by their numbers of outcomes, as in [2 2] [3 3 3]"
        )
    return [list(map(int, re.findall("[0-9]+", settings))) for settings in parties]


@lru_cache(maxsize=16)
def _operators(scenario: Scenario) -> tuple[Algebra, dict[tuple[int, int], list[Polynomial]]]:
    """The algebra, and the projectors of each (party, setting)."""
    scenario = Scenario(scenario)  # It may be of any size.
    settings: dict[tuple[int, int], list[int]] = {}
    for letter, (party, x, _) in enumerate(scenario.letters):
        settings.setdefault((party, x), []).append(letter)
    algebra = Algebra(
        names=tuple(f"{PARTY_NAMES[party]}({a}|{x})" for party, x, a in scenario.letters),
        adjoints=tuple(range(len(scenario.letters))),
        factors=tuple(party for party, _, _ in scenario.letters),
        rules={k: v for letters in settings.values() for k, v in projector_rules(letters).items()},
        parties=tuple(PARTY_NAMES[: scenario.parties]),
    )
    return algebra, {key: projectors(algebra, letters) for key, letters in settings.items()}


def scenario_of(algebra: Algebra) -> Scenario | None:
    """The scenario whose quotient ring this is, if there is one."""
    if not algebra.parties:
        return None
    outcomes: list[Counter[str]] = [Counter() for _ in algebra.parties]
    for name, party in zip(algebra.names, algebra.factors, strict=True):
        outcomes[party][name.partition("|")[2]] += 1
    scenario = Scenario([[letters + 1 for letters in party.values()] for party in outcomes])
    return scenario if scenario.algebra == algebra else None
