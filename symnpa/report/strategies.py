"""The view of a state with its measurements, or with its operators."""

from typing import Any

import numpy as np

from symnpa.bell.scenario import PARTY_NAMES
from symnpa.bell.strategies.extraction.realisation import Realisation
from symnpa.bell.strategies.strategy import Strategy
from symnpa.report.document import Cell, Document, Fields, Paragraph, Part, Table

_DECIMALS = 5
_MOST_OUTCOMES = 16


def strategy_view(strategy: Strategy) -> Document:
    dimensions = strategy.dimensions
    head = [("Scenario", str(strategy.scenario)), ("Dimensions", " × ".join(map(str, dimensions)))]
    parts: list[Part] = [Fields(head)]
    if strategy.state.ndim == 1:
        joint = "," if max(dimensions) > 10 else ""
        rows: list[list[Cell]] = [
            [f"|{joint.join(map(str, index))}⟩", _entry(amplitude)]
            for index, amplitude in np.ndenumerate(strategy.state.reshape(dimensions))
            if round(abs(amplitude), _DECIMALS)
        ]
        parts.append(Table(["state", "amplitude"], rows))
    else:
        parts.append(_matrix("density matrix", strategy.state))
    is_long = max(map(max, strategy.scenario.outcomes)) > _MOST_OUTCOMES
    for name, party in zip(PARTY_NAMES, strategy.measurements, strict=False):
        for x, effects in enumerate(party):
            if len(effects) == 2:
                parts.append(_matrix(f"{name}{x}", effects[0] - effects[1]))
            else:
                shown = ((a, m) for a, m in enumerate(effects) if m.any() or not is_long)
                parts += [_matrix(f"{name}({a}|{x})", m) for a, m in shown]
    if is_long:
        parts.append(Paragraph("The effects that are not shown are zero."))
    return Document(parts)


def realisation_view(realisation: Realisation) -> Document:
    rows: list[list[Cell]] = [
        [f"|{k}⟩", _entry(amplitude)]
        for k, amplitude in enumerate(realisation.state)
        if round(abs(amplitude), _DECIMALS)
    ]
    head = Fields([("Dimension", len(realisation.state))])
    matrices = (_matrix(name, m) for name, m in realisation.operators.items() if name[-1] != "'")
    return Document([head, Table(["state", "amplitude"], rows), *matrices])


def strategy_data(strategy: Strategy | Realisation) -> dict[str, Any]:
    """For --json."""

    def parts(array: np.ndarray) -> dict[str, Any]:
        return {"real": array.real.tolist(), "imag": array.imag.tolist()}

    if isinstance(strategy, Realisation):
        operators = {name: parts(matrix) for name, matrix in strategy.operators.items()}
        return {"state": parts(strategy.state), "operators": operators}
    measurements = [list(map(parts, party)) for party in strategy.measurements]
    return {"state": parts(strategy.state), "measurements": measurements}


def _matrix(name: str, matrix: np.ndarray) -> Table:
    rows: list[list[Cell]] = [[k, *map(_entry, row)] for k, row in enumerate(matrix)]
    return Table([name, *range(len(matrix))], rows)


def _entry(z: complex) -> str:
    real, imaginary = (round(part, _DECIMALS) + 0.0 for part in (z.real, z.imag))
    if not imaginary:
        return f"{real:.{_DECIMALS}f}" if real else "0"
    return f"{real:.{_DECIMALS}f}{imaginary:+.{_DECIMALS}f}i"
