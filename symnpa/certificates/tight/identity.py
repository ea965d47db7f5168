"""The link between a relaxation, its numerical program, and the parts of the file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq_poly

from symnpa.certificates.tight import encoding
from symnpa.certificates.tight.ansatz import Ansatz
from symnpa.certificates.tight.elimination import NoCompletion
from symnpa.certificates.tight.face import Face, Shortener
from symnpa.certificates.tight.gram import Part, completed
from symnpa.certificates.tight.presolve import presolved
from symnpa.numbers.algebraic import Number
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.numbers.recognition import Recogniser, description
from symnpa.progress import stage
from symnpa.relaxation.precise.blocks import ExactBlocks
from symnpa.sdp.precision.newton import LongOptimum
from symnpa.sdp.precision.program import ExactSdp
from symnpa.verifier.field import Field
from symnpa.verifier.terms import written

Document = dict[str, Any]
_PLAIN_DEGREE = 8


class SosProgram:
    """The numerical program, whose objective is scaled to order one, and the way back."""

    def __init__(self, ansatz: Ansatz, exact: ExactBlocks, relaxed: Fraction | None) -> None:
        self.ansatz, self.exact, self.relaxed = ansatz, exact, relaxed
        program, kept, self.chosen = presolved(exact)
        self.blocks = [exact.blocks[k] for k in kept]
        self.kept = kept
        size = max((abs(float(c)) for c in program.objective[1:]), default=0) or 1
        self.scale = Fraction(10) ** round(np.log10(size))
        objective, entries = program.objective, program.entries
        if relaxed is not None:
            # The bound is now one more equation, and the moment of the identity one more variable.
            objective = [0, objective[0] - relaxed, *objective[1:]]
            entries = [
                {key: {v + 1: c for v, c in form.items()} for key, form in block.items()}
                for block in entries
            ]
        self.program = ExactSdp([c * (1 / self.scale) for c in objective], program.members, entries)
        self.constants = encoding.constants_of(
            x for c in set(self._coefficients()) for x in (c, c.conjugate())
        )

    def _coefficients(self) -> Iterator[Number]:
        working, exact = self.ansatz.working, self.exact
        polynomials = [working.objective, *working.inequalities, *working.vanishing]
        polynomials += [p for _, p, _ in working.sequences]
        polynomials += [member for block in self.blocks for member in block.basis]
        forms: list[dict[Any, Number]] = [exact.objective, *exact.vanishing]
        forms += working.objective.algebra.rules.values()
        forms += [form for block in self.blocks for form in block.entries.values()]
        for terms in (*forms, *(p.terms for p in polynomials)):
            yield from terms.values()

    def restricted(self, blocks: set[int]) -> SosProgram:
        """With just these blocks, by their numbers in the numerical program."""
        kept = {self.kept[b] for b in blocks}
        thinned = [
            block if k in kept else replace(block, entries={key: {} for key in block.entries})
            for k, block in enumerate(self.exact.blocks)
        ]
        return SosProgram(self.ansatz, replace(self.exact, blocks=thinned), self.relaxed)

    def shortener(self, optimum: LongOptimum) -> Shortener:
        lengths = [
            [block.basis[k].degree if block.basis else 0 for k in members]
            for block, members in zip(self.blocks, self.program.members, strict=True)
        ]
        return Shortener(optimum, self.program.program(long=False), lengths)

    def numbers(self, optimum: LongOptimum, face: Face | None) -> list[Any]:
        """The constants, the bound, and the entries of each N."""
        with working_precision(optimum.bits + 64):
            scale = arb(as_fmpq(self.scale))
            bound = optimum.value * scale if self.relaxed is None else arb(0)
            # Twice a cosine is an algebraic integer, and makes the better generator.
            constants = [encoding.constant_value(c) * (1 + (c[0] == "c")) for c in self.constants]
            entries = (x for n in (face.rows(optimum) if face else []) for x in n.flat)
            return [x.mid() for x in (*constants, bound, *entries)]

    def document(
        self, value: Any, face: Face, recogniser: Recogniser, found: Iterator[fmpq_poly]
    ) -> Document:
        """The certificate, if the recognised bound agrees with a moment solution's `value`."""
        ansatz, exact = self.ansatz, self.exact
        constants = {c: encoding.number(next(found) / (1 + (c[0] == "c"))) for c in self.constants}
        described = {**description(recogniser), "constants": constants}
        field = Field(described)
        bound = next(found)
        with working_precision(256):
            if not abs(field.ball(bound, 256) - value) < arb(10) ** -32 * as_fmpq(self.scale):
                raise NoCompletion
        bound += as_fmpq(self.relaxed or 0)
        parts = {}
        for b, (block, members) in enumerate(zip(self.blocks, self.program.members, strict=True)):
            if face.kept[b]:
                exact_rows = [{k: next(found) for k in members} for _ in face.kept[b]]
                full = [[row.get(k, fmpq_poly()) for k in range(block.size)] for row in exact_rows]
                parts[b] = Part(block.entries, full, face.grams[b] * float(self.scale))
        free = [exact.vanishing[k] for k in self.chosen]
        with stage("solving exactly"):
            grams, weights = completed(field, list(parts.values()), free, exact.objective, bound)

        squares, scalars = [], {}
        for (b, part), gram in zip(parts.items(), grams, strict=True):
            block = self.blocks[b]
            used = [k for k in range(len(block.basis)) if any(row[k] for row in part.rows)]
            if not block.basis:
                scalars[self.kept[b]] = gram[0][0]
                continue
            squares.append(
                {
                    "positive": block.positive,
                    "basis": [written(block.basis[k]) for k in used],
                    "rows": encoding.numbers([[row[k] for k in used] for row in part.rows]),
                    "gram": encoding.numbers(gram),
                }
            )
        zero, solved = fmpq_poly(), dict(zip(self.chosen, weights, strict=True))
        first = len(exact.blocks) - len(ansatz.working.inequalities)
        inequalities = (scalars.get(k, zero) for k in range(first, len(exact.blocks)))
        equalities = (solved.get(k, zero) for k in range(len(exact.vanishing)))
        multipliers = [next(equalities if flag else inequalities) for flag in ansatz.is_equality]
        pairs = zip(ansatz.cofactors, equalities, strict=True)
        minimize = ansatz.claim.statement["direction"] == "minimize"
        return ansatz.claim.document(
            bound=encoding.number(-bound if minimize else bound),
            field=described,
            averages=ansatz.plainer_averages() if field.degree > _PLAIN_DEGREE else ansatz.averages,
            multipliers=list(map(encoding.number, multipliers)),
            null_terms={key: encoding.number(x / 2) for key, x in pairs if x},
            squares=squares,
        )
