"""Measurements, the check of their values, and the JSON file that gathers them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from harness.cases import CASES, FOLDER, OURS, PEERS

DEFAULT_FILE = FOLDER / "results.json"
FORMAT_VERSION = 1
OUR_TOLERANCE, PEER_TOLERANCE = 1e-6, 1e-5


@dataclass(frozen=True)
class Measurement:
    """One tool on one case.

    `outcome` is "done" or "failed"; "time" or "memory" if it passed that cap; "refused" if symnpa
    foresaw passing the memory cap; "skipped" if a smaller case of its family passed a cap.
    """

    run: str
    outcome: str
    cap_seconds: float
    cap_gigabytes: float
    seconds: float = 0.0
    gigabytes: float = 0.0
    repeats: int = 0
    values: list[float] = field(default_factory=list)
    status: str | None = None
    details: dict[str, Any] = field(default_factory=dict)


def distance(values: Sequence[float], others: Sequence[float]) -> float:
    """The largest difference between corresponding values."""
    return max(abs(a - b) for a, b in zip(values, others, strict=True))


def faults(name: str, measured: dict[str, Measurement], tool: str) -> list[str]:
    """What is wrong with the answer of `tool` to a case; passing a cap is no fault."""
    measurement, ours = measured[tool], measured.get(OURS)
    if measurement.outcome != "done":
        return ["failed"] * (measurement.outcome == "failed")
    found = []
    if tool not in PEERS and measurement.status not in (None, "optimal"):
        found.append(f"status {measurement.status}")
    standards = {"the reference": CASES[name].expected}
    if ours and ours.outcome == "done":
        standards["symnpa"] = tuple(ours.values)
    tolerance = max(PEER_TOLERANCE if tool in PEERS else OUR_TOLERANCE, CASES[name].tolerance)
    for source, values in standards.items():
        if not all(
            abs(a - b) <= tolerance for a, b in zip(measurement.values, values, strict=True)
        ):
            found.append(f"differs from {source}")
    return found


@dataclass(frozen=True)
class Results:
    """The latest measurement of each case by each tool, and the circumstances of each run."""

    runs: dict[str, dict[str, Any]]
    cases: dict[str, dict[str, Measurement]]

    @classmethod
    def load(cls, path: Path) -> "Results":
        """The file's results; none, if there is no file yet."""
        if not path.exists():
            return cls({}, {})
        stored = json.loads(path.read_text())
        if not isinstance(stored, dict) or stored.get("version") != FORMAT_VERSION:
            raise ValueError(f"not a results file of version {FORMAT_VERSION}")
        cases = {
            name: {tool: Measurement(**fields) for tool, fields in tools.items()}
            for name, tools in stored["cases"].items()
        }
        return cls(stored["runs"], cases)

    def adding(
        self, name: str, tool: str, measurement: Measurement, circumstances: dict[str, Any]
    ) -> "Results":
        """These results with one measurement added or replaced, and only the runs still in use."""
        cases = self.cases | {name: self.cases.get(name, {}) | {tool: measurement}}
        runs = self.runs | {measurement.run: circumstances}
        used = {each.run for tools in cases.values() for each in tools.values()}
        return Results({run: runs[run] for run in sorted(used)}, cases)

    def save(self, path: Path) -> None:
        """Replace the file in one step, so that an interruption cannot damage it."""
        draft = path.with_name(path.name + ".new")
        draft.write_text(json.dumps({"version": FORMAT_VERSION} | asdict(self), indent=1) + "\n")
        draft.replace(path)
