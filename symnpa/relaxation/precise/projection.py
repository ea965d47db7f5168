"""A solution of the exact program, carried over to the reduction's own variables and blocks."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from symnpa.algebra import Polynomial, Word, rewritten
from symnpa.algebra.problem import Constraint
from symnpa.groups.permutations import Permutation, compose, identity, inverse
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number
from symnpa.numbers.normal_form import NO_TURN
from symnpa.relaxation.precise.program import PreciseProgram
from symnpa.relaxation.program import MomentProgram
from symnpa.symmetry.decomposition.components import Component
from symnpa.symmetry.group import SymmetryGroup
from symnpa.symmetry.letters import Floats, floats

_LARGEST = Fraction(10) ** 100


def projected_moments(precise: PreciseProgram, y: dict[int, float]) -> np.ndarray:
    """1 and the variables; NaN for one that the optimum leaves open."""
    reduction, exact = precise.program.reduction, precise.blocks.moments
    convert = cache(float)

    def value(word: Word, factor: Number) -> float:
        form = exact.form([(word, NO_TURN, factor)])
        return sum(convert(c) * y.get(v, 0) for v, c in form.items())

    words = reduction.products.words.words
    values = np.array([complex(value(w, 1), value(w, -IMAGINARY_UNIT)) for w in words])
    return reduction.variables_at(np.where(abs(values) < float(_LARGEST), values, math.nan))


def projected_squares(
    precise: PreciseProgram, program: MomentProgram, grams: list[dict[tuple[int, int], Fraction]]
) -> list[np.ndarray]:
    """X for each block of `program`, of which the precise one is the exact form."""
    reduction, group = program.reduction, program.reduction.group
    weights = [None, *dict.fromkeys(b.weight for b in reduction.blocks if b.weight is not None)]
    found: dict[Component, np.ndarray] = {}
    for weight in weights:
        block = next(b for b in reduction.blocks if b.weight == weight)
        words = block.sequence
        moves = _ways_back(group, weight or Polynomial.word(group.algebra))
        total = np.zeros((len(words), len(words)), complex)
        for exact, gram in zip(precise.blocks.blocks, grams, strict=True):
            if not (gram and exact.basis) or (exact.positive is None) != (weight is None):
                continue
            basis: list[Floats] = [floats(member.terms) for member in exact.basis]
            if exact.positive is not None:
                g = moves.get(rewritten(program.problem.positives[exact.positive], group.algebra))
                if g is None:
                    continue
                images = reduction.action.images(g)
                basis = [reduction.letters.substitute(terms, images) for terms in basis]
            vectors = words.vectors(basis)
            total += vectors.T @ (vectors.conj().T @ _matrix(gram, exact.size)).T
        if reduction.has_conjugation:
            mirror = reduction.action.conjugation(words).T
            total = (total + mirror @ (mirror @ total.conj()).conj().T) / 2
        found |= block.decomposition.gram_blocks(total)
    duals = [
        found[b.component] * (2 if reduction.has_conjugation and b.type == "complex" else 1)
        for b in reduction.blocks
    ]
    for c, own in constraint_multipliers(precise, program.problem.constraints, grams):
        duals += [_matrix({(0, 0): own[0]}, 1)] if c.comparison != "=" else []
    pairs = zip(duals, program.sdp.blocks, strict=True)
    return [x.real if np.isrealobj(block.data) else x for x, block in pairs]


def constraint_multipliers(
    precise: PreciseProgram,
    constraints: Sequence[Constraint],
    grams: list[dict[tuple[int, int], Fraction]],
) -> Iterator[tuple[Constraint, list[Fraction]]]:
    """Each with those of its inequalities in the precise program: a rounded equality has two."""
    scalars = (gram for b, gram in zip(precise.blocks.blocks, grams, strict=True) if not b.basis)
    for c in constraints:
        count = 1 if c.comparison != "=" else 2 if c.tolerance else 0
        yield c, [next(scalars).get((0, 0), Fraction(0)) for _ in range(count)]


def _ways_back(group: SymmetryGroup, start: Polynomial) -> dict[Polynomial, Permutation]:
    """For each polynomial in an orbit, an element that sends it to the start."""
    orbit = [rewritten(start, group.algebra)]
    moves = {orbit[0]: identity(len(group.points))}
    for polynomial in orbit:
        for g in group.generators:
            if (image := group.apply(g, polynomial)) not in moves:
                moves[image] = compose(moves[polynomial], inverse(g))
                orbit.append(image)
    return moves


def _matrix(gram: dict[tuple[int, int], Fraction], size: int) -> np.ndarray:
    matrix = np.zeros((size, size))
    for (j, k), x in gram.items():
        matrix[j, k] = matrix[k, j] = max(-_LARGEST, min(x, _LARGEST))
    return matrix
