"""Pictures, drawn with the optional matplotlib."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symnpa.api.relaxations import Result
from symnpa.bell.scenario import PARTY_NAMES, scenario_of
from symnpa.errors import InputError
from symnpa.groups.permutations import Permutation, cycles
from symnpa.limits import require_memory
from symnpa.report.relaxations import value_text
from symnpa.report.text import folded
from symnpa.symmetry.group import SymmetryGroup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from symnpa.applications.curves import Curve

_INK, _ACCENT = "#333333", "#c2410c"


def _figure(width: float, height: float) -> Any:
    """A figure that pyplot does not track, and that a notebook shows."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError('pictures need matplotlib: install symnpa with the extra "plot"') from None

    class Picture(Figure):
        def _repr_png_(self) -> bytes:
            self.savefig(file := io.BytesIO(), format="png")
            return file.getvalue()

    return Picture(figsize=(width, height), dpi=110, layout="constrained")


def plot_tree(group: SymmetryGroup, element: str | Permutation | None = None) -> Figure:
    """The scenario tree with arrows for an `element` of the `group`, or its first generator."""
    scenario = scenario_of(group.algebra)
    if scenario is None:
        raise InputError("only a Bell problem has a scenario tree")
    if element is None:
        element = group.generator_names[0] if group.generators else "1"
    g, leaves, tree = group.element(element), scenario.leaves, scenario.tree()
    operators = [scenario.projector(party, a, x) for party, x, a in leaves]
    place = {operator: k for k, operator in enumerate(operators)}
    if any(group.apply(g, operator) not in place for operator in operators):
        raise InputError("this symmetry is not a relabelling")
    moves = tuple(place[group.apply(g, operator)] for operator in operators)
    across = {
        node: np.mean([k for k, leaf in enumerate(leaves) if leaf[: len(node)] == node])
        for node in tree
    }
    figure = _figure(min(4 + 0.35 * len(leaves), 24), 4.8)
    axes = figure.subplots()
    for parent, child in tree.edges:
        axes.plot([across[parent], across[child]], [3 - len(parent), 3 - len(child)], "0.7", lw=1)
    for node in filter(None, tree):
        name = (
            str(node[2]) if len(node) == 3 else PARTY_NAMES[node[0]] + "".join(map(str, node[1:]))
        )
        circle = {"boxstyle": "circle", "fc": "white", "ec": _INK}
        axes.text(across[node], 3 - len(node), name, ha="center", va="center", size=9, bbox=circle)
    angles = np.linspace(0, np.pi, 60)
    for number, cycle in enumerate(cycles(moves)):
        for source in cycle:
            step, colour = moves[source] - source, f"C{number % 10}"
            depth = (0.25 + 1.8 * abs(step) / len(leaves)) * (1 if step > 0 else 0.85)
            x = source + 0.12 + (step - 0.24) * (1 - np.cos(angles)) / 2
            y = -0.22 - depth * np.sin(angles)
            axes.plot(x[:-1], y[:-1], colour, lw=1.2)
            arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (x[-1], y[-1]), (x[-3], y[-3]), arrowprops=arrow)
    name = f"{element} = " if isinstance(element, str) else ""
    axes.set_title(folded(name + group.describe(g)), size=9, parse_math=False)
    axes.axis("off")
    return figure


def plot_blocks(result: Result) -> Figure:
    """The moment matrix of a `result`, before and after block-diagonalisation."""
    relaxation = result.relaxation
    require_memory(200 * relaxation.sequence_length**2, "drawing the unreduced moment matrix")
    figure = _figure(9, 4.6)
    before, after = figure.subplots(1, 2)
    n, whole = relaxation.sequence_length, abs(result.moment_matrix())
    pairs = [
        (b, z)
        for b, z in zip(relaxation.blocks, result.moment_blocks, strict=True)
        if b.weight is None
    ]
    reduced, start = np.full((n, n), np.nan), 0
    for block, z in sorted(pairs, key=lambda pair: (pair[0].dimension, -pair[0].size)):
        edges = start - 0.5 + block.size * np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
        after.plot(*edges, _ACCENT, lw=1.4, clip_on=False)
        for _ in range(
            block.dimension * (2 if relaxation.is_real and block.type == "complex" else 1)
        ):
            reduced[start : start + block.size, start : start + block.size] = abs(z)
            start += block.size
    largest = max(block.size for block, _ in pairs)
    titles = (
        f"Moment matrix: {len(whole)} × {len(whole)}, {relaxation.moments:,} moments",
        f"{len(pairs)} distinct blocks up to {largest} × {largest}, "
        f"{relaxation.variables:,} variables",
    )
    for axes, matrix, title in zip((before, after), (whole, reduced), titles, strict=True):
        shade = 0.15 + np.sqrt(matrix / np.nanmax(matrix))
        axes.imshow(shade, cmap="Blues", vmin=0, vmax=1.15, interpolation="nearest")
        axes.set(xticks=[], yticks=[])
        axes.set_title(title, size=11)
    figure.suptitle(_heading(result, f"level {relaxation.level}"), parse_math=False)
    figure.supxlabel("Darker is larger in size. Only the outlined blocks go to the solver.", size=9)
    return figure


def plot_levels(results: Sequence[Result]) -> Figure:
    """The bounds in the `results` of one problem at several levels."""
    if not results:
        raise InputError("give at least one result")
    figure = _figure(max(5, 1.3 * len(results)), 3.8)
    axes = figure.subplots()
    values = [np.nan if result.value is None else result.value for result in results]
    axes.plot(values, "o-", color=_ACCENT)
    names = []
    for k, result in enumerate(results):
        remark = "" if result.status == "optimal" else f"\n{result.status}"
        names.append(f"{result.relaxation.level}{remark}")
        if result.value is not None:
            text = value_text(result)
            axes.annotate(text, (k, result.value), (4, 7), textcoords="offset points", size=9)
    direction = "lower" if results[0].relaxation.problem.minimize else "upper"
    axes.set_xticks(range(len(results)), names)
    axes.set(xlabel="level", ylabel=f"{direction} bound", xlim=(-0.3, len(results) - 0.2))
    axes.margins(y=0.15)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(_heading(results[0], "bounds by level"), parse_math=False)
    return figure


def plot_curve(curve: Curve) -> Figure:
    """The bounds of a `curve`, and its threshold."""
    figure = _figure(6, 4)
    axes = figure.subplots()
    rows = sorted(curve.rows(), key=lambda row: row[curve.parameter])
    for key, colour in zip(curve.quantities[::-1], (_ACCENT, _INK), strict=False):
        points = [(row[curve.parameter], row[key]) for row in rows]
        axes.plot(*zip(*points, strict=True), "o-", color=colour, ms=4, label=key.replace("_", " "))
    if curve.threshold is not None:
        axes.axhline(0, color="0.7", lw=1, zorder=0)
        label = f"threshold {curve.threshold:.9g}"
        axes.plot(curve.threshold, 0, "D", color=_ACCENT, mfc="white", label=label)
    axes.set(xlabel=curve.parameter, ylabel="lower bound")
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure


def save_figure(figure: Figure, path: str) -> None:
    try:
        figure.savefig(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {error}") from None


def _heading(result: Result, text: str) -> str:
    return ", ".join(filter(None, (result.relaxation.problem.name, text)))
