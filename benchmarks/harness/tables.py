"""The results as Markdown tables, aligned so that they read well on a terminal too."""

from collections.abc import Callable, Iterable, Iterator

from harness.cases import CASES, OURS, TOOLS, Case
from harness.results import Measurement, Results, distance, faults

Measured = dict[str, Measurement]
APART = "†"


def _number(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def duration(measurement: Measurement) -> str:
    """The time taken, or why there is none."""
    return {
        "done": f"{_number(measurement.seconds)} s",
        "time": f"> {measurement.cap_seconds:g} s",
        "memory": f"> {measurement.cap_gigabytes:g} GB",
        "refused": f"> {measurement.cap_gigabytes:g} GB (refused)",
        "skipped": "not run",
        "failed": "failed",
    }[measurement.outcome]


def _memory(measurement: Measurement) -> str:
    if measurement.outcome not in ("done", "time"):
        return ""
    return "≥ " * (measurement.outcome == "time") + f"{measurement.gigabytes:.2f} GB"


def _deviation(case: Case, measured: Measured, tool: str) -> str:
    if measured[tool].outcome != "done":
        return ""
    deviation = f"{distance(measured[tool].values, case.expected):.0e}"
    return ", ".join([deviation, *(f"**{fault}**" for fault in faults(case.name, measured, tool))])


def _least_seconds(measurement: Measurement) -> float | None:
    """The time that the tool needs at least, if that is known."""
    return {"done": measurement.seconds, "time": measurement.cap_seconds}.get(measurement.outcome)


def _ratio(ours: Measurement | None, rival: Measurement) -> str:
    seconds = _least_seconds(rival)
    if ours is None or ours.outcome != "done" or seconds is None:
        return ""
    ratio = "> " * (rival.outcome == "time") + f"{_number(seconds / ours.seconds)}×"
    return ratio + APART * (ours.run != rival.run)


def _table(header: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    text = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
    return text + f"\n\n{APART} The two sides were measured in different runs." * (APART in text)


def _measured(results: Results) -> Iterator[tuple[Case, Measured]]:
    return ((case, results.cases[name]) for name, case in CASES.items() if name in results.cases)


def _by_tool(chosen: Iterable[tuple[Case, Measured]]) -> str:
    rows = [
        [
            case.title,
            label,
            duration(measured[tool]),
            "" if tool == OURS else _ratio(measured.get(OURS), measured[tool]),
            _memory(measured[tool]),
            _deviation(case, measured, tool),
        ]
        for case, measured in chosen
        for tool, label in TOOLS.items()
        if tool in measured
    ]
    return _table(["problem", "tool", "time", "ratio", "memory", "deviation"], rows)


def _peers(results: Results) -> str:
    return _by_tool(
        (case, measured)
        for case, measured in _measured(results)
        if case.family and set(measured) != {OURS}
    )


def _other(results: Results) -> str:
    return _by_tool((case, measured) for case, measured in _measured(results) if not case.family)


def _growth(results: Results) -> str:
    rows = []
    for case, measured in _measured(results):
        if case.family and (ours := measured.get(OURS)):
            sizes = [ours.details.get(key) for key in ("group_order", "variables")]
            sizes.append(max(ours.details.get("blocks") or [None]))
            cells = ["" if size is None else f"{size:,}" for size in sizes]
            outcome = duration(ours), _memory(ours), _deviation(case, measured, OURS)
            rows.append([case.title, *cells, *outcome])
    header = ["problem", "group order", "variables", "largest block", "time", "memory", "deviation"]
    return _table(header, rows)


def _stages(results: Results) -> str:
    timed = [
        (case, measured[OURS])
        for case, measured in _measured(results)
        if OURS in measured and measured[OURS].details.get("stages")
    ]
    names = list(dict.fromkeys(name for _, ours in timed for name in ours.details["stages"]))
    rows = []
    for case, ours in timed:
        stages = ours.details["stages"]
        cells = [f"{stages[name]:.2f}" if name in stages else "" for name in names]
        rest = ours.seconds - sum(stages.values())
        rows.append([case.title, str(ours.details.get("solver", "")), *cells, f"{rest:.2f}"])
    return _table(["problem", "solved by", *names, "other"], rows)


def _machine(results: Results) -> str:
    descriptions = []
    for run in results.runs.values():
        ours, peers = (
            ", ".join(f"{name} {version}" for name, version in run[side].items())
            for side in ("ours", "peers")
        )
        descriptions.append(
            f"- Machine: {run['processor']}, {run['threads']} of {run['cores']} cores, "
            f"{run['gigabytes']} GB, {run['system']}.\n- Ours: {ours}.\n- Peers: {peers}."
        )
    return "\n\n".join(dict.fromkeys(descriptions))


SECTIONS: dict[str, Callable[[Results], str]] = {
    "peers": _peers,
    "growth": _growth,
    "other": _other,
    "stages": _stages,
    "machine": _machine,
}
