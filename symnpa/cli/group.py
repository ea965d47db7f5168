"""The symmetry group: its order, structure, generators and presentation."""

from argparse import ArgumentParser, Namespace
from typing import Any

from symnpa.cli.command import Output, add_group_arguments, group_of, problem_data, problem_of


def add_arguments(parser: ArgumentParser) -> None:
    add_group_arguments(parser)
    parser.add_argument("--matrices", action="store_true", help="add each generator's matrix ω")


def run(args: Namespace) -> Output:
    problem = problem_of(args)
    group = group_of(args, problem)

    def data() -> dict[str, Any]:
        presentation = group.presentation()
        keys: dict[str, Any] = {
            "order": group.order,
            "ambient_order": group.ambient_order,
            "structure": group.structure,
            "generator_names": group.generator_names,
            "generators": [group.describe(g) for g in group.generators],
            "presentation": presentation and str(presentation),
        }
        if args.matrices:
            keys["letters"] = ["1", *group.algebra.names]
            keys["matrices"] = [
                [
                    [int(x) if x.is_Integer else str(x) for x in row]
                    for row in group.omega(g).tolist()
                ]
                for g in group.generators
            ]
        return keys | problem_data(problem)

    def report() -> Any:
        from symnpa.report.groups import group_view
        from symnpa.report.problems import problem_view

        return problem_view(problem) + group_view(group, args.matrices)

    return Output(data, report)
