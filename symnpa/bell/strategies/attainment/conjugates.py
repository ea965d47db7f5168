"""An exact state from few digits, if the measurements lie in a smaller field F than the bound.

Let χ be the product of x − λ over the eigenvalues λ of the Bell operator that are conjugate to the
bound μ, and let P(λ) be their projectors. Then Σ P(λ) v χ(x)/(x − λ) is symmetric in the λ,
so its coefficients lie in F. At x = μ it is the state. So nothing is recognised outside F.
"""

from functools import reduce
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_poly, ctx, fmpq_poly

from symnpa.bell.strategies.attainment.entries import entries
from symnpa.bell.strategies.attainment.recognition import in_field
from symnpa.bell.strategies.attainment.refinement import Stationary
from symnpa.bell.strategies.attainment.task import Attainment, Task
from symnpa.certificates.tight.encoding import number
from symnpa.numbers.algebraic import ball
from symnpa.numbers.fields import NumberField
from symnpa.numbers.flint_values import ends, working_precision
from symnpa.numbers.roots import Root
from symnpa.progress import stage
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field

_BITS = 400, 800, 1600, 3200
_SAME = 1e-10


def by_conjugates(task: Task, bound: Bound) -> Attainment | None:
    """For a problem without constraints."""
    settled, x, known = task.start.settled(), None, None
    if (point := next(settled.isolated(), None) if settled else None) is None:
        return None
    count = len(point.chart.start) - 2 * task.point.state.size
    for bits in _BITS:
        with stage("refining"):
            x, reached = point.refined(2 * bits + 64, x)
        if reached < 2 * bits:
            return None
        with working_precision(2 * bits + 64), stage("recognising"):
            known, _, found = in_field(list(x[:count]), task.constants, bits, known)
            if found is None:
                continue
            polynomial, vectors = _symmetric(task, point, x, bound, bits)
            numbers = [*x[:count], *polynomial, *np.ravel(vectors)]
            known, small, found = in_field(numbers, task.constants, bits, known)
        if found is not None:
            with stage("verifying"):
                lower, rest = found[count : count + len(vectors)], found[count + len(vectors) :]
                field, coordinates = _extended(Field(small), bound, lower, found[:count], rest)
                return task.accepted(entries(task.scenario, point.chart, coordinates, field))
    return None


def _symmetric(
    task: Task, point: Stationary, x: np.ndarray, bound: Bound, bits: int
) -> tuple[list[Any], list[list[Any]]]:
    """The lower coefficients of χ, and for each power of x the coordinates of its vector."""
    sign = -1 if task.stated.minimize else 1
    matrix = point.equations.operator(point.chart, x) * (sign * float(task.scales[0]))
    spectrum, size = np.linalg.eigvals(matrix.astype(complex)), len(matrix)
    roots = [root.enclosure for root in Root.all_of(list(bound.polynomial))]
    shift = ball(task.constant) * sign
    roots = [r for r in roots if abs(spectrum - complex(r - shift)).min() < _SAME * task.scales[0]]
    top = abs(point.chart.start / point.chart.units)[-2 * size :].argmax() // 2
    start = acb_mat([[int(k == top)] for k in range(size)])
    vectors, near = np.zeros((len(roots), size), dtype=object), acb(2) ** -(bits + 16)
    for k, root in enumerate(roots):
        # P(λ) is the residue of the resolvent.
        shifted = acb_mat((matrix - np.eye(size, dtype=object) * (root - shift - near)).tolist())
        part = shifted.solve(start, algorithm="approx") * near
        others = arb_poly.from_roots([r.real for r in roots[:k] + roots[k + 1 :]]).coeffs()
        vectors += np.outer(np.array(others), np.array(part.entries()))
    polynomial = arb_poly.from_roots([r.real for r in roots]).coeffs()[:-1]
    parts = [[part.mid() for z in vector for part in (z.real, z.imag)] for vector in vectors]
    return [c.mid() for c in polynomial], parts


def _extended(
    small: Field, bound: Bound, lower: list[Any], measurements: list[Any], vectors: list[Any]
) -> tuple[dict[str, Any], list[fmpq_poly]]:
    """The field F(μ), and all coordinates in it."""
    field, f = NumberField([]), small.modulus
    monic = (f / f[small.degree]).coeffs()[:-1]
    field._adjoin("F", monic, Root.at(f, lambda: acb(small.root(ctx.prec))))

    def lifted(x: fmpq_poly) -> fmpq_poly:
        return _at(x.coeffs(), field._images["F"], field.modulus)

    field._adjoin("μ", list(map(lifted, lower)), bound.root)
    size = len(vectors) // len(lower)
    polynomials = (list(map(lifted, vectors[k::size])) for k in range(size))
    state = [_at(own, field._images["μ"], field.modulus) for own in polynomials]
    polynomial = field._root.polynomial
    with working_precision(64 + 2 * polynomial.height_bits()):
        low, high = ends(field._root.ball().real + arb(0, 1) / 2**ctx.prec)
    described = {
        "polynomial": list(map(str, polynomial.coeffs())),
        "interval": [str(low), str(high)],
        "constants": {name: number(lifted(x)) for name, x in small.constants.items()},
    }
    return described, [*map(lifted, measurements), *state]


def _at(coefficients: list[Any], x: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    return reduce(lambda total, c: (total * x + c) % modulus, coefficients[::-1], fmpq_poly())
