"""Documents as LaTeX that fits the page of an article, and needs amsmath only."""

import itertools
import re
from collections.abc import Iterator, Sequence

from symnpa.report.document import Cell, Document, Expression, Fields, Math, Part, Table, panels
from symnpa.report.formulas import latex_pieces, typeset

_SYMBOLS = """σ=sigma ω=omega Ω=Omega ρ=rho ψ=psi μ=mu π=pi ζ=zeta ×=times ≤=leq ≥=geq ±=pm √=surd
⟨=langle ⟩=rangle ·=cdot"""
_ESCAPES = {
    **{c: "\\" + c for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"$\\{name}$" for c, name in (pair.split("=") for pair in _SYMBOLS.split())},
    "⋊": r"$:$",
    "−": "$-$",
    "…": r"\dots{}",
}
# Widths are estimated in digits, which are 5 pt wide.
_PAGE = 68
_GAP = 2.4
_FIELD = 0.7
_MOST_LINES = 30


def latex_text(text: str) -> str:
    """Plain text, escaped for LaTeX's text mode."""
    return "".join(_ESCAPES.get(character, character) for character in text).replace("--", "-{}-")


def latex_width(formula: str) -> float:
    """Roughly how wide a formula is set."""
    formula = re.sub(r"\\(?:allowbreak|left|right|math..|operatorname)", "", formula)
    formula = re.sub(r"\\frac\{[^{}]*\}", "", formula)
    formula = re.sub(r"\\(cos|sin|tan|exp)|\\[A-Za-z]+", lambda m: m[1] or "M", formula)
    widths = {**dict.fromkeys("{}_^ ", 0.0), **dict.fromkeys("+-=", 2.5)}
    return sum(widths.get(c, 1.6 if c.isupper() else 1) for c in formula)


def filled(formula: str, room: float) -> list[str]:
    """The formula in parts that are at most this wide, unless a single term is wider."""
    lines: list[list[str]] = [[]]
    used = 0.0
    for piece in latex_pieces(formula):
        used += (width := latex_width(piece))
        if used > room and lines[-1]:
            lines.append([])
            used = width
        lines[-1].append(piece)
    return [" ".join(line) for line in lines]


def to_latex(document: Document) -> str:
    return "\n\n\\medskip\n".join(filter(None, map(_part, document.parts)))


def _part(part: Part) -> str:
    if isinstance(part, Fields):
        rows = [
            [latex_text(name) if k == 0 else rf"\phantom{{{latex_text(name)}}}", text]
            for name, cell in part.rows
            for k, text in enumerate(_paragraphs(cell))
        ]
        answers = (c for _, c in part.rows if isinstance(c, Expression) and c.is_answer)
        return "".join(f"% {answer}\n" for answer in answers) + _tabulars("l", rows, _FIELD)
    if isinstance(part, Table):
        title = f"\\noindent {latex_text(part.title)}\n\n" if part.title else ""
        return title + "\n\n\\medskip\n".join(_panels(part))
    if not isinstance(part.content, Math):
        return "\\noindent " + _cell(part.content)
    formula = part.content.latex
    if not formula.startswith(r"\begin{align"):
        return f"\\[ {formula} \\]"
    return f"{{\\allowdisplaybreaks\n{formula}}}" if formula.count("\n") > 8 else formula


def _cell(cell: Cell) -> str:
    if isinstance(cell, Expression):
        runs = typeset(cell)
        return "".join(_inline(run) if is_math else latex_text(run) for is_math, run in runs)
    if isinstance(cell, Math):
        return f"${cell.latex}$"
    return re.sub(r"\A-(?=[0-9.])", "$-$", latex_text(str(cell)))


def _inline(formula: str) -> str:
    """TeX breaks no line at a comma in a formula, so each item of a list is one, whole if short."""
    items = "".join(p + ("\n" if p[-1:] == "," else " ") for p in latex_pieces(formula))
    if "\n" not in items or r"\langle" in formula:
        return f"${formula}$"
    return ", ".join(
        f"${{{item}}}$" if " " in item and latex_width(item) < _PAGE / 3 else f"${item}$"
        for item in items.strip().split(",\n")
    )


def _paragraphs(cell: Cell) -> list[str]:
    """A row cannot pass the end of a page, so a long formula takes several."""
    text = _cell(cell)
    room = _PAGE * _FIELD * _MOST_LINES / 2
    if not isinstance(cell, Expression) or _width(text) <= room:
        return [text]
    rows = [""]
    for is_math, run in typeset(cell):
        first, *rest = filled(run, room) if is_math else [""]
        rows[-1] += _inline(first.rstrip(",")) if is_math else latex_text(run)
        for before, part in itertools.pairwise([first, *rest]):
            rows[-1] += "," * before.endswith(",")
            rows.append(_inline("{}" * (part[1:2] == " ") + part.rstrip(",")))
    return rows


def _width(text: str) -> float:
    return sum(latex_width(run) if k % 2 else len(run) for k, run in enumerate(text.split("$")))


def _panels(table: Table) -> Iterator[str]:
    """Columns that do not fit go into further panels. A last one of words or formulas is folded."""
    header, *rows = ([*map(_cell, row)] for row in (table.header, *table.rows))
    widths = [max(map(_width, column)) for column in zip(header, *rows, strict=True)]
    last = len(widths) - 1
    free = _PAGE - sum(widths[:last]) - _GAP * len(widths)
    is_folded = last in table.left and _PAGE / 4 < free < widths[last]
    for columns in [range(len(widths))] if is_folded else panels(table, widths, _GAP, _PAGE):
        kinds = "".join("l" if k in table.left else "r" for k in columns)
        head, *body = ([row[k] for k in columns] for row in (header, *rows))
        yield _tabulars(kinds[: -1 if is_folded else None], body, is_folded * free / _PAGE, head)


def _tabulars(kinds: str, rows: list[list[str]], share: float, header: Sequence[str] = ()) -> str:
    """One tabular, or several where it would not fit a page.

    A `share` of the line goes to one more column, in which lines break.
    """

    def line(row: Sequence[str]) -> str:
        if share and _width(row[-1]) > 0.8 * share * _PAGE:
            return " & ".join([*row[:-1], rf"\raggedright {row[-1]} \tabularnewline"])
        return " & ".join(row) + r" \\"

    pages: list[list[str]] = [[]]
    used = 0.0
    for row in rows:
        height = 1 + (_width(row[-1]) // (share * _PAGE) if share else 0)
        used += height
        if used > _MOST_LINES and pages[-1]:
            pages.append([])
            used = height
        pages[-1].append(line(row))
    kinds += rf"p{{{share:.2g}\linewidth}}" * bool(share)
    top, bottom = ([r"\hline", line(header), r"\hline"], [r"\hline"]) if header else ([], [])
    return "\n\n".join(
        "\n".join([rf"\noindent\begin{{tabular}}{{{kinds}}}", *top, *p, *bottom, r"\end{tabular}"])
        for p in pages
        if p or header
    )
