"""Formulas in lines: as text of 80 columns, and as LaTeX that fits the page of an article."""

import re
from collections.abc import Callable, Iterator, Sequence

from symnpa.report.document import Math, Paragraph
from symnpa.report.formulas import latex_formula
from symnpa.report.latex import latex_width
from symnpa.report.text import WIDTH

KET = "|ψ⟩ = 0"
_INDENT = "    "
_LATEX_LINE = 60
_TEXT_BREAK = re.compile(r"[(\[)\]]|(?<=[^=(,]) (?=[-+≈] )|(?<=,) ")
_LATEX_BREAK = re.compile(r"[({})]|(?<=[^=(,]) (?=[-+] |\\approx)|(?<=,) ")


def displayed(formulas: Sequence[str], items: Sequence[str], names: Sequence[str]) -> Paragraph:
    """Each formula starts a line. The `items` follow, as many on a line as fit."""
    lines = [line for formula in formulas for line in _text_lines(formula)]
    lines += _packed(list(map(_text_lines, items)), ",  ", len, WIDTH - 1)
    rows = [row for formula in formulas for row in _latex_lines(formula, names)]
    rows += _packed([_latex_lines(x, names) for x in items], r",\quad ", latex_width, _LATEX_LINE)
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
    first, *rest = _folded(formula, _TEXT_BREAK, len, WIDTH, len(_INDENT))
    return [first, *(_INDENT + line for line in rest)]


def _latex_lines(formula: str, names: Sequence[str]) -> list[str]:
    def typeset(text: str) -> str:
        return latex_formula(text, names, is_breakable=True).replace(r"\allowbreak ", "")

    if matrix := re.fullmatch(r"(\w+) = \[\[(.*)\]\]", formula):
        rows = (" & ".join(map(typeset, row.split(", "))) for row in matrix[2].split("], ["))
        body = r" \\ ".join(rows)
        return [rf"{typeset(matrix[1])} = \begin{{pmatrix}} {body} \end{{pmatrix}}"]
    label, colon, text = formula.removesuffix(KET).rpartition(": ")
    latex = rf"{typeset(label)}\colon {typeset(text)}" if colon else typeset(text)
    latex += r"\,|\psi\rangle = 0" * formula.endswith(KET)
    first, *rest = _folded(latex, _LATEX_BREAK, latex_width, _LATEX_LINE, 4)
    lines = [first, *(r"\qquad " + "{}" * (line[0] in "+-") + line for line in rest)]
    return [line.replace(", ", r",\ ") for line in lines]


def _folded(
    formula: str, breaks: re.Pattern[str], width: Callable[[str], float], room: float, indent: int
) -> list[str]:
    """A bracket is broken only if it is longer than half a line, and braces never."""
    lines = [""]
    for piece in _pieces(formula, breaks, lambda piece: width(piece) <= room / 2):
        longer = f"{lines[-1]} {piece}".lstrip()
        if lines[-1] and width(longer) > room - indent * (len(lines) > 1):
            lines.append(piece)
        else:
            lines[-1] = longer
    return lines


def _pieces(text: str, breaks: re.Pattern[str], is_short: Callable[[str], bool]) -> Iterator[str]:
    spaces, depth, braces = [], 0, 0
    for match in breaks.finditer(text):
        depth += (match[0] in "([") - (match[0] in ")]")
        braces += (match[0] == "{") - (match[0] == "}")
        spaces += [(depth, match.start())] * (match[0] == " " and not braces)
    if is_short(text) or not spaces:
        yield text
        return
    cuts = [place for depth, place in spaces if depth == min(spaces)[0]]
    for start, end in zip([-1, *cuts], [*cuts, len(text)], strict=True):
        yield from _pieces(text[start + 1 : end], breaks, is_short)
