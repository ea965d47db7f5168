"""The command `certify`."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from symnpa.api.relaxations import Relaxation
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.problem import require_proof_fits
from symnpa.certificates.relations.relation import relations_data
from symnpa.cli.problems import problem_data, problem_of
from symnpa.cli.program import Output, require_writable
from symnpa.cli.relaxations import relaxer
from symnpa.numbers.closed_form import exact_text, polynomial_text
from symnpa.relaxation.solving import require_digits
from symnpa.verifier import seconds
from symnpa.verifier.bound import interval


def run_certify(args: Namespace) -> Output:
    time_limit = seconds(args.time_limit)
    require_writable(args.output)
    problem, climb = problem_of(args), {}
    relaxation_at = partial(_lean, relaxer(args, problem))
    if (args.level or "").strip().lower() == "auto":
        from symnpa.api.climbing import climbed

        if args.digits is not None:
            require_digits(args.digits)
        end = climbed(problem, relaxation_at, args.solver, args.exact, args.digits, time_limit)
        certificate, climb = end.certificate, {"levels": end.levels, "met": end.met}
    else:
        result = relaxation_at(args.level).solve(args.solver, args.digits)
        certificate = result.certify(args.exact, time_limit)
    assert certificate
    if args.output is not None:
        certificate.save(args.output)

    def data() -> dict[str, Any]:
        keys = "value tight infeasible squares tightness attained_by attained exact level notes"
        return {
            "bound": exact_text(certificate._number.root),
            **{key: getattr(certificate, key) for key in keys.split()},
            "interval": interval(certificate._number, certificate._attained),
            "minimal_polynomial": polynomial_text(certificate._number.polynomial),
            **climb,
            **relations_data(certificate._reported_relations(args.all)),
            "file": args.output,
            **problem_data(problem),
            "seconds": args.elapsed(),
        }

    return Output(data, lambda: certificate)


def _lean(relaxation_at: Callable[[str | None], Relaxation], level: str | None) -> Relaxation:
    """Without the operators that the problem does not use, if those would only slow a proof."""
    relaxation = relaxation_at(level)
    require_proof_fits(relaxation._program)
    if isinstance(relaxation.problem, Inequality) and not relaxation.problem.positives:
        return next(relaxation._leaner(certain=True), relaxation)
    return relaxation
