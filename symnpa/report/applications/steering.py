"""The trusted systems of a problem or of a certificate."""

import re
from collections.abc import Iterable

from symnpa.algebra import Algebra
from symnpa.report.document import Cell


def system_rows(algebra: Algebra) -> list[tuple[str, Cell]]:
    """Which operators are matrices."""
    texts = (
        f"{_span(list(system.stated))}: matrices of dimension {system.dimension}"
        for system in algebra.systems
    )
    return [("" if k else "Trusted", text) for k, text in enumerate(texts)]


def _span(names: list[str]) -> str:
    return " ".join(names if len(names) < 13 else [*names[:3], "...", names[-1]])


def matrix_rows(systems: Iterable[dict[str, str]]) -> list[tuple[str, Cell]]:
    """Every matrix, as the verifier read it, with a line for each row unless it is short."""
    rows: list[tuple[str, Cell]] = []
    for system in systems:
        rows.append(("Trusted", "one system, which commutes with all other operators:"))
        for name, text in system.items():
            lines = re.sub(r"\],\s*", "],\n", text) if len(text) > 50 else text
            rows.append(("", f"{name} = {lines}"))
    return rows
