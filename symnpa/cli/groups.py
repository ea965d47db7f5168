"""The commands `group` and `characters`."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from symnpa.algebra import Problem
from symnpa.api.groups import symmetry_group
from symnpa.api.relaxations import Relaxation, relax
from symnpa.cli.problems import problem_data, problem_of
from symnpa.cli.program import Output
from symnpa.errors import NoResultError
from symnpa.report.document import Document, Fields, notes_view
from symnpa.report.groups import (
    character_summary,
    character_view,
    derivation_texts,
    generator_fields,
    group_summary,
    group_view,
)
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
            "notes": group.notes,
            "structure": group.structure,
            "generator_names": group.generator_names,
            "generators": [group.describe(g) for g in group.generators],
            "presentation": presentation and str(presentation),
            "lie_algebra": group.lie_algebra,
            "derivations": derivation_texts(group),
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
    relaxation = None if args.level is None else _relaxation(args, problem)
    # A level that the group does not keep is reduced by a subgroup, as in `blocks`.
    group = relaxation.group if relaxation else group_of(args, problem)
    table, counts = group.character_table(), {}
    if relaxation:
        counts = {row.label: row.multiplicity for row in relaxation.multiplicity_table().irreps}
        table = replace(table, irreps=tuple(i for i in table.irreps if i.label in counts))
        if len(table.irreps) < len(counts):
            raise NoResultError("an irrep of this level matches no row of the character table")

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
        found: dict[str, Any] = {"order": group.order, "classes": classes, "irreps": irreps}
        found["notes"] = group.notes
        if relaxation:
            found |= {"level": relaxation.level, "notes": relaxation.notes}
            for irrep in irreps:
                irrep["multiplicity"] = counts[irrep["label"]]
        return found | problem_data(problem)

    def heading() -> Document:
        rows = [("Group", group_summary(group))]
        if relaxation:
            rows.append(
                (
                    "Level",
                    f"{relaxation.level}, with {len(counts)} of the {len(table.classes)} irreps",
                )
            )
        return problem_view(problem) + Document([Fields(rows), generator_fields(group)])

    def report() -> Document:
        notes = notes_view(relaxation.notes if relaxation else ())
        return heading() + character_view(table, counts) + notes

    def summary() -> Document:
        return heading() + character_summary(table)

    return Output(data, report, summary=None if counts else summary)


def _relaxation(args: Namespace, problem: Problem) -> Relaxation:
    """Its irreps are those of the finite group alone, as in the character table."""
    group = None if args.subgroup is None else group_of(args, problem)
    return relax(problem, args.level, group, symmetry=not args.no_symmetry, continuous=False)


def group_of(args: Namespace, problem: Problem) -> SymmetryGroup:

    if args.no_symmetry:
        return SymmetryGroup.trivial(problem.algebra)
    group = symmetry_group(problem)
    if args.no_continuous:
        group = replace(group, _continuous=None)
    return group if args.subgroup is None else group.subgroup(args.subgroup.split(","))
