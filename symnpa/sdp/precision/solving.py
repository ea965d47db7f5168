"""The status of an exact program, from witnesses in ball arithmetic.

Two things have no finite witness, and a solution then says what it rests on instead. If no moments
are strictly feasible, they must meet the blocks to far more bits than the data have. If an operator
has no norm, the remainder is priced at moments far larger than the data could call for.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from symnpa.numbers.algebraic import ball
from symnpa.numbers.flint_values import ends, log2, working_precision
from symnpa.progress import detail
from symnpa.sdp.precision.faces import ExactFace, exact_face
from symnpa.sdp.precision.program import ExactProgram, Form
from symnpa.sdp.precision.zoom import Zoom
from symnpa.sdp.solution import LongSquares, Solution, Status, allowed_error

SOLVER = "symnpa"
_SLACK_BITS = 100
_RANGE_BITS = 40
_RANGE_BITS_A_LETTER = 10
_BEYOND_TOLERANCE = 300
"""Without a number of digits, the aim is this many times finer than `optimal` needs."""


def solve_exactly(
    program: ExactProgram, digits: int | None, most_rounds: float = math.inf
) -> tuple[Solution, dict[int, float]]:
    """The solution with its long squares but without an `optimum`, and y if there is one."""
    face = exact_face(program)
    if face.is_contradictory:
        multipliers = _multipliers(face, len(program.equalities), {0: arb(1)})
        long = LongSquares(Fraction(-1), Fraction(0), [{} for _ in program.blocks], multipliers, 64)
        return Solution(
            Status.INFEASIBLE, "none", reason="the equalities cannot all hold", long=long
        ), {}
    search = _Search(program, replace(face, objective={}) if face.has_free_gain else face, digits)
    solution = search.run(most_rounds)
    if solution is None:
        return _past_the_ceiling(search, most_rounds), {}
    if face.has_free_gain and solution.status == Status.OPTIMAL:
        reason = "the moments are feasible, and the objective grows along a direction that is free"
        return Solution(Status.UNBOUNDED, SOLVER, reason=reason, caveats=solution.caveats), {}
    return solution, search.moments


def _past_the_ceiling(search: _Search, most_rounds: float) -> Solution:
    """The objective has run off, but not through feasible moments. So ask for those alone."""
    program, face = search.program, search.face
    aimless = replace(face, objective={})
    solution = _Search(program, aimless, None).run(most_rounds)
    assert solution  # An objective of zero passes no ceiling.
    if solution.status != Status.OPTIMAL:
        return solution
    beyond = {(0, 0): {**face.objective, 0: face.objective.get(0, 0) - search.ceiling}}
    far = _Search(program, replace(aimless, blocks=[*face.blocks, beyond]), None)
    far.bounds = [arb(2) ** (8 * bits) for bits in far.bits]
    if (solution := far.run(most_rounds)) and solution.status == Status.OPTIMAL:
        return replace(search.unbounded(), caveats=solution.caveats)
    reason = "the objective grows without end, but only at moments that miss the constraints"
    return Solution(Status.FAILED, SOLVER, reason=reason)


class _Search:
    def __init__(self, program: ExactProgram, face: ExactFace, digits: int | None) -> None:
        self.program, self.face, self.digits = program, face, digits
        self.zoom = Zoom(face.objective, face.blocks, face.variables)
        self.costs = {v: abs(ball(c).real).upper() for v, c in face.objective.items() if v}
        self.scale = max((abs(complex(c)) for v, c in program.objective.items() if v), default=0)
        self.slack = arb(2) ** -(_SLACK_BITS + program.height)
        self.letter_bits = _RANGE_BITS_A_LETTER + program.height
        self.bits = [_RANGE_BITS + degree * self.letter_bits for degree in program.degrees]
        ranges = [arb(2) ** bits for bits in self.bits]
        self.bounds = [arb(norm) for norm in program.norms] if program.norms else ranges
        reach = sum(
            (c * ranges[v] for v, c in self.costs.items()), 1 + abs(ball(face.objective.get(0, 0)))
        )
        self.ceiling = 2 ** (log2(reach) + 1)
        """More than moments in the assumed range can give."""
        self.moments: dict[int, float] = {}

    def run(self, most_rounds: float) -> Solution | None:
        """None if the objective passes the ceiling at moments that are not feasible."""
        zoom, aim, restores = self.zoom, arb(0), False
        best: Solution | None = None
        uppers = [least := arb("inf")]
        needed = (self.digits or 10) * 4 + _SLACK_BITS + self.program.height
        spare = 40 if self.program.norms else 40 + max(self.bits)
        for _ in range(int(min(most_rounds, 20 + (needed + spare) // 3))):
            if not zoom.advance(aim, restores):
                break
            duals, form = zoom.squares(spare)
            with working_precision(zoom.bits + spare):
                y, value = zoom.moments(), zoom.value()
                ray = {v: c - ball(self.face.objective.get(v, 0)).real for v, c in form.items()}
                if (deficit := self._priced(ray, {})) < 0:
                    return self._infeasible(duals, -1 / deficit.upper())
                is_strict = zoom.is_feasible()
                is_near = is_strict or zoom.is_feasible(self.slack)
                if value > self.ceiling:
                    return self.unbounded(is_strict) if is_near else None
                if not self.costs:
                    duals, form = [x * 0 for x in duals], {0: value}
                uppers.append(upper := self._priced(form, y).upper())
                # Without an interior the value creeps, and is judged by its last few rounds.
                others = [value] if is_strict or not self.costs else [value, *uppers[-3:]]
                gap = max(abs(upper - other).upper() for other in others)
                target = self._target(upper)
                detail(f"{max(0, -log2(abs(upper - value)) * 3 // 10) if self.costs else 0} digits")
                restores = abs(upper - value) < target and not is_strict
                aim = target / 8 if abs(upper - value) > target else arb(0)
                if is_near and gap < least:
                    best, least = self._found(duals, upper, gap, is_strict), gap
                    if gap <= target:
                        break
        return best or Solution(
            Status.FAILED, SOLVER, reason="in long arithmetic, too, no witness was found"
        )

    def unbounded(self, is_strict: bool = True) -> Solution:
        reason = (
            f"feasible moments take the objective past 1e{log2(arb(self.ceiling)) * 3 // 10}, "
            "far beyond any value that its coefficients could call for"
        )
        return Solution(Status.UNBOUNDED, SOLVER, reason=reason, caveats=self._thinness(is_strict))

    def _target(self, upper: Any) -> Any:
        size = max(abs(upper).mid(), arb(min(1, self.scale)))
        if self.digits is None:
            return size * allowed_error(1, 1) / _BEYOND_TOLERANCE
        return min(max(abs(upper).mid(), size / 10), arb(1)) * arb(10) ** -(self.digits + 2)

    def _priced(self, form: dict[int, Any], y: dict[int, Any]) -> Any:
        """The most that a form can be at moments within their bounds, or within twice y."""
        terms = (abs(c) * self.bounds[v].max(2 * abs(y.get(v, 0))) for v, c in form.items() if v)
        return sum(terms, arb(form.get(0, 0)))

    def _found(self, duals: list[Any], upper: Any, gap: Any, is_strict: bool) -> Solution:
        y = self.zoom.moments()
        for lead, form in self.face.solved.items():
            y[lead] = -sum(ball(c).real * y.get(v, 0) for v, c in form.items() if 0 <= v != lead)
        self.moments = {v: float(x) for v, x in y.items()} | dict.fromkeys(
            self.face.unattained, math.nan
        )
        long = self._squares(duals, self.program.objective, ends(upper)[1], ends(gap)[1])
        room = self._target(upper) * (_BEYOND_TOLERANCE if self.digits is None else 1)
        status = Status.OPTIMAL if gap <= room or not self.costs else Status.INACCURATE
        premise = self._range() if self.costs else ""
        return Solution(
            status, SOLVER, caveats=self._thinness(is_strict), premise=premise, long=long
        )

    def _infeasible(self, duals: list[Any], factor: Any) -> Solution:
        long = self._squares([x * factor for x in duals], {}, Fraction(-1), Fraction(0))
        reason = "squares and constraints add up to −1"
        return Solution(Status.INFEASIBLE, SOLVER, reason=reason, premise=self._range(), long=long)

    def _squares(
        self, duals: list[Any], objective: Form, value: Fraction, gap: Fraction
    ) -> LongSquares:
        """The witness on the program as it was stated, with the equalities' multipliers."""
        blocks, solved = self.program.blocks, self.face.solved
        grams: list[dict[tuple[int, int], Fraction]] = [{} for _ in blocks]
        form = {v: ball(objective.get(v, 0)).real for v in solved}
        for (b, rows), dual in zip(self.face.members.items(), duals, strict=False):
            x = dual.mid().tolist()
            for j, k in itertools.combinations_with_replacement(range(len(rows)), 2):
                grams[b][rows[j], rows[k]] = ends(x[j][k])[0]
                for v in blocks[b][rows[j], rows[k]].keys() & form.keys():
                    form[v] += ball(blocks[b][rows[j], rows[k]][v]).real * x[j][k] * (1 + (j < k))
        multipliers = _multipliers(self.face, len(self.program.equalities), form)
        return LongSquares(value, gap, grams, multipliers, ctx.prec)

    def _thinness(self, is_strict: bool) -> tuple[str, ...]:
        note = (
            "the constraints leave no strictly feasible moments; those found meet them to within "
            f"1e{log2(self.slack) * 3 // 10 + 1}, and the multipliers are not sensitivities"
        )
        return () if is_strict else (note,)

    def _range(self) -> str:
        premise = (
            "the scaled operators' moments of degree k are below "
            f"10^({_RANGE_BITS * 3 // 10} + {self.letter_bits * 3 // 10} k)"
        )
        return "" if self.program.norms else premise


def _multipliers(face: ExactFace, count: int, form: dict[int, Any]) -> list[Fraction]:
    """Those with which the equalities cancel a form's terms in the variables that they fix."""
    totals = [arb(0)] * count
    with working_precision(max(ctx.prec, 512)):
        for lead, x in form.items():
            for key, c in face.solved[lead].items():
                if 0 <= -1 - key < count:
                    totals[-1 - key] -= x * ball(c).real
    return [ends(total.mid())[0] for total in totals]
