"""Rounds of steps on an exact program, after each of which both sides are judged in balls.

Two things have no finite witness, and a solution then says what it rests on instead. If no moments
are strictly feasible, they must meet the blocks to far more bits than the data have. If an operator
has no norm, the remainder is priced at moments far larger than the data could call for.
"""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from symnpa.numbers.algebraic import ball
from symnpa.numbers.flint_values import as_fmpq, ends, log2, working_precision
from symnpa.progress import detail
from symnpa.sdp.precision.faces import ExactFace
from symnpa.sdp.precision.program import ExactProgram, Form
from symnpa.sdp.precision.zoom import Zoom
from symnpa.sdp.solution import LongSquares, Solution, Status, allowed_error

SOLVER = "symnpa"
_SLACK_BITS = 100
_RANGE_BITS = 40
_RANGE_BITS_A_LETTER = 10
_MOST_GAIN_BITS = 250
_RAY_BITS = 400
_BEYOND_TOLERANCE = 300
"""Without a number of digits, the aim is this many times finer than `optimal` needs."""


class Search:
    """If the face caps the moments at 2^`cap_bits`, they must come that much nearer to it."""

    def __init__(
        self, program: ExactProgram, face: ExactFace, digits: int | None, cap_bits: int = 0
    ) -> None:
        self.program, self.face, self.digits = program, face, digits
        self.cap_bits = cap_bits
        self.zoom = Zoom(face.objective, face.blocks, face.variables)
        self.costs = {v: abs(ball(c).real).upper() for v, c in face.objective.items() if v}
        self.scale = max((abs(complex(c)) for v, c in program.objective.items() if v), default=0)
        # What the equalities magnify shows in their solved form.
        slopes = (c for form in face.solved.values() for v, c in form.items() if v > 0)
        gain = program.gain + max((abs(log2(ball(c).real) - 1) for c in slopes), default=0)
        gain = min(gain, _MOST_GAIN_BITS)
        self.slack = arb(2) ** -(_SLACK_BITS + program.height + 2 * gain + cap_bits)
        self.letter_bits = _RANGE_BITS_A_LETTER + program.height
        self.range_bits = _RANGE_BITS + gain
        self.bits = [self.range_bits + degree * self.letter_bits for degree in program.degrees]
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
        uppers = [least := arb("inf")] * 2
        spare = 40 if self.program.norms else 40 + max(self.bits)
        needed = (self.digits or 10) * 4 - log2(self.slack) + spare
        for _ in range(int(min(most_rounds, 20 + (needed + _RAY_BITS) // 3))):
            if not zoom.advance(aim, restores):
                break
            duals, form = zoom.squares(spare)
            with working_precision(zoom.bits + spare):
                y, value = zoom.moments(), zoom.value()
                ray = {v: c - ball(self.face.objective.get(v, 0)).real for v, c in form.items()}
                is_strict = zoom.is_feasible()
                if not is_strict and (deficit := self._priced(ray, {})) < 0:
                    best = self._infeasible(duals, -1 / deficit.upper())
                    aim, restores = arb(0), False
                    # Without norms, go on: feasible moments beyond the range would end the ray.
                    if self.program.norms or self._priced(ray, {}, _RAY_BITS) < 0:
                        break
                    continue
                if best and best.status == Status.INFEASIBLE:
                    best = None
                is_near = is_strict or zoom.is_feasible(self.slack)
                if value > self.ceiling and (is_near or not self.cap_bits):
                    return self.unbounded(is_strict) if is_near else None
                if not self.costs:
                    duals, form = [x * 0 for x in duals], {0: value}
                uppers.append(upper := self._priced(form, y).upper())
                gap = distance = abs(upper - value).upper()
                if self.costs and not is_strict:
                    gap = max(gap, _creep(uppers[-3:], self._target(upper) / 1000))
                target = self._target(upper, is_strict and 4 * gap < abs(upper))
                detail(f"{max(0, -log2(distance) * 3 // 10) if self.costs else 0} digits")
                restores = distance < target and not is_strict
                aim = (target / distance).mid() / 8 if distance > target else arb(0)
                if is_near and gap < least:
                    best, least = self._found(duals, upper, gap, is_strict), gap
                    if gap <= target:
                        break
        reason = "in long arithmetic, too, no witness was found"
        return best or Solution(Status.FAILED, SOLVER, reason=reason)

    def is_close(self, upper: Fraction, gap: Fraction) -> bool:
        """Whether this gap is small enough for `optimal`."""
        room = self._target(arb(as_fmpq(upper))) * (_BEYOND_TOLERANCE if self.digits is None else 1)
        return bool(arb(as_fmpq(gap)) <= room) or not self.costs

    def unbounded(self, is_strict: bool = True) -> Solution:
        reason = (
            f"feasible moments take the objective past 1e{log2(arb(self.ceiling)) * 3 // 10}, "
            "far beyond any value that its coefficients could call for"
        )
        caveats, premise = self._thinness(is_strict), self._range()
        return Solution(Status.UNBOUNDED, SOLVER, reason=reason, caveats=caveats, premise=premise)

    def _target(self, upper: Any, is_nonzero: bool = False) -> Any:
        """The gap to aim at. Digits count from the first that is known not to be zero."""
        size = max(abs(upper).mid(), arb(min(1, self.scale)))
        if self.digits is None:
            return size * allowed_error(1, 1) / _BEYOND_TOLERANCE
        return min(max(abs(upper).mid(), size / 10 * (not is_nonzero)), arb(1)) * arb(10) ** -(
            self.digits + 2
        )

    def _priced(self, form: dict[int, Any], y: dict[int, Any], wider: int = 0) -> Any:
        """The most that a form can be at moments within 2^wider times their bounds, or twice y."""
        terms = (abs(c) * self.bounds[v].max(2 * abs(y.get(v, 0))) for v, c in form.items() if v)
        return form.get(0, 0) + sum(terms, arb(0)) * arb(2) ** wider

    def _found(self, duals: list[Any], upper: Any, gap: Any, is_strict: bool) -> Solution:
        y = self.zoom.moments()
        for lead, form in self.face.solved.items():
            y[lead] = -sum(ball(c).real * y.get(v, 0) for v, c in form.items() if 0 <= v != lead)
        self.moments = {v: float(x) for v, x in y.items()} | dict.fromkeys(
            self.face.unattained, math.nan
        )
        long = self._squares(duals, self.program.objective, ends(upper)[1], ends(gap)[1])
        status = Status.OPTIMAL if self.is_close(long.value, long.accuracy) else Status.INACCURATE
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
        multipliers = equality_multipliers(self.face, len(self.program.equalities), form)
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
            f"10^({self.range_bits * 3 // 10} + {self.letter_bits * 3 // 10} k), "
            "or twice those found"
        )
        return "" if self.program.norms else premise


def _creep(values: list[Any], negligible: Any) -> Any:
    """How far a bound may yet move, by its last three values. Without an interior it creeps."""
    before, step = (abs(a - b).upper() for a, b in itertools.pairwise(values))
    if not before.is_finite() or not (step < before or step <= negligible):
        return arb("inf")
    rest = step * step / (before - step) if step > negligible else step
    return (before + 2 * rest).upper()


def equality_multipliers(face: ExactFace, count: int, form: dict[int, Any]) -> list[Fraction]:
    """Those with which the equalities cancel a form's terms in the variables that they fix."""
    totals = [arb(0)] * count
    with working_precision(max(ctx.prec, 512)):
        for lead, x in form.items():
            for key, c in face.solved[lead].items():
                if 0 <= -1 - key < count:
                    totals[-1 - key] -= x * ball(c).real
    return [ends(total.mid())[0] for total in totals]
