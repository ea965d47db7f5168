"""The character table, with classes and kernels, in exact form."""

from argparse import Namespace
from typing import Any

from symnpa.cli.command import Output, add_group_arguments, group_of, problem_data, problem_of

add_arguments = add_group_arguments


def run(args: Namespace) -> Output:
    problem = problem_of(args)
    group = group_of(args, problem)
    table = group.character_table()

    def data() -> dict[str, Any]:
        classes = [
            {
                "size": c.size,
                "order": c.order,
                "representative": c.word or group.describe(c.representative),
            }
            for c in table.classes
        ]
        keys = ("label", "dimension", "type", "kernel_order", "kernel_classes", "characters")
        irreps = [{key: getattr(irrep, key) for key in keys} for irrep in table.irreps]
        return {"order": group.order, "classes": classes, "irreps": irreps} | problem_data(problem)

    def report() -> Any:
        from symnpa.report.document import Document, Fields
        from symnpa.report.groups import character_view, generator_fields, group_summary
        from symnpa.report.problems import problem_view

        heading = Document([Fields([("Group", group_summary(group))]), generator_fields(group)])
        return problem_view(problem) + heading + character_view(table)

    return Output(data, report)
