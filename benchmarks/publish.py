"""Write the measured tables into docs/reference/performance.md, and draw its plot."""

import argparse
import re
from pathlib import Path

from harness.cases import CASES, FOLDER, OURS, TOOLS
from harness.results import DEFAULT_FILE, Results, faults
from harness.tables import SECTIONS
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

FAMILIES = {
    "CGLMP": ("CGLMP, level 1+AB", "outcomes"),
    "I3322": ("I3322", "level"),
    "Mermin": ("Mermin, level local", "parties"),
}
QUANTITIES = {"seconds": "time (s)", "gigabytes": "peak memory (GB)"}
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#777777")


def filled(page: str, results: Results) -> str:
    """The page with each table between `<!-- begin NAME -->` and `<!-- end NAME -->`."""
    for name, section in SECTIONS.items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        span = re.search(f"{begin}(.*){end}", page, re.DOTALL)
        if span is None:
            raise ValueError(f"the page lacks the markers {begin} and {end}")
        text = section(results) or "Not measured."
        page = f"{page[: span.start(1)]}\n\n{text}\n\n{page[span.end(1) :]}"
    return page


def _curve(results: Results, family: str, tool: str, quantity: str) -> dict[int, float]:
    """The quantity by size, over the cases that the tool finished with the right value."""
    return {
        case.size: getattr(measured[tool], quantity)
        for name, case in CASES.items()
        if case.family == family
        and tool in (measured := results.cases.get(name, {}))
        and measured[tool].outcome == "done"
        and not faults(name, measured, tool)
    }


def plot(results: Results) -> Figure:
    """Time above and memory below, for each family."""
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    rows = figure.subplots(len(QUANTITIES), len(FAMILIES), sharex="col", sharey="row")
    lines = {}
    for row, (quantity, unit) in zip(rows, QUANTITIES.items(), strict=True):
        row[0].set(ylabel=unit, yscale="log")
        row[0].yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        row[0].yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        row[0].yaxis.set_minor_formatter(NullFormatter())
        for axes, family in zip(row, FAMILIES, strict=True):
            axes.grid(alpha=0.3)
            axes.spines[["top", "right"]].set_visible(False)
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
            for tool, colour, marker in zip(TOOLS, COLOURS, "os^Dv", strict=True):
                if curve := _curve(results, family, tool, quantity):
                    style = {"color": colour, "marker": marker, "ls": "-" if tool == OURS else "--"}
                    (lines[TOOLS[tool]],) = axes.plot(list(curve), list(curve.values()), **style)
    for top, bottom, (title, size) in zip(*rows, FAMILIES.values(), strict=True):
        top.set_title(title)
        bottom.set_xlabel(size)
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=5, frameon=False)
    return figure


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, default=DEFAULT_FILE, metavar="FILE")
    parser.add_argument("--docs", type=Path, default=FOLDER.parent / "docs", metavar="FOLDER")
    options = parser.parse_args()
    page = options.docs / "reference" / "performance.md"
    image = options.docs / "images" / "performance.png"
    try:
        results = Results.load(options.results)
        if not results.cases:
            parser.error(f"{options.results} holds no measurements; run benchmarks/run first")
        page.write_text(filled(page.read_text(), results))
    except (OSError, ValueError) as error:
        parser.error(str(error))
    image.parent.mkdir(exist_ok=True)
    plot(results).savefig(image, dpi=130)


if __name__ == "__main__":
    main()
