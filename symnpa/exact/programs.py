"""The reduced moment and sum-of-squares programs, written out in sympy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

Blocks = Mapping[str, Sequence[Any]]
"""For each irrep's label, the sympy matrices Ã_0, Ã_1, ..."""


@dataclass(frozen=True)
class ExactProgram:
    """Optimise `objective` over real `variables`, with `equations` and all `blocks` ⪰ 0."""

    minimize: bool
    objective: Any
    variables: tuple[Any, ...]
    blocks: Mapping[str, Any]
    """A Hermitian matrix for the label of each irrep that occurs: Z̃ or X̃."""
    equations: tuple[Any, ...] = ()

    def __str__(self) -> str:
        conditions = [f"{equation.lhs} = {equation.rhs}" for equation in self.equations]
        for label, block in self.blocks.items():
            shown = f"{block[0, 0]} ≥ 0" if block.shape == (1, 1) else f"{block.tolist()} ⪰ 0"
            conditions.append(f"{label}: {shown}")
        head = f"{'minimize' if self.minimize else 'maximize'} {self.objective}"
        return "\n  ".join([f"{head} subject to", *conditions])


def moment_program(blocks: Blocks, b: Sequence[Any], minimize: bool) -> ExactProgram:
    """The optimum of b̃_0 + Σ b̃_ℓ ỹ_ℓ, with Z̃ = Ã_0 + Σ ỹ_ℓ Ã_ℓ ⪰ 0 for each irrep."""
    y = tuple(sympy.Symbol(f"y{k}", real=True) for k in range(1, len(b)))

    def affine(coefficients: Sequence[Any]) -> Any:
        pairs = zip(coefficients, (1, *y), strict=True)
        return sympy.Add(*(c * moment for c, moment in pairs if c is not sympy.S.Zero))

    def block(matrices: Sequence[Any]) -> Any:
        entries = [affine(entry) for entry in zip(*(m.flat() for m in matrices), strict=True)]
        return sympy.ImmutableMatrix(*matrices[0].shape, entries)

    z = {label: block(matrices) for label, matrices in blocks.items()}
    return ExactProgram(minimize, affine(b), y, z)


def sos_program(blocks: Blocks, b: Sequence[Any], minimize: bool) -> ExactProgram:
    """The dual: the least b̃_0 + tr(Ã_0 X̃) with tr(Ã_ℓ X̃) = −b̃_ℓ and X̃ ⪰ 0.

    For a problem that is minimised, the traces change sign and the greatest value is sought.
    """
    x = {label: _hermitian(label, matrices[0].rows) for label, matrices in blocks.items()}
    sign = -1 if minimize else 1
    traces = [sympy.Add(*(_trace(blocks[i][k], x[i]) for i in x)) for k in range(len(b))]
    equations = tuple(
        sympy.Eq(trace, -sign * c, evaluate=False)
        for trace, c in zip(traces[1:], b[1:], strict=True)
    )
    variables = tuple(v for block in x.values() for v in sorted(block.free_symbols, key=str))
    objective = b[0] + sign * traces[0]
    return ExactProgram(not minimize, objective, variables, x, equations)


def _hermitian(label: str, size: int) -> Any:
    """For σ5, the entries x5_j_k + i·w5_j_k with j ≤ k; or x5 alone."""
    name = label.removeprefix("σ")

    def entry(j: int, k: int) -> Any:
        place = f"_{min(j, k)}_{max(j, k)}" * (size > 1)
        real, imaginary = (sympy.Symbol(f"{part}{name}{place}", real=True) for part in "xw")
        return real + sympy.sign(k - j) * sympy.I * imaginary

    return sympy.ImmutableMatrix(size, size, entry)


def _trace(a: Any, x: Any) -> Any:
    """tr(a x) for Hermitian matrices, as a real expression."""
    terms = [a[j, j] * x[j, j] for j in range(a.rows)]
    for j in range(a.rows):
        for k in range(j + 1, a.rows):
            if a[j, k] != 0:
                parts = zip(a[j, k].as_real_imag(), x[j, k].as_real_imag(), strict=True)
                terms += [2 * coefficient * variable for coefficient, variable in parts]
    return sympy.Add(*terms)
