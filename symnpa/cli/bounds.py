"""The commands `bounds` and `compare`."""

import warnings
from argparse import Namespace
from typing import Any

from symnpa.api.bounds import KINDS, Bounds, as_inequality, collect, compare
from symnpa.bell.games.merged import merged_answers
from symnpa.bell.games.merging import smallest_form
from symnpa.bell.strategies.seesaw import Search
from symnpa.cli.problems import problem_data, problem_of, source_options
from symnpa.cli.program import Output
from symnpa.cli.relaxations import relaxation_of
from symnpa.cli.strategies import require_npz
from symnpa.errors import NoResultError
from symnpa.formats.reading import load
from symnpa.report import view
from symnpa.report.document import Document
from symnpa.report.strategies import strategy_data


def run_bounds(args: Namespace) -> Output:
    with warnings.catch_warnings():
        if "local" not in args.skip:  # The same warning comes with the local bound.
            warnings.filterwarnings("ignore", ".*the stated local bound")
        problem = problem_of(args)

    inequality = as_inequality(problem)
    search = Search.of(smallest_form(inequality).scenario, args.dimension, args.restarts, args.seed)
    require_npz(args.output)
    bounds = collect(
        inequality, lambda: relaxation_of(args, problem, merge=True), args.solver, search, args.skip
    )
    if args.output:
        if bounds.strategy is None:
            raise NoResultError(f"there is no strategy to save: {bounds.missing['attained']}")
        bounds.strategy.save(args.output)
    shown = bounds.strategy if args.strategy else None

    def data() -> dict[str, Any]:
        strategy = {} if shown is None else {"strategy": strategy_data(shown)}
        return {**_data(bounds), **strategy, "seconds": args.elapsed()}

    def report() -> Any:

        return Document([*view(bounds).parts, *(view(shown).parts if shown else ())])

    return Output(data, report, status=int(len(bounds.missing) == len(KINDS)))


def _data(bounds: Bounds) -> dict[str, Any]:
    local, result, stated = bounds._local, bounds.result, bounds.inequality.claimed_bound
    answers = merged_answers(smallest_form(bounds.inequality))
    merged = answers and {"merged": {"scenario": str(answers.original), "answers": answers.kept}}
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
        **(merged or {}),
    }


def run_compare(args: Namespace) -> Output:

    options = source_options(args)
    others = dict(options) if args.both else {}
    if args.other_index is not None:
        others["index"] = args.other_index
    comparison = compare(load(args.first, **options), load(args.second, **others))
    found = comparison.equivalence

    def data() -> dict[str, Any]:
        return {
            "equivalent": bool(comparison),
            "scale": found and str(found.scale),
            "shift": found and str(found.shift),
            "relabelling": found and list(found.relabelling.items()),
        }

    return Output(data, lambda: comparison)
