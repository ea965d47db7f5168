"""The commands `group` and `characters`."""

from argparse import Namespace
from typing import Any

from symnpa.algebra import Problem
from symnpa.api.groups import symmetry_group
from symnpa.cli.problems import problem_data, problem_of
from symnpa.cli.program import Output
from symnpa.report.document import Document, Fields
from symnpa.report.groups import character_view, generator_fields, group_summary, group_view
from symnpa.report.problems import problem_view
from symnpa.symmetry.group import SymmetryGroup


def run_group(args: Namespace) -> Output:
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

        return problem_view(problem) + group_view(group, args.matrices)

    return Output(data, report)


def run_characters(args: Namespace) -> Output:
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

        heading = Document([Fields([("Group", group_summary(group))]), generator_fields(group)])
        return problem_view(problem) + heading + character_view(table)

    return Output(data, report)


def group_of(args: Namespace, problem: Problem) -> SymmetryGroup:

    if args.no_symmetry:
        return SymmetryGroup.trivial(problem.algebra)
    group = symmetry_group(problem)
    return group if args.subgroup is None else group.subgroup(args.subgroup.split(","))
