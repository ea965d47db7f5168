"""Names for a group, for its generators and for words in them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from symnpa.engine import GapTimeoutError
from symnpa.groups.permutation_group import PermutationGroup, remembered
from symnpa.groups.permutations import compose, element_order, inverse

Letters = Sequence[int]
"""A word: k stands for the k-th generator, counted from 1, and −k for its inverse."""

# Without e and i, which would be read as the identity and the imaginary unit.
ALPHABET = "abcdfghjk"
SECONDS_FOR_A_DESCRIPTION = 10
FAMILIES = {"C": "cyclic", "D": "dihedral", "QD": "quasidihedral", "Q": "quaternion"}


def has_dihedral_pair(group: PermutationGroup) -> bool:
    """Whether the generators are a rotation a of order at least 3, and a reflection x."""
    if len(group.generators) != 2:
        return False
    a, x = group.generators
    return element_order(a) > 2 == element_order(x) and compose(x, compose(a, x)) == inverse(a)


@remembered
def generator_names(group: PermutationGroup) -> tuple[str, ...]:
    """The paper's a and x for a dihedral pair; else letters, or g1, g2, ... if they are many."""
    count = len(group.generators)
    if has_dihedral_pair(group):
        return ("a", "x")
    if count <= len(ALPHABET):
        return tuple(ALPHABET[:count])
    return tuple(f"g{k + 1}" for k in range(count))


def word_text(word: Letters, names: Sequence[str]) -> str:
    """A word such as "a^2 b^-1 c", "(a b)^3" or "1"."""
    for period in range(2, len(word) // 2 + 1):
        if len(word) % period == 0 and word[period:] == word[:-period] and len(set(word)) > 1:
            return f"({word_text(word[:period], names)})^{len(word) // period}"
    parts = []
    for letter, run in groupby(word):
        power = len(list(run)) * (1 if letter > 0 else -1)
        parts.append(names[abs(letter) - 1] + (f"^{power}" if power != 1 else ""))
    return " ".join(parts) or "1"


@remembered
def structure(group: PermutationGroup) -> str:
    """The group's name. N ⋊ Q is a split extension of N by Q, and N . Q is any extension."""
    if group.is_trivial:
        return "trivial"
    group = group.reduced()
    if has_dihedral_pair(group):
        return f"dihedral of order {group.order}"
    with suppress(GapTimeoutError):
        if description := group.ask("Description", SECONDS_FOR_A_DESCRIPTION):
            return _readable(description)
    with suppress(GapTimeoutError):
        return "composition factors " + group.ask("CompositionFactors", SECONDS_FOR_A_DESCRIPTION)
    return f"a group of order {group.order}"


def _readable(description: str) -> str:
    """GAP's notation without the names whose index some authors halve, such as D8."""
    if whole := re.fullmatch(r"(C|D|QD|Q)(\d+)", description):
        return f"{FAMILIES[whole[1]]} of order {whole[2]}"
    text = re.sub(
        r"\b(C\d+)( x \1\b)+", lambda run: f"{run[1]}^{run[0].count('x') + 1}", description
    )
    text = re.sub(r"\((C\d+\^\d+)\)", r"\1", text)
    text = re.sub(r"\b(D|QD|Q)(\d+)\b(?!\()", lambda m: f"({FAMILIES[m[1]]} of order {m[2]})", text)
    return text.replace(" x ", " × ").replace(" : ", " ⋊ ")
