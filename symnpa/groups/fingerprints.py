"""Labels that mean the same irrep in the character table and in a numerical decomposition.

Where the table comes quickly, a label is a row number: σ5. Elsewhere it is the dimension and a
fingerprint of the character on fixed elements, σ12.k3f9a, for which no table is needed.
"""

import base64
import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from symnpa.errors import NoResultError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation, element_order, power, random_elements

Characters = Callable[[Permutation], Sequence[complex]]

TOLERANCE = 1e-4
ROUNDS = 6
DRAWS_A_ROUND = 24
LARGEST_ORDER_WITH_TABLE = 10**8
CLASS_DRAWS = 1000
MOST_PROBES = 400
# Characters are rounded to this grid. They are algebraic integers, so none lies halfway.
GRID = 1 / 16


def probe_rounds(group: PermutationGroup) -> Iterator[list[Permutation]]:
    """Lists of seeded elements. Their powers reach the small classes, where characters are large.

    The first list has the generators, on which the characters of dimension 1 all differ. If the
    group may have a table, it also has one element of every class that is not very rare, so that
    it tells apart all the rows.
    """
    for seed in range(ROUNDS):
        probes = [] if seed else list(group.generators)
        if seed == 0 and group.order <= LARGEST_ORDER_WITH_TABLE:
            probes += map(tuple, group.ask("SampledClasses", draws=CLASS_DRAWS, most=MOST_PROBES))
        else:
            for g in random_elements(group.generators, DRAWS_A_ROUND, seed):
                order = element_order(g)
                probes += [power(g, k) for k in range(1, min(order, 13)) if order % k == 0]
        yield list(dict.fromkeys(probes))


def fingerprint_labels(
    dimensions: Sequence[complex], rounds: Iterable[list[Permutation]], characters_of: Characters
) -> list[str]:
    """Labels from the first round. Irreps that it does not tell apart get further parts."""
    if any(not abs(d - round(d.real)) < TOLERANCE or d.real < 0.5 for d in dimensions):
        raise NoResultError("a numerical irrep has a dimension that is not a positive integer")
    labels = [f"σ{round(d.real)}" for d in dimensions]
    unsettled = list(range(len(labels)))
    for probes in rounds:
        columns = [characters_of(g) for g in probes]
        for k in unsettled:
            cells = [(round(c[k].real / GRID), round(c[k].imag / GRID)) for c in columns]
            if labels[k] != "σ1" or set(cells) != {(1 / GRID, 0)}:
                digest = hashlib.sha256(repr(cells).encode()).digest()
                labels[k] += "." + base64.b32encode(digest)[:5].decode().lower()
        counts = Counter(labels)
        unsettled = [k for k in unsettled if counts[labels[k]] > 1]
        if not unsettled:
            return labels
    raise NoResultError("two irreps could not be told apart by their characters")
