"""`selftest`, and its answer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.api.bounds import as_inequality
from symnpa.api.groups import Source
from symnpa.applications.curves import Curve, sweep_values
from symnpa.applications.selftest.bounding import ONE, Bounder, Point
from symnpa.applications.selftest.extraction import extraction_for
from symnpa.applications.selftest.ideal import Ideal, ideal_for
from symnpa.applications.selftest.swap import Swap
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.strategy import Strategy
from symnpa.certificates.certificate import Certificate
from symnpa.numbers.algebraic import to_float
from symnpa.progress import detail, stage
from symnpa.relaxation.sequences.reading import LevelSource
from symnpa.rendering import Renderable
from symnpa.sdp.solution import Status

_POINTS = 11


@dataclass(frozen=True, eq=False, repr=False)
class SelfTest(Renderable):
    """The answer of `selftest`."""

    _bounder: Bounder
    _point: Point

    def __repr__(self) -> str:
        return f"<SelfTest {self.status}: fidelity ≥ {self.fidelity} at the value {self.value}>"

    @property
    def fidelity(self) -> float:
        """A lower bound on ⟨target|ρ|target⟩, where ρ is the state of the extracted qubits."""
        return self._point.fidelity

    @property
    def status(self) -> Status:
        """It is "optimal" or "inaccurate". The bound holds either way."""
        return self._point.status

    @property
    def accuracy(self) -> float:
        """How far `fidelity` may lie below the relaxation's optimum."""
        return self._point.accuracy

    @property
    def inequality(self) -> Inequality:
        """What was observed."""
        return self._bounder.ideal.inequality

    @property
    def value(self) -> float:
        """The bound holds for this value of the inequality, and for every better one."""
        return to_float(self._point.value).real

    @property
    def ideal(self) -> Strategy:
        """The strategy on qubits that was given or found."""
        return self._bounder.ideal.strategy

    @property
    def target(self) -> np.ndarray:
        """The ideal state, in the basis where each party's Z and X are the Pauli matrices."""
        return self._bounder.swap.extraction.state

    @property
    def separable(self) -> float:
        """The largest fidelity of a state that is separable across some cut of the parties."""
        count = self.inequality.scenario.parties
        tensor, largest = self.target.reshape([2] * count), 0.0
        for size in range(1, count // 2 + 1):
            for side in combinations(range(count), size):
                matrix = np.moveaxis(tensor, side, range(size)).reshape(2**size, -1)
                largest = max(largest, float(np.linalg.norm(matrix, 2)) ** 2)
        return largest

    @property
    def maximum(self) -> float:
        """The best value that is known on qubits; the least, if the inequality is minimised."""
        return self._bounder.ideal.sign * self._bounder.ideal.best

    @property
    def fidelity_at_maximum(self) -> float:
        """The bound at that value. It is 1 if this level self-tests the ideal state."""
        return self._bounder.top.fidelity

    @property
    def level(self) -> str:
        """That of the relaxation, whose words the extraction's own always join."""
        return self._bounder.level

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the bound should know."""
        weak = "a separable state has such a fidelity, so this bound shows no entanglement"
        return (
            *self._common_notes,
            *[weak] * (self.fidelity <= self.separable),
            *self._point.result._solution.caveats,
        )

    @property
    def _common_notes(self) -> tuple[str, ...]:
        bounder, ideal, notes = self._bounder, self._bounder.ideal, []
        if bounder.swap.extraction.flag:
            notes.append(
                "no experiment tells the target from its complex conjugate, so the fidelity is "
                "with the one or the other, as the outcome of a local measurement says"
            )
        if self.fidelity_at_maximum < ONE:
            notes.append(
                f"at the value {self.maximum:.10g} the bound is {self.fidelity_at_maximum:.6f}, "
                f"and not 1: {_cause(bounder, ideal)}"
            )
        return tuple(notes)

    def certify(self) -> Certificate:
        """A proof of the bound, which `verify` checks."""
        return self._bounder.certificate(self._point, self._common_notes)

    def curve(self, values: str | Iterable[Any] | None = None) -> Curve:
        """The bound at other values, with the same extraction and level.

        Args:
            values: A list, or a range such as "2.4:2*sqrt(2):9". By default, eleven values from
                the local bound to the maximum.
        """
        bounder, ideal = self._bounder, self._bounder.ideal
        if values is None:
            spread = ideal.sign * np.linspace(ideal.local, ideal.best, _POINTS)[:-1]
            numbers = [*(ideal.observed(f"{x:.12g}") for x in spread), ideal.observed(None)]
        else:
            numbers = list(map(ideal.observed, sweep_values(values)))
        results: list[SelfTest] = []
        with stage("curve"):
            for number in numbers:
                detail(f"{len(results)} of {len(numbers)} points")
                results.append(SelfTest(bounder, bounder.at(number)))
        notes = (*self._common_notes, f"separable states reach a fidelity of {self.separable:.7g}")
        points = tuple(result.value for result in results)
        return Curve("value", points, tuple(results), ("fidelity",), notes=notes)


def _cause(bounder: Bounder, ideal: Ideal) -> str:
    if not bounder.is_optimal:
        return f"the ideal reaches only {ideal.sign * ideal.value:.10g}, so it is not optimal"
    limit = ideal.found.limit
    larger = not ideal.found.pinned and limit is not None
    return (
        f"either level {bounder.level} is too low, and a higher one (-l) helps, or the value does "
        "not single out this state" + f"; the quantum {ideal.extreme} may lie beyond it" * larger
    )


def selftest(
    inequality: Source,
    value: Any = None,
    strategy: Strategy | str | Path | None = None,
    level: LevelSource = None,
    *,
    solver: str | None = None,
    symmetry: bool = True,
) -> SelfTest:
    """A lower bound on the fidelity with the ideal state, from the value of a Bell inequality.

    >>> round(selftest("chsh", 2.8).fidelity, 5)
    0.96664

    Args:
        inequality: An inequality with two outcomes for each setting, or what `load` reads.
        value: The observed value: a number, or a text such as "2*sqrt(2)". By default, the maximum.
        strategy: The ideal, on qubits, or the file that its `save` wrote. By default, the best one
            that is known or that see-saw finds.
        level: As for `relax`. By default it rises until the bound at the maximum is 1.
        solver: As for `Relaxation.solve`.
        symmetry: False to use no group.
    """
    ideal = ideal_for(as_inequality(inequality), strategy)
    number = ideal.observed(value)
    swap = Swap(ideal.inequality, extraction_for(ideal))
    bounder = Bounder.of(ideal, swap, level, solver, symmetry)
    return SelfTest(bounder, bounder.at(number))
