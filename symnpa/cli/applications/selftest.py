"""The command `selftest`."""

from argparse import Namespace
from typing import Any

from symnpa.applications.curves import sweep_values
from symnpa.applications.selftest.fidelity import selftest
from symnpa.cli.applications.curves import curve_output, require_sweep_flags, with_proof
from symnpa.cli.problems import problem_data, problem_of
from symnpa.cli.program import Output


def run_selftest(args: Namespace) -> Output:
    require_sweep_flags(args)
    values = sweep_values(args.sweep) if args.sweep else None
    options = {"solver": args.solver, "symmetry": not args.no_symmetry}
    found = selftest(problem_of(args), args.value, args.strategy, args.level, **options)
    if args.sweep is not None:
        return curve_output(found.curve(values), args)
    certificate = None if args.output is None else found.certify()
    if certificate is not None:
        certificate.save(args.output)

    def data() -> dict[str, Any]:
        keys = "fidelity status accuracy value separable maximum fidelity_at_maximum level notes"
        return {
            **{key: getattr(found, key) for key in keys.split()},
            "target": {"real": found.target.real.tolist(), "imag": found.target.imag.tolist()},
            **problem_data(found.inequality),
            "proved": None if certificate is None else certificate.value,
            "file": args.output,
            "seconds": args.elapsed(),
        }

    return Output(data, lambda: with_proof(found, certificate, args.output))
