"""Proved bounds. Nothing is imported here, so that the verifier loads none of the makers."""

from typing import Any

DEFAULT_SECONDS = 300
"""How long the search for an exact optimum may take."""


def __getattr__(name: str) -> Any:
    if name != "certify":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from symnpa.certificates.certify import certify

    return certify
