"""The one door to GAP: the functions in `gap/*.g`, called with JSON values."""

from symnpa.engine.session import call, shut_down, transport, warm_up
from symnpa.errors import GapTimeoutError

__all__ = ["GapTimeoutError", "call", "shut_down", "transport", "warm_up"]
