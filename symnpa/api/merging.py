"""When a game is worth solving with its alike answers merged."""

from symnpa.algebra import Problem
from symnpa.bell.games.merged import MergedGame
from symnpa.errors import TooLargeError
from symnpa.relaxation.sequences.reading import LevelSource, read_level

# Past this many needless answers, or words, a game takes minutes unless it is merged.
_NEEDLESS_ANSWERS = 128
_LONG_SEQUENCE = 1500
HUGE_GROUP = 10**20
"""Past this order, so does the average in a proof."""


def is_large(problem: Problem, merged: MergedGame, level: LevelSource) -> bool:
    if len(problem.algebra.names) - len(merged.algebra.names) > _NEEDLESS_ANSWERS:
        return True
    try:
        return read_level(problem, level).level.size > _LONG_SEQUENCE
    except TooLargeError:
        return True


def merging_note(merged: MergedGame) -> str:
    return (
        "answers that always earn the same were merged, which changes no bound. The group, the "
        f"blocks and certificates are in the scenario {merged.scenario}; strategies and moments "
        "are in the original answers"
    )
