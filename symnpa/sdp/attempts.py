"""Trying solvers on a presolved program until our own check passes."""

from dataclasses import replace

import numpy as np

from symnpa.progress import stage
from symnpa.sdp import solvers
from symnpa.sdp.check import Checked, check
from symnpa.sdp.program import BlockProgram
from symnpa.sdp.solvers.cone import SolverFailure


class Attempts:
    """The ways not yet tried, and the best answer so far."""

    def __init__(self, program: BlockProgram, solver: str | None) -> None:
        self.program = program
        self.solver = "none"
        self.scale = abs(program.objective[1:]).max(initial=0)
        self.best: Checked | None = None if program.variables else check(program, np.ones(1), [])
        self._ways = solvers.attempts(program, solver) if program.variables else []

    @property
    def is_optimal(self) -> bool:
        return self.best is not None and self.best.is_optimal

    def is_within(self, tolerance: float) -> bool:
        """Whether the best answer is this good, relative to the objective's coefficients."""
        return self.best is not None and self._shortfall(self.best) <= tolerance

    def try_next(self) -> None:
        if not self._ways:
            return
        attempt, program = self._ways.pop(0), self.program
        objective = np.append(0, program.objective[1:] / (self.scale or 1))
        try:
            with stage(attempt.solver):
                y, duals = solvers.run(replace(program, objective=objective), attempt)
        except SolverFailure:
            self.solver = self.solver if self.best else attempt.solver
            return
        checked = check(program, y, [x * self.scale for x in duals])
        if checked.is_optimal or not self.is_within(self._shortfall(checked)):
            self.solver, self.best = attempt.solver, checked

    def try_all(self, enough: float = 0) -> None:
        """Go on until an answer is optimal, or within `enough`."""
        while self._ways and not (self.is_optimal or self.is_within(enough)):
            self.try_next()

    def _shortfall(self, checked: Checked) -> float:
        return max(checked.accuracy / (self.scale or 1), checked.violation)
