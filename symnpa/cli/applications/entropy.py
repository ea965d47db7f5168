"""The command `entropy`."""

from argparse import Namespace
from typing import Any

from symnpa.applications.entropy.bounds import entropy
from symnpa.cli.applications.curves import curve_output, require_sweep_flags, with_proof
from symnpa.cli.problems import source_options
from symnpa.cli.program import Output

_QUESTION = "of key error_rate flip nearest visibility efficiency keep strategy"
_METHOD = "min_entropy nodes level solver jobs"
_KEYS = "entropy status accuracy guessing_probability key_rate error_correction level node_statuses"


def run_entropy(args: Namespace) -> Output:
    require_sweep_flags(args)
    arguments = {name: getattr(args, name) for name in f"{_QUESTION} {_METHOD}".split()}
    arguments |= source_options(args) | {"value": args.value, "symmetry": not args.no_symmetry}
    if args.sweep is not None:
        from symnpa.applications.entropy.sweeps import entropy_curve

        parameter, _, values = args.sweep.rpartition("=")
        return curve_output(
            entropy_curve(args.sources, parameter or "value", values, **arguments), args
        )
    found = entropy(args.sources, **arguments)
    certificate = None if args.output is None else found.certify()
    if certificate is not None:
        certificate.save(args.output)

    def data() -> dict[str, Any]:
        tradeoff = found.tradeoff
        return {
            **{key: getattr(found, key) for key in _KEYS.split()},
            "tradeoff": {
                "constant": tradeoff.constant,
                "coefficients": tradeoff.coefficients.tolist(),
                "statistics": tradeoff.statistics,
                "expression": tradeoff.expression,
            },
            "group_order": found._nodes.reduction.group.order,
            "scenario": str(found._question.statistics.scenario),
            "notes": found.notes,
            "proved": None if certificate is None else certificate.value,
            "file": args.output,
            "seconds": args.elapsed(),
        }

    return Output(data, lambda: with_proof(found, certificate, args.output))
