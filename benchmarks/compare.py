"""Measure symnpa and its peers on the same problems, check their values, and print the tables.

Exit status: 0 if every answer is right, 1 if one is wrong or a tool failed, 2 for bad arguments.
"""

import argparse
import json
import math
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from harness import machine, tables
from harness.cases import CASES, OURS, PEERS, SUITES, TOOLS, Case, Job, jobs, our_python
from harness.measuring import Caps, Execution, execute, use_threads
from harness.results import DEFAULT_FILE, Measurement, Results, faults

REPEATED_BELOW_SECONDS = 10
BUSY_PERCENT = 20
DETAILS = ("group_order", "variables", "blocks", "solver", "stages")


def _positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run",
        description=__doc__,
        epilog=f"Suites: {', '.join(SUITES)}. Cases: {', '.join(CASES)}.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="SUITE|CASE", help="what to measure (default: all suites)")
    add("--tool", action="append", choices=TOOLS, help="run only this tool; may be repeated")
    add("--cap", type=_positive, metavar="SECONDS", help="stop every process after this time")
    add("--max-memory", type=_positive, default=16, metavar="GB", help="likewise (default: 16)")
    add("--threads", type=int, default=2, metavar="N", help="for every tool (default: 2)")
    add("--repeats", type=int, default=3, metavar="N", help="of short cases (default: 3)")
    add("--results", type=Path, default=DEFAULT_FILE, metavar="FILE", help="the file to update")
    return parser


def _interpret(case: Case, execution: Execution, blank: Measurement) -> Measurement:
    """The measurement that one process gave."""
    timed = replace(
        blank, seconds=round(execution.seconds, 3), gigabytes=round(execution.gigabytes, 3)
    )
    if execution.passed:
        return replace(timed, outcome=execution.passed)
    if execution.exit_status == 2 and "Raise the limit" in execution.errors:
        return replace(timed, outcome="refused")
    try:
        output = json.loads(execution.output)
        values = [float(value) for value in case.read(output)]
    except (ValueError, KeyError, TypeError):
        values = []
    if not values or (execution.exit_status and output.get("status") in (None, "optimal")):
        print((execution.output + execution.errors)[-1500:], file=sys.stderr)
        return replace(timed, outcome="failed")
    details = {key: output[key] for key in DETAILS if key in output}
    return replace(
        timed, outcome="done", values=values, status=output.get("status"), details=details
    )


def measure(case: Case, tool: str, blank: Measurement, repeats: int) -> Measurement:
    """The fastest of several runs of a short case; a run that goes wrong is never discarded."""
    caps = Caps(blank.cap_seconds, blank.cap_gigabytes)
    tries = []
    for count in range(1, repeats + 1):
        latest = _interpret(case, execute(case.command(tool, caps.gigabytes), caps), blank)
        if latest.outcome != "done" or faults(case.name, {tool: latest}, tool):
            return replace(latest, repeats=count)
        tries.append(latest)
        if latest.seconds >= REPEATED_BELOW_SECONDS:
            break
    return replace(min(tries, key=lambda each: each.seconds), repeats=len(tries))


def warm_up(tools: set[str], caps: Caps) -> None:
    """Fill the caches (bytecode, GAP's workspace, numba's for QICS) on a small problem."""
    commands = [CASES["i3322-2"].command(tool, caps.gigabytes) for tool in PEERS if tool in tools]
    if tools - set(PEERS):
        ours = CASES["i3322-2"].command(OURS, caps.gigabytes)
        commands += [ours, [*ours, "--solver", "qics"]]
    for command in commands:
        execute(command, caps)


def _out_of_reach(case: Case, tool: str, results: Results) -> bool:
    """Whether the tool has just passed a cap on a smaller case of the same family."""
    return any(
        CASES[name].family == case.family
        and CASES[name].size < case.size
        and tool in measured
        and measured[tool].outcome in ("time", "memory")
        for name, measured in results.cases.items()
    )


def _run(chosen: list[Job], options: argparse.Namespace, circumstances: dict) -> Results:
    """Make the measurements, saving each at once; an interruption keeps those already made."""
    run = datetime.now(UTC).isoformat(timespec="seconds")
    results = Results({}, {})
    for name, tool in chosen:
        case = CASES[name]
        print(f"{case.title}: {TOOLS[tool]} ... ", end="", file=sys.stderr, flush=True)
        made = Measurement(run, "skipped", options.cap or case.cap(tool), options.max_memory)
        if not _out_of_reach(case, tool, results):
            made = measure(case, tool, made, options.repeats)
        results = results.adding(name, tool, made, circumstances)
        stored = Results.load(options.results)
        if made.outcome != "skipped" or tool not in stored.cases.get(name, {}):
            stored.adding(name, tool, made, circumstances).save(options.results)
        remarks = dict.fromkeys([tables.duration(made), *faults(name, results.cases[name], tool)])
        print(", ".join(remarks), file=sys.stderr)
    return results


def main() -> int:
    """Run the command."""
    parser = _parser()
    options = parser.parse_args()
    for name in set(options.names) - set(SUITES) - set(CASES):
        parser.error(f"there is no suite or case {name!r}. {parser.epilog}")
    if min(options.threads, options.repeats) < 1:
        parser.error("--threads and --repeats must be at least 1")
    chosen = [job for job in jobs(options.names or SUITES) if job[1] in (options.tool or TOOLS)]
    if not chosen:
        parser.error("none of these tools runs on these cases")
    try:
        Results.load(options.results).save(options.results)
    except (OSError, ValueError) as error:
        parser.error(f"{options.results}: {error}")
    try:
        circumstances = machine.circumstances(options.threads)
    except (OSError, subprocess.CalledProcessError) as error:
        parser.error(str(error))
    if "symnpa" not in circumstances["ours"]:
        parser.error(f"symnpa is not installed for {our_python()}")
    if circumstances["busy_percent"] > BUSY_PERCENT:
        print("Warning: other work is running, so the times will be too long.", file=sys.stderr)

    use_threads(options.threads)
    print("Warming the caches", file=sys.stderr)
    warm_up({tool for _, tool in chosen}, Caps(300, options.max_memory))
    results = _run(chosen, options, circumstances)
    for title, section in tables.SECTIONS.items():
        if text := section(results):
            print(f"\n{title.capitalize()}\n\n{text}")
    return int(any(faults(name, results.cases[name], tool) for name, tool in chosen))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("\nStopped. The finished measurements are saved.", file=sys.stderr)
        sys.exit(130)
