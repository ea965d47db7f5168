"""Views of relaxations and their results."""

from collections import Counter
from decimal import Decimal

from symnpa.algebra import Constraint, Problem
from symnpa.api.relaxations import Relaxation, Result
from symnpa.groups.characters import is_tabulated
from symnpa.relaxation.multiplicities import MultiplicityTable
from symnpa.report.document import Cell, Document, Fields, Math, Part, Table, notes_view
from symnpa.report.figures import bound_text
from symnpa.report.groups import group_summary, label_cell
from symnpa.report.problems import constraint_cell, problem_view

_RANKS = [Math(f"rank {name}\u0303", rf"\operatorname{{rank}} \tilde {name}") for name in "ZX"]
_MEANINGS = {
    "infeasible": "no state meets the constraints, even in the relaxation",
    "unbounded": "the relaxation puts no bound on the objective",
    "failed": "no status has a witness",
}


def multiplicity_view(table: MultiplicityTable) -> Document:
    header: list[Cell] = ["irrep", "type", "dimension", "multiplicity"]
    rows: list[list[Cell]] = [
        [label_cell(i.label), i.type, i.dimension, i.multiplicity] for i in table.irreps
    ]
    if any(irrep.moment_rank is not None for irrep in table.irreps):
        header += _RANKS
        for row, i in zip(rows, table.irreps, strict=True):
            row += ["-" if rank is None else rank for rank in (i.moment_rank, i.sos_rank)]
    return Document([Table(header, rows, left=(0, 1))])


def reduction_view(relaxation: Relaxation) -> Document:
    """The problem, its group, and the sizes before and after."""
    sizes = Counter(sorted((block.size for block in relaxation.blocks), reverse=True))
    blocks = ", ".join(f"{count} of size {size}" for size, count in sizes.items())
    kind = "real" if relaxation.is_real else "complex"
    lie = relaxation._reduction.rotations.lie_algebra
    rows: list[tuple[str, Cell]] = [
        (
            "Group",
            group_summary(relaxation.group) + (f", and {lie.name}" if lie else ""),
        ),
        ("Level", f"{relaxation.level}, a generating sequence of {relaxation.sequence_length:,}"),
        (
            "Moments",
            f"{relaxation.moments:,} in all, {relaxation.invariant_moments:,} invariant; "
            f"{relaxation.variables:,} variables ({kind} moments)",
        ),
        ("Blocks", blocks),
    ]
    return problem_view(relaxation.problem) + Document([Fields(rows)])


def relaxation_view(relaxation: Relaxation) -> Document:
    table = multiplicity_view(relaxation.multiplicity_table())
    return reduction_view(relaxation) + table + notes_view(relaxation.notes)


def result_view(result: Result) -> Document:
    relaxation, problem = result.relaxation, result.relaxation.problem
    document = reduction_view(relaxation)
    if result.value is None or result.accuracy is None:
        status = f"{result.status}: {_MEANINGS[result.status]}"
        verdict = Fields([("Status", status), ("Reason", result.reason)])
        return Document([*document.parts, verdict]) + notes_view(result.notes)
    parts: list[Part] = [*document.parts, *_ranks(result).parts]
    problem = getattr(problem, "inequality", problem)  # In a network, as it was stated.
    if problem.constraints:
        pairs = zip(problem.constraints, result.multipliers, strict=True)
        rows: list[list[Cell]] = [
            [_multiplier_text(m, c, problem), constraint_cell(problem, c)] for c, m in pairs
        ]
        parts.append(Table(["multiplier", "constraint"], rows, left=(1,)))
    solver = "no solver needed" if result.solver == "none" else result.solver
    name = "Lower bound" if problem.minimize else "Upper bound"
    status = f"{result.status}, to within {_accuracy_text(result)} ({solver})"
    parts.append(Fields([(name, value_text(result)), ("Status", status)]))
    return Document(parts) + notes_view(result.notes)


def _accuracy_text(result: Result) -> str:
    """Of the bound as it is shown, which may have more digits than a float."""
    if not (result._digits and result.decimal and result.status == "optimal"):
        return f"{result.accuracy:.1e}"
    return f"2e{Decimal(result.decimal).as_tuple().exponent}"


def value_text(result: Result) -> str:
    """A bound that may be loose is still a bound, so it is shown rounded to the safe side."""
    if result.status == "optimal" and not result._digits:
        return bound_text(result.value or 0, result.accuracy or 0)
    return result.decimal or ""


def _multiplier_text(multiplier: float, constraint: Constraint, problem: Problem) -> str:
    """Four digits, or 0 if the multiplier's share of the objective is only noise."""
    own, objective = (
        max((abs(complex(c)) for word, c in p.terms.items() if word), default=0)
        for p in (constraint.expression, problem.objective)
    )
    return f"{multiplier:.4g}" if abs(multiplier) * own > 1e-6 * objective else "0"


def _ranks(result: Result) -> Document:
    """The labels of a large group's irreps take long, and a bound does not wait for them."""
    relaxation = result.relaxation
    pairs = list(zip(relaxation.blocks, result.ranks, strict=True))
    document = Document([])
    if relaxation._reduction.rotations.derivations or is_tabulated(relaxation.group.permutations):
        document = multiplicity_view(result.rank_table())
        pairs = [pair for pair in pairs if pair[0].weight is not None]
    pairs.sort(key=lambda pair: (pair[0].weight is not None, pair[0].dimension, -pair[0].size))
    rows: list[list[Cell]] = [[b.kind, b.type, b.dimension, b.size, *ranks] for b, ranks in pairs]
    header: list[Cell] = ["block", "type", "dimension", "multiplicity", *_RANKS]
    return document + Document([Table(header, rows, left=(0, 1))] if rows else [])
