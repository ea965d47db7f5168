"""The same squares with Gram matrices of shorter numbers.

The matrices that give one identity form an affine space over the field. Their coordinates in a
tower of the field, with a common denominator d, are the points of a lattice. Lattice reduction
finds short points for which S also stays near the given S₀, and so positive definite.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg
from flint import fmpq_mat, fmpq_poly, fmpz_mat

from symnpa.certificates.tight import encoding
from symnpa.certificates.writing.identity import fits_a_page
from symnpa.certificates.writing.numerals import Tower, towers
from symnpa.numbers.dense import independent_columns
from symnpa.verifier.field import Field
from symnpa.verifier.identity import Expansion, Squares, dot, symmetric
from symnpa.verifier.proof import Proof

_MOST_ENTRIES, _MOST_COORDINATES = 40, 120
_PULLS = [4**k for k in range(11)]
"""How much the distance from S₀ counts against the coordinates."""
_UNIT = 64
"""Distances are rounded to this part of a coordinate."""
_MARGIN = 0.01
"""S stays above this multiple of S₀."""


def simplified(document: dict[str, Any], proof: Proof) -> dict[str, Any] | None:
    """None if the certificate is too large to be printed, or nothing shorter is found."""
    field, blocks = proof.field, proof.squares
    given = [x for squares in blocks for row in squares.gram for x in row]
    is_small = len(given) <= _MOST_ENTRIES and len(given) * field.degree <= _MOST_COORDINATES
    if not (is_small and len(given) > len(blocks) and fits_a_page(document)):
        return None

    def length(tower: Tower, entries: Sequence[fmpq_poly]) -> int:
        return sum(len(tower(x)) for x in entries)

    equations = _equations(proof)
    if not 0 < len(equations) < len(given):
        return None
    tower = min(towers(field, [proof.bound], "rstuv"), key=lambda t: length(t, given), default=None)
    if tower is None:
        return None
    candidates = _candidates(proof, tower, _lattice(equations, given, tower, field.modulus))
    best = min([given, *candidates], key=lambda entries: length(tower, entries))
    numbers = map(encoding.number, best)
    squares = [
        {**entry, "gram": [[next(numbers) for _ in row] for row in entry["gram"]]}
        for entry in document["squares"]
    ]
    return None if best is given else {**document, "squares": squares}


def _equations(proof: Proof) -> list[list[fmpq_poly]]:
    """Independent linear forms in the entries, whose values make up the right side."""
    expansion = Expansion(proof.squares[0].basis[0].algebra, proof.field, exact=True)
    zero, one, totals = fmpq_poly(), fmpq_poly([1]), []
    for squares in proof.squares:
        for j, k in zip(*np.tril_indices(len(squares.rows)), strict=True):
            rows, gram = (
                [squares.rows[j], squares.rows[k]],
                [[zero], [one / (1 + int(j == k)), zero]],
            )
            total = expansion.collected(expansion.half(replace(squares, rows=rows, gram=gram)))
            total = expansion.collected(expansion.adjoint(total), total)
            for stage in proof.stages:
                total = expansion.averaged(total, stage)
            totals.append(total)
    words = dict.fromkeys(itertools.chain(*totals))
    rows = [
        [getattr(total[word], part) if word in total else zero for total in totals]
        for word in words
        for part in ("real", "imaginary")
    ]
    rows = list({str(row): row for row in rows if any(row)}.values())
    floats = np.array([[float(proof.field.ball(x)) for x in row] for row in rows])
    return [rows[k] for k in independent_columns(floats.T)]


def _lattice(
    equations: Sequence[Sequence[fmpq_poly]],
    given: Sequence[fmpq_poly],
    tower: Tower,
    modulus: fmpq_poly,
) -> fmpz_mat:
    """A basis of the whole solutions (d, the coordinates of d S)."""
    rows = []
    for equation in equations:
        terms = [-dot(equation, given), *(x * e for x in equation for e in tower.basis)]
        terms = [x % modulus for x in terms]
        rows += [[x[k] for x in terms] for k in range(modulus.degree())]
    kernel, count = fmpq_mat(rows).numer_denom()[0].nullspace()
    kernel = fmpz_mat([row[:count] for row in kernel.tolist()])
    # With the Hermite form H of its rows, the kernel times H⁻¹ spans all whole vectors in it.
    hermite = fmpq_mat(kernel.hnf().tolist()[:count])
    return (fmpq_mat(kernel) * hermite.inv()).numer_denom()[0].transpose().lll()


def _candidates(proof: Proof, tower: Tower, lattice: fmpz_mat) -> Iterator[list[fmpq_poly]]:
    """The entries at short points of the lattice whose matrices are positive definite."""
    field, degree = proof.field, proof.field.degree
    values = np.array([float(field.ball(x)) for x in tower.basis])
    factors = [np.linalg.inv(np.linalg.cholesky(_floats(s, field))) for s in proof.squares]

    def relative(point: Sequence[Any]) -> np.ndarray:
        """d S, in the basis in which S₀ is the identity."""
        entries, blocks = iter(np.array(point[1:], float).reshape(-1, degree) @ values), []
        for factor in factors:
            lower = [[next(entries) for _ in range(j + 1)] for j in range(len(factor))]
            blocks.append(factor @ np.array(symmetric(lower)) @ factor.T)
        return scipy.linalg.block_diag(*blocks)

    points = lattice.tolist()
    for pull in _PULLS:
        rows = []
        for point in points:
            matrix = relative(point)
            distance = (matrix - int(point[0]) * np.eye(len(matrix)))[np.tril_indices(len(matrix))]
            rows.append([_UNIT * c for c in point] + [int(x) for x in _UNIT * pull * distance])
        points = [
            [c // _UNIT for c in row[: len(points[0])]] for row in fmpz_mat(rows).lll().tolist()
        ]
        for d, *rest in points:
            if d and np.linalg.eigvalsh(relative([d, *rest]) / int(d))[0] > _MARGIN:
                parts = (rest[k : k + degree] for k in range(0, len(rest), degree))
                yield [dot(map(fmpq_poly, part), tower.basis) / d for part in parts]


def _floats(squares: Squares, field: Field) -> np.ndarray:
    return np.array(symmetric([[float(field.ball(x)) for x in row] for row in squares.gram]))
