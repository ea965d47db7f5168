"""The local bound, an attained quantum value, and the NPA and no-signalling bounds."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING, Any

from symnpa.cli.command import (
    Output,
    add_relaxation_arguments,
    problem_data,
    problem_of,
    relaxation_of,
)
from symnpa.errors import InputError, NoResultError

if TYPE_CHECKING:
    from symnpa.api.summary import Bounds
    from symnpa.bell.strategies.strategy import Strategy


def add_arguments(parser: ArgumentParser) -> None:
    add_relaxation_arguments(parser)
    group = parser.add_argument_group("see-saw")
    group.add_argument(
        "-d",
        "--dimension",
        type=_dimensions,
        metavar="D",
        help="of each party, as in 3 or 2,4; default: the largest number of outcomes",
    )
    group.add_argument("--restarts", type=int, metavar="N", help="default: by size, up to 192")
    group.add_argument("--seed", type=int, default=0, help="of the random starts; default: 0")
    group.add_argument("--strategy", action="store_true", help="show the state and measurements")
    group.add_argument("-o", "--output", metavar="FILE.npz", help="save them")
    parser.add_argument(
        "--skip",
        action="extend",
        type=lambda text: text.split(","),
        default=[],
        metavar="BOUNDS",
        help="leave out some of local,attained,npa,no-signalling",
    )


def _dimensions(text: str) -> list[int]:
    try:
        return [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise ArgumentTypeError(f"expected whole numbers, as in 3 or 2,4, not {text!r}") from None


def run(args: Namespace) -> Output:
    with warnings.catch_warnings():
        if "local" not in args.skip:  # The same warning comes with the local bound.
            warnings.filterwarnings("ignore", ".*the stated local bound")
        problem = problem_of(args)
    from symnpa.api.bounds import as_inequality, collect
    from symnpa.api.summary import KINDS
    from symnpa.bell.strategies.seesaw import Search

    inequality = as_inequality(problem)
    search = Search.of(inequality.scenario, args.dimension, args.restarts, args.seed)
    if args.output and not args.output.lower().endswith(".npz"):
        raise InputError(f"a strategy is saved in numpy's .npz format, not as {args.output}")
    bounds = collect(
        inequality, lambda: relaxation_of(args, problem), args.solver, search, args.skip
    )
    if args.output:
        if bounds.strategy is None:
            raise NoResultError(f"there is no strategy to save: {bounds.missing['attained']}")
        bounds.strategy.save(args.output)
    shown = bounds.strategy if args.strategy else None

    def data() -> dict[str, Any]:
        strategy = {} if shown is None else {"strategy": _strategy_data(shown)}
        return {**_data(bounds), **strategy, "seconds": args.elapsed()}

    def report() -> Any:
        from symnpa.report import view
        from symnpa.report.document import Document

        return Document([*view(bounds).parts, *(view(shown).parts if shown else ())])

    return Output(data, report, status=int(len(bounds.missing) == len(KINDS)))


def _data(bounds: Bounds) -> dict[str, Any]:
    local, result, stated = bounds._local, bounds.result, bounds.inequality.claimed_bound
    return {
        "local": local and str(local.value),
        "attained": bounds.attained,
        "value": bounds.value,
        "no_signalling": None if bounds._no_signalling is None else str(bounds._no_signalling),
        "pinned": bounds.pinned,
        "status": result and result.status,
        "accuracy": result and result.accuracy,
        "level": result and result.relaxation.level,
        "dimensions": bounds.strategy and bounds.strategy.dimensions,
        "local_strategies": local
        and [{"weight": str(w), "outcomes": s.outcomes} for w, s in local.mixture],
        "stated": None if stated is None else str(stated),
        "names": list(bounds.names),
        "missing": bounds.missing,
        **problem_data(bounds.inequality),
    }


def _strategy_data(strategy: Strategy) -> dict[str, Any]:
    def parts(array: Any) -> dict[str, Any]:
        return {"real": array.real.tolist(), "imag": array.imag.tolist()}

    measurements = [list(map(parts, party)) for party in strategy.measurements]
    return {"state": parts(strategy.state), "measurements": measurements}
