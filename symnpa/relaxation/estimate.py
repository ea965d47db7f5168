"""Memory and work of a relaxation, estimated before it is built."""

import itertools
from collections.abc import Callable, Sequence

from symnpa.limits import allowed_bytes, allowed_operations, require_memory
from symnpa.relaxation.levels import Level
from symnpa.sdp.costs import interior_cost, least_cost

_BYTES_PER_MOMENT = 400
_BYTES_PER_WORD = 5000
_BYTES_PER_ENTRY = 600


def require_level_fits(level: Level, order: int | None) -> None:
    """Refuse a level that needs too much memory. Before G is known, only its words count."""
    _require(level, order, _level_bytes(level, order))


def require_listing_fits(level: Level | None, moments: int) -> None:
    """Refuse to list all the moments, of which there are at most so many."""
    if level:
        _require(level, 1, moments * (_BYTES_PER_MOMENT + 16 * len(level.algebra.factor_letters)))
    else:
        require_memory(_BYTES_PER_MOMENT * moments / 4, "listing the moments of these words")


def _require(level: Level, order: int | None, needed: float) -> None:
    def fits(lower: Level) -> bool:
        variables = lower.doubled.size // (2 * (order or 1))
        memory = _level_bytes(lower, order or 1)
        return (
            memory <= allowed_bytes() and interior_cost(variables, []).work <= allowed_operations()
        )

    if needed > allowed_bytes():
        words = level.size
        what = f"level {level.text}, with {words:{',' if words < 1e9 else '.1e'}} words,"
        require_memory(needed, what, _advice(level, fits))


def require_solve_fits(level: Level | None, variables: int, sizes: Sequence[int]) -> None:
    """Refuse an SDP that no method can take. The advice is a level that surely can be solved."""

    def fits(count: float, blocks: Sequence[float]) -> bool:
        return interior_cost(count, blocks).load <= 1

    if (cost := least_cost(variables, sizes)).load <= 1:
        return
    advice = "A shorter sequence would be smaller"
    if level is not None:
        words, moments = level.size, level.doubled.size
        advice = _advice(
            level,
            lambda lower: fits(
                variables * lower.doubled.size / moments, [m * lower.size / words for m in sizes]
            ),
        )
    cost.require(variables, sizes, advice)


def _advice(level: Level, fits: Callable[[Level], bool]) -> str:
    lower = (Level.read(k, level.algebra) for k in range(1, level.degree))
    fitting = list(itertools.takewhile(fits, lower))
    return f"Level {fitting[-1].text} would fit" if fitting else "Only a smaller problem would fit"


def _level_bytes(level: Level, order: int | None) -> float:
    needed: float = level.size * (_BYTES_PER_WORD + 16 * len(level.algebra.factor_letters))
    if order is not None:
        needed += _BYTES_PER_ENTRY * (level.size**2 // order)
        needed += least_cost(level.doubled.size // (2 * order), []).memory
    return needed
