"""The command `symnpa`."""

from symnpa.cli.program import main, whole_process

__all__ = ["main", "whole_process"]
