"""Formulas in lines: as text of 80 columns, and as LaTeX that fits the page of an article."""

import re
from collections.abc import Callable, Iterator, Sequence

from symnpa.report.document import Math, Paragraph
from symnpa.report.formulas import latex_formula
from symnpa.report.latex import latex_width
from symnpa.report.text import WIDTH

KET = "|ψ⟩ = 0"
_INDENT = "    "
_LATEX_LINE = 63
_BREAK = re.compile(r"[(\[{)\]}]|(?<=[^=(,]) (?=[-+≈] |\\approx)|(?<=,) ")


def displayed(formulas: Sequence[str], items: Sequence[str], names: Sequence[str]) -> Paragraph:
    """Each formula starts a line. The `items` follow, as many on a line as fit."""
    lines = [line for formula in formulas for line in _text_lines(formula)]
    lines += _packed(list(map(_text_lines, items)), ",  ", len, WIDTH - 1)
    rows = [row for formula in formulas for row in _latex_lines(formula, names)]
    rows += _packed([_latex_lines(x, names) for x in items], r",\quad ", _width, _LATEX_LINE)
    latex = "\\begin{align*}\n&" + " \\\\\n&".join(rows) + "\n\\end{align*}"
    return Paragraph(Math("\n".join(lines), latex))


def height(paragraph: Paragraph) -> int:
    return str(paragraph.content).count("\n") + 1


def _packed(
    items: Sequence[list[str]], joint: str, width: Callable[[str], float], room: float
) -> list[str]:
    lines: list[str] = []
    is_open = False
    for own in items:
        if is_open and len(own) == 1 and width(lines[-1] + joint + own[0]) <= room:
            lines[-1] += joint + own[0]
        else:
            lines += own
        is_open = len(own) == 1
    return lines


def _text_lines(formula: str) -> list[str]:
    if "[[" in formula and len(formula) > WIDTH:
        return formula.replace("], [", "],\n" + " " * (formula.index("[") + 1) + "[").split("\n")
    first, *rest = _folded(formula, len, WIDTH)
    return [first, *(_INDENT + line for line in rest)]


def _latex_lines(formula: str, names: Sequence[str]) -> list[str]:
    def typeset(text: str) -> str:
        latex = latex_formula(text, names, is_breakable=True).replace(r"\allowbreak ", "")
        return latex if re.match(r"[a-zλ]+\d+ = ", text) else latex.replace(r"\frac", r"\tfrac")

    if matrix := re.fullmatch(r"(\w+) = \[\[(.*)\]\]", formula):
        rows = (" & ".join(map(typeset, row.split(", "))) for row in matrix[2].split("], ["))
        body = r" \\ ".join(rows)
        return [rf"{typeset(matrix[1])} = \begin{{pmatrix}} {body} \end{{pmatrix}}"]
    label, colon, text = formula.removesuffix(KET).rpartition(": ")
    latex = rf"{typeset(label)}\colon {typeset(text)}" if colon else typeset(text)
    latex += r"\,|\psi\rangle = 0" * formula.endswith(KET)
    first, *rest = _folded(latex, _width, _LATEX_LINE)
    lines = [first, *(r"\qquad " + "{}" * (line[0] in "+-") + line for line in rest)]
    return [line.replace(", ", r",\ ") for line in lines]


def _width(latex: str) -> float:
    """A fraction is as wide as its wider part, and so are the two indices of a letter."""

    def wider(match: re.Match[str], share: float) -> str:
        return "0" * round(share * max(latex_width(part or "") for part in match.groups()))

    latex = re.sub(r"\\mapsto|\\approx", "000", latex).replace(", ", ",0")
    latex = re.sub(r"\\sqrt\{([^{}]*)\}", r"M\1", latex.replace(r"\dagger", "{0}"))
    latex = re.sub(r"_\{([^{}]*)\}(?:\^\{([^{}]*)\})?", lambda m: wider(m, 0.9), latex)
    latex = re.sub(r"\^\{([^{}]*)\}", lambda m: wider(m, 0.9), latex)
    return latex_width(re.sub(r"\\t?frac\{([^{}]*)\}\{([^{}]*)\}", lambda m: wider(m, 1), latex))


def _folded(formula: str, width: Callable[[str], float], room: float) -> list[str]:
    """A term is broken only if it is longer than half a line."""
    lines = [""]
    for piece in _pieces(formula, lambda piece: width(piece) <= room / 2):
        longer = f"{lines[-1]} {piece}".lstrip()
        if lines[-1] and width(longer) > room - len(_INDENT) * (len(lines) > 1):
            lines.append(piece)
        else:
            lines[-1] = longer
    return lines


def _pieces(text: str, is_short: Callable[[str], bool]) -> Iterator[str]:
    """Cut at the outermost places first, and never in a short bracket or in braces."""
    places: list[tuple[int, int]] = []
    opened: list[int] = []
    for match in _BREAK.finditer(text):
        if match[0] == " ":
            places.append((len(opened), match.start()))
        elif match[0] in "([{":
            opened.append(match.start())
        elif opened:
            start = opened.pop()
            if match[0] == "}" or is_short(text[start : match.end()]):
                places = [place for place in places if place[1] < start]
    if is_short(text) or not places:
        yield text
        return
    cuts = [place for depth, place in places if depth == min(places)[0]]
    for start, end in zip([-1, *cuts], [*cuts, len(text)], strict=True):
        yield from _pieces(text[start + 1 : end], is_short)
