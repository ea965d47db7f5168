"""The order in which a file lists coefficients: indices from the slowest to the fastest."""

import itertools
import math
import operator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from symnpa.bell.arrays import table_shape
from symnpa.bell.layouts import party_list
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError
from symnpa.limits import require_memory

SETTING, OUTCOME = 0, 1
Index = tuple[int, int]
"""A party, and SETTING or OUTCOME."""

_LETTERS = {
    **{letter: [(k, SETTING)] for k, letter in enumerate("xyzw")},
    **{letter: [(k, OUTCOME)] for k, letter in enumerate("abcd")},
    **{letter: [(k, SETTING), (k, OUTCOME)] for k, letter in enumerate(PARTY_NAMES)},
    "1": [],
}
_WORDS = {"outcomes,settings": (OUTCOME, SETTING), "settings,outcomes": (SETTING, OUTCOME)}


@dataclass(frozen=True)
class Ordering:
    """Where a file's coefficients go in the flattened table of `symnpa.bell.arrays`."""

    places: np.ndarray
    axes: tuple[int, ...]
    """The finest shape in which the coefficients may be arranged."""

    def fits(self, shape: tuple[int, ...]) -> bool:
        """Whether each axis of this shape joins neighbouring axes of ours."""
        ends = {1, *itertools.accumulate(self.axes, operator.mul)}
        whole = math.prod(shape) == len(self.places)
        return whole and ends.issuperset(itertools.accumulate(shape, operator.mul))


def indices(text: str, parties: int) -> list[Index]:
    """The indices that letters such as xyab or BA stand for."""
    if text in _WORDS:
        return [(party, kind) for kind in _WORDS[text] for party in range(parties)]
    letters = text.replace(",", "")
    if unknown := set(letters) - _LETTERS.keys():
        raise InputError(
            f"--order cannot hold '{min(unknown)}': outcomes are a, b, c, d, settings are "
            "x, y, z, w, and a party's whole list is A, B, C, …"
        )
    return [index for letter in letters for index in _LETTERS[letter]]


@lru_cache(maxsize=16)
def ordering(scenario: Scenario, layout: str, order: str) -> Ordering:
    """The ordering that --order describes."""
    shape = table_shape(scenario, layout)
    require_memory(100 * math.prod(shape), f"an array for the scenario {scenario}")
    if layout in ("fp", "xor") or "," not in order or order in _WORDS:
        keys = _checked(order, scenario, layout, every_party=True)
        places = _sorted(scenario, layout, keys, [range(size) for size in shape])
        return Ordering(places, _axes(scenario, layout, keys))
    blocks = []
    for block in order.split(","):
        keys = _checked(block, scenario, layout, every_party=False)
        present = {party for party, _ in keys}
        ranges = [range(1, n) if party in present else range(1) for party, n in enumerate(shape)]
        blocks.append(_sorted(scenario, layout, keys, ranges))
    places = np.concatenate(blocks)
    if len(np.unique(places)) < len(places):
        raise InputError(f"--order {order} lists a block twice")
    return Ordering(places, (len(places),))


def _checked(text: str, scenario: Scenario, layout: str, every_party: bool) -> list[Index]:
    keys = indices(text, scenario.parties)
    parties = set(range(scenario.parties)) & {party for party, _ in keys}
    needed = {(party, kind) for party in parties for kind in (SETTING, OUTCOME)}
    if layout in ("fc", "xor"):
        keys += sorted({(party, OUTCOME) for party in parties} - set(keys))
    if (
        sorted(keys) != sorted(needed)
        or not text
        or (every_party and len(parties) < scenario.parties)
    ):
        names = PARTY_NAMES[: scenario.parties]
        example = "abcd"[: len(names)] + "xyzw"[: len(names)] if len(names) <= 4 else min(_WORDS)
        raise InputError(
            f"--order {text} must name each index of the scenario {scenario} once, as in "
            + (example if layout == "fp" else f"{names} or {names[::-1]}")
        )
    return keys


def _sorted(scenario: Scenario, layout: str, keys: list[Index], ranges: list[range]) -> np.ndarray:
    """The places of a box in the table, sorted by these indices."""
    grid = [axis.ravel() for axis in np.meshgrid(*ranges, indexing="ij")]
    lists = [np.array(party_list(outcomes, layout)) for outcomes in scenario.outcomes]
    places = np.ravel_multi_index(grid, table_shape(scenario, layout))
    columns = [lists[party][grid[party], kind] for party, kind in reversed(keys)]
    return places[np.lexsort(columns)] if keys else places


def _axes(scenario: Scenario, layout: str, keys: list[Index]) -> tuple[int, ...]:
    shape, outcomes = table_shape(scenario, layout), scenario.outcomes
    if layout == "fp" and all(len(set(party)) == 1 for party in outcomes):
        return tuple(outcomes[p][0] if kind == OUTCOME else len(outcomes[p]) for p, kind in keys)
    varying = [party for party, kind in keys if kind == SETTING or layout in ("fp", "cg")]
    runs = [party for party, _ in itertools.groupby(varying)]
    return tuple(shape[party] for party in runs) if len(runs) == len(shape) else (math.prod(shape),)
