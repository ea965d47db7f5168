"""The catalogue's spin models: Hamiltonians of qubits on a ring or a torus, to be minimised.

A sum runs over the sites, each with its bond in each direction. So on a ring too short to tell
two bonds apart, they add up.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.declarations import Operators
from symnpa.errors import InputError
from symnpa.numbers.algebraic import Number, is_real
from symnpa.numbers.parsing import parse_number

Shape = tuple[int, ...]
Term = tuple[Number, str, tuple[int, ...]]
"""A coefficient, an axis, and the sites whose Pauli operators along that axis are multiplied."""

_QUARTER = Fraction(1, 4)


@dataclass(frozen=True)
class SpinModel:
    """A family of Hamiltonians under a pattern such as xxz:N,DELTA, whose size comes first."""

    pattern: str
    description: str
    source: str
    terms: Callable[..., Iterable[Term]] = field(repr=False)
    """The Hamiltonian, by the shape and the couplings."""
    least: int = field(default=2, repr=False)
    has_torus: bool = field(default=False, repr=False)

    @property
    def family(self) -> str:
        return self.pattern.partition(":")[0]

    def read(self, texts: Sequence[str]) -> tuple[Shape, list[Number]]:
        """The shape and the couplings that the parameters give, which are checked."""
        _, *symbols = self.pattern.partition(":")[2].split(",")
        if len(texts) != 1 + len(symbols):
            fault = "has too many parameters" if texts[1 + len(symbols) :] else "lacks a parameter"
            example = ",".join([f"{self.family}:8", *["1/2"] * len(symbols)])
            raise InputError(f"{self.family} {fault}: write {self.pattern}, as in {example}")
        return self._shape(texts[0]), list(map(self._coupling, symbols, texts[1:]))

    def problem(self, texts: Sequence[str]) -> Problem:
        """The ground energy of the member with these parameters."""
        shape, couplings = self.read(texts)
        algebra = Operators().spins(math.prod(shape)).algebra
        letter = {name: k for k, name in enumerate(algebra.names)}
        words = (
            (tuple(letter[f"{axis}{site}"] for site in sites), c)
            for c, axis, sites in self.terms(shape, *couplings)
        )
        parameters = ",".join(["x".join(map(str, shape)), *map(str, couplings)]).replace(" ", "")
        return Problem(
            Polynomial.of(algebra, words), minimize=True, name=f"{self.family}:{parameters}"
        )

    def _shape(self, text: str) -> Shape:
        sides = [side.strip() for side in re.split("[xX×]", text)]
        if len(sides) <= 1 + self.has_torus and all(
            re.fullmatch("[0-9]{1,9}", side) and int(side) >= self.least for side in sides
        ):
            return tuple(map(int, sides))
        torus = ", or two of them for a torus, as in 4x4" * self.has_torus
        raise InputError(
            f"in {self.pattern}, N must be a whole number from {self.least} up{torus}, "
            f"not {text.strip()[:50]!r}"
        )

    def _coupling(self, symbol: str, text: str) -> Number:
        with suppress(InputError):
            if is_real(value := parse_number(text)):
                return value
        raise InputError(
            f"in {self.pattern}, {symbol} must be a real number, such as 0.5 or -1/3, "
            f"not {text.strip()[:50]!r}"
        )


def _bonds(shape: Shape, distance: int = 1) -> Iterable[tuple[int, int]]:
    """Each site with the one so far on in each direction. Sites are numbered row by row."""
    for site in range(math.prod(shape)):
        for axis, side in enumerate(shape):
            stride = math.prod(shape[axis + 1 :])
            place = site // stride % side
            yield site, site + stride * ((place + distance) % side - place)


def _exchange(bonds: Iterable[tuple[int, int]], *weights: Number) -> list[Term]:
    couplings = list(zip(weights, "XYZ", strict=True))
    return [(weight * _QUARTER, axis, bond) for bond in bonds for weight, axis in couplings]


def _xxz(shape: Shape, delta: Number = 1) -> list[Term]:
    return _exchange(_bonds(shape), 1, 1, delta)


def _j1j2(shape: Shape, j2: Number) -> list[Term]:
    return _xxz(shape) + _exchange(_bonds(shape, 2), j2, j2, j2)


def _ising(shape: Shape, h: Number) -> list[Term]:
    fields: list[Term] = [(-h, "X", (site,)) for site in range(math.prod(shape))]
    return [*((-1, "Z", bond) for bond in _bonds(shape)), *fields]


MODELS = (
    SpinModel(
        "heisenberg:N",
        "the least of 1/4 Σ (XX + YY + ZZ) on a ring of N spins, or on a torus if N is LxM",
        "Heisenberg, Z. Phys. 49, 619 (1928)",
        _xxz,
        has_torus=True,
    ),
    SpinModel(
        "j1j2:N,J2",
        "the least of 1/4 Σ (XX + YY + ZZ) on a ring, plus J2 times that between next neighbours",
        "Majumdar and Ghosh, J. Math. Phys. 10, 1388 (1969)",
        _j1j2,
        least=3,
    ),
    SpinModel(
        "xxz:N,DELTA",
        "the least of 1/4 Σ (XX + YY + DELTA ZZ) on a ring",
        "Yang and Yang, Phys. Rev. 150, 321 (1966)",
        _xxz,
    ),
    SpinModel(
        "ising:N,H",
        "the least of -Σ ZZ - H Σ X on a ring",
        "Pfeuty, Ann. Phys. 57, 79 (1970)",
        _ising,
    ),
)
