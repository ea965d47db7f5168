"""Nonlocal games."""

from symnpa.bell.games.game import from_game

__all__ = ["from_game"]
