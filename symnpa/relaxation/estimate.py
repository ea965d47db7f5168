"""Size and memory of a relaxation, estimated before it is built."""

from collections.abc import Sequence

from symnpa.algebra.ring import Algebra
from symnpa.limits import allowed_bytes, require_memory, require_work
from symnpa.relaxation.levels import Level

_BYTES_PER_MOMENT = 400


def estimated_bytes(algebra: Algebra, level: Level, order: int | None) -> int:
    """Memory for the moments and, once the group's order is known, for blocks and solver."""
    moments = level.doubled().size(algebra)
    needed = moments * (_BYTES_PER_MOMENT + 16 * len(algebra.factor_letters))
    if order is not None:
        entries = level.size(algebra) ** 2 // order
        needed += 600 * entries + _solver_bytes(moments // (2 * order))
    return needed


def require_level_fits(algebra: Algebra, level: Level, order: int | None = None) -> None:
    """Refuse a level that needs too much memory, and name the highest that would fit."""
    needed = estimated_bytes(algebra, level, order)
    if needed <= allowed_bytes():
        return
    fits = 0
    while fits < level.degree:
        if estimated_bytes(algebra, Level.read(fits + 1, algebra), order) > allowed_bytes():
            break
        fits += 1
    advice = f"Level {fits} would fit" if fits else "No level fits; try a smaller scenario"
    require_memory(needed, f"level {level.text}, with {level.size(algebra):.3g} words,", advice)


def require_solve_fits(variables: int, sizes: Sequence[int]) -> None:
    """Refuse an SDP whose solver steps, a Schur complement and its factor, cost too much."""
    what = f"solving for {variables:,} variables in blocks of size up to {max(sizes, default=0)}"
    advice = (
        "A lower level would be smaller, and `symnpa export` writes the SDP for another machine"
    )
    require_memory(_solver_bytes(variables) + 200 * sum(m * m for m in sizes), what, advice)
    schur = sum(min(4 * variables * m**3, 10 * m**4) for m in sizes)
    require_work(variables**3 // 3 + schur, what, advice)


def _solver_bytes(variables: int) -> int:
    return 16 * variables**2
