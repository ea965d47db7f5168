"""Exact strategies for the catalogue. Each takes the inequality and its parameters."""

from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.bell.catalogue.families import SQUARE_COLUMNS, SQUARE_ROWS
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.strategy import Strategy
from symnpa.limits import require_memory
from symnpa.numbers.algebraic import (
    IMAGINARY_UNIT,
    Algebraic,
    Number,
    root_of_unity,
    sign,
    sqrt,
    to_sympy,
)

_ONE = np.eye(2, dtype=object)
_X = np.array([[0, 1], [1, 0]], dtype=object)
_Y = np.array([[0, -IMAGINARY_UNIT], [IMAGINARY_UNIT, 0]], dtype=object)
_Z = np.array([[1, 0], [0, -1]], dtype=object)


def chsh(_: Inequality) -> Strategy:
    half = sqrt(Fraction(1, 2))
    return Strategy(_entangled(2), [[_Z, _X], [(_Z + _X) * half, (_Z - _X) * half]])


def tilted_chsh(inequality: Inequality, alpha: Number) -> Strategy:
    """B measures at the angles ±μ, where cos²μ = (4 + α²)/8, or 1 if that is less."""
    square = (4 + alpha * alpha) * Fraction(1, 8) if sign(4 - alpha * alpha) > 0 else 1
    cosine, sine = _square_root(square), _square_root(1 - square)
    bob = [[[cosine, s], [s, -cosine]] for s in (sine, -sine)]
    return Strategy.best(inequality, [[_Z, _X], bob], _diagonal(2))


def chained(inequality: Inequality, m: int) -> Strategy:
    return satwap(inequality, 2, m)


def satwap(_: Inequality, d: int, m: int = 2) -> Strategy:
    return Strategy(_entangled(d), _fourier_measurements(d, m))


def cglmp(inequality: Inequality, d: int) -> Strategy:
    """The conjectured optimum. The Bell operator keeps the span of the |kk⟩."""
    measurements = _fourier_measurements(d, 2)
    return Strategy.best(inequality, measurements, _diagonal(d))


def elegant(_: Inequality) -> Strategy:
    corners = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
    bob = [(x * _X - y * _Y + z * _Z) * sqrt(Fraction(1, 3)) for x, y, z in corners]
    return Strategy(_entangled(2), [[_X, _Y, _Z], bob])


def magic_square(_: Inequality) -> Strategy:
    """Each party measures two of the three commuting observables of a row or a column."""
    square = [
        [np.kron(_ONE, _Z), np.kron(_Z, _ONE)],
        [np.kron(_X, _ONE), np.kron(_ONE, _X)],
        [-np.kron(_X, _Z), -np.kron(_Z, _X)],
    ]
    columns = [*zip(*square[:2], strict=True), (np.kron(_Z, _Z), np.kron(_X, _X))]

    def projector(pair: Any, bits: tuple[int, ...]) -> np.ndarray:
        first, second = (np.kron(_ONE, _ONE) + (-1) ** bits[k] * pair[k] for k in range(2))
        return first @ second * Fraction(1, 4)

    alice = [[projector(row, bits) for bits in SQUARE_ROWS] for row in square]
    bob = [[projector(column, bits) for bits in SQUARE_COLUMNS] for column in columns]
    return Strategy(_entangled(4), [alice, bob])


def mermin(_: Inequality, n: int) -> Strategy:
    return _ghz(n, Fraction(0))


def mabk(_: Inequality, n: int) -> Strategy:
    return _ghz(n, Fraction(n - 1, 8))


def svetlichny(_: Inequality, n: int = 3) -> Strategy:
    return _ghz(n, Fraction(1, 8))


def _ghz(n: int, turn: Fraction) -> Strategy:
    """X and Y on (|0…0⟩ + exp(2πi turn) |1…1⟩)/√2."""
    half = sqrt(Fraction(1, 2))
    return Strategy([half, *[0] * (2**n - 2), half * root_of_unity(turn)], [[_X, _Y]] * n)


def _diagonal(d: int) -> np.ndarray:
    """The vectors |kk⟩."""
    return (np.arange(d * d) == np.arange(d)[:, None] * (d + 1)).astype(int)


def _entangled(d: int) -> list[Number]:
    amplitude = sqrt(Fraction(1, d))
    return [0 if k % (d + 1) else amplitude for k in range(d * d)]


def _fourier_measurements(d: int, m: int) -> list[list[np.ndarray]]:
    """Projectors on Σ_k exp(±2πi k(a − s/2m)/d) |k⟩, where s counts along A0, B0, A1, B1, …"""
    require_memory(4000 * m * d**3, f"the strategy with {d} outcomes")
    order = 2 * m * d
    roots = np.array([root_of_unity(Fraction(k, order)) * Fraction(1, d) for k in range(order)])
    differences = np.subtract.outer(range(d), range(d))
    phases = 2 * m * np.arange(d)[:, None, None]
    links = [roots[(-1) ** s * differences * (phases - s) % order] for s in range(2 * m)]
    return [links[::2], links[1::2]]


def _square_root(x: Number) -> Any:
    if isinstance(x, Algebraic) or x.numerator * x.denominator > 10**40:
        import sympy

        return sympy.sqrt(to_sympy(x))
    return sqrt(x)
