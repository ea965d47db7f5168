"""The outcomes of which a raw key is made."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError

_SETTING = re.compile(r"([A-Z])_?([0-9]{1,9})(?::([0-9]+|[0-9]+(?:,[0-9]+)+))?")


@dataclass(frozen=True)
class Reading:
    """One party's setting, and the symbol 0, 1, … that it writes down for each outcome."""

    party: int
    setting: int
    symbols: tuple[int, ...]

    @property
    def size(self) -> int:
        return max(self.symbols) + 1

    def __str__(self) -> str:
        name = f"{PARTY_NAMES[self.party]}{self.setting}"
        if self.symbols == tuple(range(len(self.symbols))):
            return name
        return f"{name}:{(',' if self.size > 10 else '').join(map(str, self.symbols))}"

    def projectors(self, scenario: Scenario) -> list[Polynomial]:
        found = [Polynomial(scenario.algebra, {})] * self.size
        for outcome, symbol in enumerate(self.symbols):
            found[symbol] += scenario.projector(self.party, outcome, self.setting)
        return found


@dataclass(frozen=True)
class Outcomes:
    """Readings of different parties. Their joint symbols are counted with the first slowest."""

    readings: tuple[Reading, ...]

    @classmethod
    def read(cls, given: str | Sequence[str], scenario: Scenario, first: int = 0) -> "Outcomes":
        """From a text such as "A0 B1" or "A0:0011", whose settings count from `first`."""
        parts = [given] if isinstance(given, str) or not isinstance(given, Sequence) else given
        words = re.sub(r",\s*(?=[A-Z])", " ", " ".join(map(str, parts))).split()
        readings = [_reading(word, scenario, first) for word in words or [""]]
        for one, other in itertools.combinations(readings, 2):
            if one.party == other.party:
                raise InputError(f"{one} and {other} are settings of one party: choose one of them")
        return cls(tuple(readings))

    def __str__(self) -> str:
        return " ".join(map(str, self.readings))

    @property
    def size(self) -> int:
        return math.prod(reading.size for reading in self.readings)

    def projectors(self, scenario: Scenario) -> list[Polynomial]:
        factors = itertools.product(*(own.projectors(scenario) for own in self.readings))
        return [math.prod(rest, start=first) for first, *rest in factors]

    def effects(self, scenario: Scenario, flip: Fraction) -> list[Polynomial]:
        """M_a for each joint symbol a, after any flips."""
        sharp = self.projectors(scenario)
        return [
            sum(map(Polynomial.__mul__, sharp, row), sharp[0] * 0) for row in self.channel(flip)
        ]

    def channel(self, flip: Fraction) -> np.ndarray:
        """The chance [a, b] to write a for b, if each symbol becomes another with chance `flip`."""
        sizes = (reading.size for reading in self.readings)
        units = (np.eye(d, dtype=object) for d in sizes)
        return reduce(np.kron, (u * (1 - flip) + (1 - u) * flip / (len(u) - 1) for u in units))


def _reading(word: str, scenario: Scenario, first: int) -> Reading:
    if not (match := _SETTING.fullmatch(word)):
        raise InputError(
            f"cannot read the setting '{word}': name parties and settings, as in A0 or \"A0 B1\". "
            "A0:0011 joins four outcomes into two"
        )
    party, setting = PARTY_NAMES.index(match[1]), int(match[2]) - first
    if party >= scenario.parties or not 0 <= setting < len(scenario.outcomes[party]):
        known = (
            f"{name}{first} to {name}{len(own) - 1 + first}" if own[1:] else f"{name}{first}"
            for name, own in zip(PARTY_NAMES, scenario.outcomes, strict=False)
        )
        raise InputError(f"there is no setting {word}: the settings are {', '.join(known)}")
    d, text = scenario.outcomes[party][setting], match[3]
    labels = list(map(int, text.split(",") if "," in text else text) if text else range(d))
    if len(labels) != d or len(set(labels)) < 2:
        raise InputError(f"{word} must give {d} symbols, one for each outcome, and not all alike")
    return Reading(party, setting, tuple(map(sorted(set(labels)).index, labels)))
