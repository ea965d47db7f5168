"""The NPA bound, with its status, its accuracy and the blocks' ranks."""

from argparse import Namespace
from typing import Any

from symnpa.cli.command import Output, add_relaxation_arguments, problem_data, relaxation_of

add_arguments = add_relaxation_arguments


def run(args: Namespace) -> Output:
    relaxation = relaxation_of(args)
    result = relaxation.solve(args.solver)

    def data() -> dict[str, Any]:
        solved = result.value is not None
        return {
            "value": result.value,
            "status": result.status,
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

    return Output(data, lambda: result, status=int(result.status == "failed"))
