"""The commands that build a relaxation: `blocks`, `bound`, `export` and `plot`."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from symnpa.algebra import Problem
from symnpa.api.relaxations import Relaxation, relax
from symnpa.bell.inequality import Inequality
from symnpa.bell.pasted import plain_expression
from symnpa.cli.groups import group_of
from symnpa.cli.problems import problem_data, problem_of
from symnpa.cli.program import Output
from symnpa.cli.strategies import require_npz, with_strategy
from symnpa.errors import SymnpaWarning
from symnpa.report import pictures
from symnpa.report.document import Document, Fields, notes_view
from symnpa.report.relaxations import reduction_view


def run_blocks(args: Namespace) -> Output:
    relaxation = relaxation_of(args)

    def data() -> dict[str, Any]:
        sizes = ("level", "sequence_length", "moments", "invariant_moments", "variables")
        keys = ("label", "dimension", "multiplicity", "type")
        irreps = relaxation.multiplicity_table().irreps
        return {
            **{key: getattr(relaxation, key) for key in sizes},
            "group_order": relaxation.group.order,
            "irreps": [{key: getattr(irrep, key) for key in keys} for irrep in irreps],
            "notes": relaxation.notes,
            **problem_data(relaxation.problem),
        }

    return Output(data, lambda: relaxation)


def run_bound(args: Namespace) -> Output:
    require_npz(args.output)
    relaxation = relaxation_of(args)
    result = relaxation.solve(args.solver, args.digits)

    def data() -> dict[str, Any]:
        solved = result.value is not None
        return {
            "value": result.value,
            "decimal": result.decimal,
            "status": result.status,
            "reason": result.reason,
            "accuracy": result.accuracy,
            "level": relaxation.level,
            "group_order": relaxation.group.order,
            "variables": relaxation.variables,
            "blocks": [block.size for block in relaxation.blocks],
            "ranks": result.ranks if solved else None,
            "multipliers": result.multipliers if solved else None,
            "solver": result.solver,
            "notes": result.notes,
            **problem_data(relaxation.problem),
            "seconds": args.elapsed(),
            "stages": args.stages,
        }

    output = Output(data, lambda: result, status=int(result.status == "failed"))
    return with_strategy(output, result, args)


def run_export(args: Namespace) -> Output:
    relaxation = relaxation_of(args)
    offset, sign = relaxation.export(args.output)

    def report() -> Any:

        formula = f"{offset!r} {'+' if sign > 0 else '-'} (the file's optimum)"
        written = Document([Fields([("Written to", args.output), ("Bound", formula)])])
        return reduction_view(relaxation) + written + notes_view(relaxation.notes)

    return Output(lambda: {"file": args.output, "offset": offset, "sign": sign}, report)


def run_plot(args: Namespace) -> Output:
    problem = problem_of(args)

    if args.picture == "blocks":
        figure = pictures.plot_blocks(relaxation_of(args, problem).solve(args.solver))
    elif args.picture == "tree":
        figure = pictures.plot_tree(group_of(args, problem), args.element)
    else:
        group = group_of(args, problem)
        if args.level or args.words:
            warnings.warn(
                "this picture takes --levels, and ignores --level and --words",
                SymnpaWarning,
                stacklevel=1,
            )
        levels = args.levels.split(",")
        figure = pictures.plot_levels([relax(problem, k, group).solve(args.solver) for k in levels])
    pictures.save_figure(figure, args.output)
    return Output(
        lambda: {"file": args.output}, lambda: Document([Fields([("Written to", args.output)])])
    )


def relaxation_of(
    args: Namespace, problem: Problem | None = None, merge: bool | None = None
) -> Relaxation:
    return relaxer(args, problem or problem_of(args), merge)(args.level)


def relaxer(
    args: Namespace, problem: Problem, merge: bool | None = None
) -> Callable[[str | None], Relaxation]:
    """What relaxes the problem at a level, as the flags say. It can be pickled."""
    words = args.words and [w for text in args.words for w in text.split(";") if w.strip()]
    if words and args.one_based and isinstance(problem, Inequality):
        words = [plain_expression(word, args.one_based) for word in words]
    group = None if args.subgroup is None else group_of(args, problem)
    return partial(
        relax,
        problem,
        group=group,
        words=words,
        symmetry=not args.no_symmetry,
        continuous=not args.no_continuous,
        merge=merge,
    )
