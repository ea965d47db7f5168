"""Which parties each source reaches, and how often it is copied."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError

NetworkSource = str | Sequence[str]
Copies = int | str | Sequence[int]

_DEFAULT_COPIES = 2


@dataclass(frozen=True)
class Network:
    """For each source, the numbers of its parties and the number of its copies."""

    sources: tuple[tuple[int, ...], ...]
    copies: tuple[int, ...]

    @classmethod
    def read(cls, network: NetworkSource, copies: Copies | None, scenario: Scenario) -> "Network":
        names = re.findall(r"[^\s,;]+", network) if isinstance(network, str) else network
        if not (isinstance(names, Sequence) and names and all(isinstance(n, str) for n in names)):
            raise InputError(
                f'a network lists the parties of each source, as in "AB BC CA", not {network!r}'
            )
        sources = tuple(_reach(name, scenario) for name in names)
        if alone := sorted(set(range(scenario.parties)).difference(*sources)):
            name = PARTY_NAMES[alone[0]]
            raise InputError(
                f"no source reaches the party {name}. If it shares nothing, give it a source of "
                f'its own: "{" ".join(names)} {name}"'
            )
        return cls(sources, _counts(_DEFAULT_COPIES if copies is None else copies, len(sources)))

    @property
    def names(self) -> list[str]:
        return ["".join(PARTY_NAMES[party] for party in source) for source in self.sources]

    @property
    def keys(self) -> dict[str, list]:
        """As JSON states it."""
        return {"network": self.names, "copies": list(self.copies)}

    def reaching(self, parties: Iterable[int]) -> list[int]:
        """The sources that reach some of these parties."""
        wanted = set(parties)
        return [s for s, source in enumerate(self.sources) if not wanted.isdisjoint(source)]

    def linked(self, parties: Sequence[int]) -> set[int]:
        """Those of these parties to which shared sources lead from the first."""
        found = {parties[0]}
        for _ in parties:
            found = {p for s in self.reaching(found) for p in self.sources[s] if p in parties}
        return found


def _reach(name: str, scenario: Scenario) -> tuple[int, ...]:
    if not re.fullmatch("[A-Za-z]+", name):
        raise InputError(
            f"cannot read the source {name!r}: name its parties by their letters, and put spaces "
            'between the sources, as in "AB BC CA"'
        )
    parties = tuple(map(PARTY_NAMES.index, name.upper()))
    if len(set(parties)) < len(parties):
        raise InputError(f"the source {name} names a party twice; put spaces between the sources")
    if max(parties) >= scenario.parties:
        raise InputError(
            f"the source {name} reaches the party {PARTY_NAMES[max(parties)]}, but the scenario "
            f"{scenario} has only {' '.join(PARTY_NAMES[: scenario.parties])}. "
            "Correct the network, or give --scenario"
        )
    return parties


def _counts(copies: Copies, sources: int) -> tuple[int, ...]:
    is_list = isinstance(copies, list | tuple | np.ndarray)
    given: Sequence[object] = np.ravel(np.array(copies, object)).tolist() if is_list else [copies]
    if isinstance(copies, str):
        parts = copies.replace(",", " ").split()
        given = [int(part) if re.fullmatch("[0-9]{1,99}", part) else part for part in parts]
    counts = tuple(int(n) for n in given if isinstance(n, Integral) and int(n) > 0)
    if len(counts) < len(given) or len(counts) not in (1, sources):
        raise InputError(
            f"the copies are one positive whole number, or one for each of the {sources} sources, "
            f"not {copies!r}"
        )
    return counts * (sources // len(counts))
