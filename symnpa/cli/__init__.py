"""The command `symnpa`."""

from symnpa.cli.program import main

__all__ = ["main"]
