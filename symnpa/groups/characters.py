"""Character tables, in an order of our own that is the same in every GAP."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from symnpa.engine import GapTimeoutError
from symnpa.errors import NoResultError, TooLargeError
from symnpa.groups.fingerprints import (
    LARGEST_ORDER_WITH_TABLE,
    TOLERANCE,
    Characters,
    fingerprint_labels,
    probe_rounds,
)
from symnpa.groups.naming import generator_names, word_text
from symnpa.groups.permutation_group import PermutationGroup, remembered
from symnpa.groups.permutations import Permutation, element_order, identity
from symnpa.numbers.algebraic import Number, from_terms
from symnpa.numbers.spelling import symbol, sympy_text
from symnpa.progress import stage
from symnpa.rendering import Renderable

IrrepType = Literal["real", "complex", "quaternionic"]

TYPES: dict[int, IrrepType] = {1: "real", 0: "complex", -1: "quaternionic"}
MOST_CLASSES = 512
SECONDS_TO_COUNT_CLASSES = 20
LARGEST_ORDER_WITH_WORDS = 20_000
LARGEST_TABULATED_ORDER = 4_000
MOST_TABULATED_CLASSES = 130


@dataclass(frozen=True)
class ConjugacyClass:
    """A conjugacy class: its `size`, the `order` of its elements, and one of them."""

    size: int
    order: int
    representative: Permutation
    word: str | None
    """The representative as a word in the generators, such as "a^2 x"; None in a large group."""


@dataclass(frozen=True)
class Irrep:
    """A complex irreducible representation σ, as a row of the character table."""

    label: str
    dimension: int
    type: IrrepType
    kernel_order: int
    kernel_classes: tuple[int, ...]
    """The positions of the classes that make up the kernel."""
    entries: tuple[Number, ...] = field(repr=False)

    @property
    def characters(self) -> tuple[str, ...]:
        """The exact character on each class, as text that sympy reads."""
        return tuple(map(sympy_text, self.entries))

    @property
    def symbols(self) -> tuple[str, ...]:
        """The same in a compact form for people, such as √2."""
        return tuple(map(symbol, self.entries))

    @property
    def values(self) -> tuple[complex, ...]:
        """The same as complex floats."""
        return tuple(map(_value, self.entries))


@dataclass(frozen=True, repr=False)
class CharacterTable(Renderable):
    """The characters of all complex irreps of a group.

    Classes are sorted by size, order and representative. Irreps are sorted by dimension, then by
    their characters on the generators and on the classes, the largest first. So the trivial irrep
    comes first, and a dihedral group's are numbered as in the paper.
    """

    classes: tuple[ConjugacyClass, ...]
    irreps: tuple[Irrep, ...]

    @property
    def order(self) -> int:
        """The order of the group."""
        return sum(conjugacy_class.size for conjugacy_class in self.classes)

    def __repr__(self) -> str:
        return f"<CharacterTable of a group of order {self.order}, {len(self.classes)} classes>"


@remembered
def is_tabulated(group: PermutationGroup) -> bool:
    """Whether the group has a moderate order and few classes."""
    if group.order <= MOST_TABULATED_CLASSES:
        return True
    return group.order <= LARGEST_TABULATED_ORDER and _has_few(group, MOST_TABULATED_CLASSES)


def _has_few(group: PermutationGroup, most: int, seconds: float | None = None) -> bool:
    count = group.ask("ClassCount", seconds, most=most)
    return count is not None and count <= most


@remembered
def character_table(group: PermutationGroup) -> CharacterTable:
    """The table from GAP. One that would take more than some minutes is refused."""
    if group.is_trivial:
        return _trivial_table(group.degree)
    with stage("character table"):
        _require_moderate(group)
        rounds = [] if is_tabulated(group) else list(probe_rounds(group))
        elements = [*group.generators, *(g for probes in rounds for g in probes)]
        words = group.order <= LARGEST_ORDER_WITH_WORDS
        answer = group.ask("CharacterTable", elements=elements, words=words)
    columns, classes = _sorted_classes(answer, generator_names(group))
    located = dict(zip(elements, answer["located"], strict=True))
    sorting = [columns[0], *(located[g] for g in group.generators), *columns]
    rows = sorted(
        zip(read_cyclotomics(answer["characters"]), answer["indicators"], strict=True),
        key=lambda pair: _row_key([_value(pair[0][k]) for k in sorting]),
    )
    if is_tabulated(group):
        labels = [f"σ{number}" for number in range(1, len(rows) + 1)]
    else:
        dimensions = [_value(row[columns[0]]) for row, _ in rows]
        labels = fingerprint_labels(
            dimensions, rounds, lambda g: [_value(row[located[g]]) for row, _ in rows]
        )
    irreps = (
        _irrep(label, TYPES[indicator], tuple(row[k] for k in columns), classes)
        for label, (row, indicator) in zip(labels, rows, strict=True)
    )
    return CharacterTable(classes, tuple(irreps))


def _require_moderate(group: PermutationGroup) -> None:
    what = f"the character table of a group of order {group.order:,} would take too long"
    advice = "Blocks and bounds do not need it."
    if group.order > LARGEST_ORDER_WITH_TABLE:
        raise TooLargeError(f"{what}: the limit is order {LARGEST_ORDER_WITH_TABLE:,}. {advice}")
    try:
        if group.order > MOST_CLASSES and not _has_few(
            group, MOST_CLASSES, SECONDS_TO_COUNT_CLASSES
        ):
            raise TooLargeError(f"{what}: the limit is {MOST_CLASSES} classes. {advice}")
    except GapTimeoutError:
        limit = f"the limit for finding its classes is {SECONDS_TO_COUNT_CLASSES} s"
        raise TooLargeError(f"{what}: {limit}. {advice}") from None


def _trivial_table(degree: int) -> CharacterTable:
    classes = (ConjugacyClass(1, 1, tuple(range(degree)), "1"),)
    return CharacterTable(classes, (_irrep("σ1", "real", (1,), classes),))


def _sorted_classes(
    answer: dict[str, Any], names: Sequence[str]
) -> tuple[list[int], tuple[ConjugacyClass, ...]]:
    """GAP's positions of the classes in our order, and the classes."""
    keyed = []
    for k, (size, images, word) in enumerate(
        zip(answer["sizes"], answer["representatives"], answer["words"], strict=True)
    ):
        g, letters = tuple(images), [letter + 1 for letter in word or ()]
        text = None if word is None else word_text(letters, names)
        key = (size, element_order(g), len(letters), letters, g)
        keyed.append((key, k, ConjugacyClass(size, element_order(g), g, text)))
    keyed.sort()
    return [k for _, k, _ in keyed], tuple(c for _, _, c in keyed)


