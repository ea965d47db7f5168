"""The multiplicity table, and the sizes before and after the reduction."""

from argparse import Namespace
from typing import Any

from symnpa.cli.command import Output, add_relaxation_arguments, problem_data, relaxation_of

add_arguments = add_relaxation_arguments


def run(args: Namespace) -> Output:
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
