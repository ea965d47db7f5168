"""The least fidelity at a value, the level that it needs, and its proof.

At the quantum maximum no moments are strictly feasible, and solvers lose half their digits. So a
value very near it is not solved for. A solution at a value v just inside proves

    fidelity ≥ bound + multiplier · (⟨inequality⟩ − v)

for every strategy, and that line is followed for the rest of the way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from symnpa.api.proofs import without_strategies
from symnpa.api.relaxations import Relaxation, Result, relax
from symnpa.applications.selftest.ideal import Ideal
from symnpa.applications.selftest.swap import Swap
from symnpa.certificates.kinds import KindCertificate, kind_certificate
from symnpa.errors import NoResultError, TooLargeError
from symnpa.numbers.algebraic import Number, to_float, to_text
from symnpa.numbers.parsing import exact
from symnpa.relaxation.sequences.reading import LevelSource
from symnpa.sdp.solution import Status, allowed_error

ONE = 1 - 1e-6
"""A bound at the maximum that is below this does not count as 1."""
# As shares of the way from the quantum maximum to the local bound.
_INSIDE, _OPTIMAL = 1e-5, 1e-6
# The default level rises no further than this, nor to a program of more variables or larger blocks.
_HIGHEST, _MOST_VARIABLES, _LARGEST_BLOCK = 4, 800, 120
_FOR_QICS = range(150, 5000)
_DECIMALS = 10**12


@dataclass(frozen=True)
class Point:
    """The bound at one value, from a `result` at that value or further from the maximum."""

    fidelity: float
    accuracy: float
    status: Status
    value: Number
    result: Result


@dataclass(frozen=True)
class Bounder:
    """One relaxation, which serves every value."""

    ideal: Ideal
    swap: Swap
    relaxation: Relaxation
    solver: str | None

    @classmethod
    def of(
        cls, ideal: Ideal, swap: Swap, level: LevelSource, solver: str | None, symmetry: bool
    ) -> Bounder:
        """By default, at the first level that gives 1 at the maximum, as far as is affordable."""
        problem, words = swap.problem(_inside(ideal)), swap.words()

        def at(level: LevelSource) -> Bounder:
            relaxation = relax(problem, level, words=words, symmetry=symmetry, continuous=False)
            return cls(ideal, swap, relaxation, solver)

        if level is not None:
            return at(level)
        lowest = 2 if problem.positives else 1
        found = at(lowest)
        for higher in range(lowest + 1, _HIGHEST + 1):
            if found.top.fidelity >= ONE or not found.is_optimal:
                break
            try:
                other = at(higher)
                if not other._is_affordable or other.top.fidelity < found.top.fidelity + 1 - ONE:
                    break
            except (TooLargeError, NoResultError):
                break
            found = other
        return found

    @property
    def level(self) -> str:
        return self.relaxation.level.removesuffix("+custom")

    @property
    def is_optimal(self) -> bool:
        """Whether no better strategy than the ideal is known."""
        return self.ideal.best - self.ideal.value <= _OPTIMAL * self.ideal.gap

    @property
    def _is_affordable(self) -> bool:
        relaxation = self.relaxation
        return (
            relaxation.variables <= _MOST_VARIABLES
            and max(block.size for block in relaxation.blocks) <= _LARGEST_BLOCK
        )

    @cached_property
    def top(self) -> Point:
        return self.at(self.ideal.sign * Fraction(self.ideal.best))

    @cached_property
    def _near_top(self) -> Result:
        return self._solved(self.relaxation)

    def at(self, value: Number) -> Point:
        sign, observed = self.ideal.sign, self.relaxation.problem.constraints[0]
        inside = to_float(observed.value).real
        if (step := sign * to_float(value - observed.value).real) <= 0:
            # No strategy has a value beyond this, and a huge one would spoil the program's scale.
            size = math.ceil(sum(abs(to_float(c)) for c in observed.expression.terms.values()))
            stated = value if sign * to_float(value).real > -size else -sign * size
            result = self._solved(self.relaxation.with_value(stated))
            assert result.value is not None and result.accuracy is not None
            return Point(max(0.0, result.value), result.accuracy, result.status, value, result)
        result = self._near_top
        assert result.value is not None and result.accuracy is not None
        line = result.value + result.multipliers[0] * step
        fidelity = min(1.0, max(0.0, math.nextafter(line, 0)))
        # The optimum is convex in the value, and at most 1 at the best one.
        above, share = result.value + result.accuracy, step / (self.ideal.best - sign * inside)
        accuracy = max(0.0, min(1.0, above + (1 - above) * share) - fidelity)
        status = Status.OPTIMAL if accuracy <= allowed_error(1, 1) else Status.INACCURATE
        return Point(fidelity, accuracy, status, value, result)

    def _solved(self, relaxation: Relaxation) -> Result:
        """On larger programs CVXOPT stalls at the flat optimum, where QICS does not."""
        if self.solver is None and relaxation.variables in _FOR_QICS:
            result = relaxation.solve("qics")
            if result.status == Status.OPTIMAL:
                return result
        if (result := relaxation.solve(self.solver)).value is None:
            raise NoResultError(f"no bound on the fidelity was found: {result.reason}")
        return result

    def certificate(self, point: Point, notes: tuple[str, ...]) -> KindCertificate:
        inequality, extraction = self.ideal.inequality, self.swap.extraction
        value, bound, proofs = point.value, Fraction(0), []
        if point.fidelity > 0:
            value, bound, proof = self._proof(point)
            proofs.append(proof)
        flag = extraction.flag
        statement = {
            "scenario": [list(party) for party in inequality.scenario.outcomes],
            "expression": inequality.text(inequality.objective),
            "comparison": "<=" if inequality.minimize else ">=",
            "observed": to_text(value),
            "target": list(extraction.target),
            "qubits": [
                {"settings": list(pair.settings), "bisected": pair.bisected}
                for pair in extraction.pairs
            ],
            "conjugation": flag and {"party": flag[0], "weights": list(flag[1])},
            "bound": str(min(1, max(0, bound))),
        }
        if (loss := point.fidelity - float(bound)) > 1 - ONE:
            notes = (*notes, f"the proved bound lies {loss:.1e} below the solver's")
        return kind_certificate("fidelity", statement, proofs, self.level, notes)

    @without_strategies()
    def _proof(self, point: Point) -> tuple[Number, Fraction, dict[str, Any]]:
        """The value that is stated, the bound, and the squares."""
        proof = point.result.certify()._document
        bound = Fraction(proof["bound"])
        solved = point.result.relaxation.problem.constraints[0].value
        if solved == point.value:
            return solved, bound, proof
        if proof["field"] is not None:  # An exact identity has no remainder to take up a step.
            return solved, bound, proof
        step = Fraction(self.ideal.sign * to_float(point.value - solved).real)
        bound += Fraction(proof["multipliers"][0]) * step
        bound = Fraction(math.floor(bound * _DECIMALS) - 1, _DECIMALS)
        return point.value, bound, proof | {"bound": str(bound)}


def _inside(ideal: Ideal) -> Number:
    return exact(ideal.sign * Fraction(ideal.best - max(_INSIDE * ideal.gap, 3 * ideal.noise)))