def _row_key(values: list[complex]) -> list[tuple[float, float]]:
    dimension, *rest = values
    return [(dimension.real, 0), *((-round(z.real, 9), -round(z.imag, 9)) for z in rest)]


def _irrep(
    label: str, kind: IrrepType, row: tuple[Number, ...], classes: Sequence[ConjugacyClass]
) -> Irrep:
    kernel = tuple(k for k, entry in enumerate(row) if entry == row[0])
    kernel_order = sum(classes[k].size for k in kernel)
    return Irrep(label, round(_value(row[0]).real), kind, kernel_order, kernel, row)


def read_cyclotomics(answer: dict[str, Any]) -> list[tuple[Number, ...]]:
    """The rows that `Symnpa.Cyclotomics` has written."""
    numbers = [
        from_terms(
            ((1, Fraction(k, n)), Fraction(p, q))
            for k, p, q in zip(rest[::3], rest[1::3], rest[2::3], strict=True)
        )
        for n, *rest in answer["numbers"]
    ]
    return [tuple(numbers[k] for k in row) for row in answer["rows"]]


@lru_cache(maxsize=4096)
def _value(x: Number) -> complex:
    """The nearest complex float, without a real or imaginary part that is only rounding."""
    z = complex(x)
    return complex(*(part if abs(part) > 1e-13 * abs(z) else 0 for part in (z.real, z.imag)))


def label_irreps(group: PermutationGroup, characters_of: Characters) -> list[str]:
    """The labels of some inequivalent complex irreps, given numerically.

    `characters_of(g)` lists their traces at the element g, always in the same order.
    """
    if not is_tabulated(group):
        dimensions = characters_of(identity(group.degree))
        return fingerprint_labels(dimensions, probe_rounds(group), characters_of)
    table = character_table(group)
    rows = np.array([irrep.values for irrep in table.irreps])
    labels = []
    for character in np.array([characters_of(c.representative) for c in table.classes]).T:
        distances = np.abs(rows - character).max(axis=1)
        if not distances.min() < TOLERANCE:
            raise NoResultError("a numerical irrep matches no row of the character table")
        labels.append(table.irreps[int(distances.argmin())].label)
    if len(set(labels)) < len(labels):
        raise NoResultError("two numerical irreps match the same row of the character table")
    return labels
