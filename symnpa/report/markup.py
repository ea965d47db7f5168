"""Documents as HTML, LaTeX and CSV. Users' names stay text in all three."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

from symnpa.report.document import Cell, Document, Fields, Math, Part, Table

_SYMBOLS = """σ=sigma ω=omega Ω=Omega ρ=rho ψ=psi μ=mu π=pi ζ=zeta ×=times ≤=leq ≥=geq ±=pm √=surd
⟨=langle ⟩=rangle ·=cdot"""
_LATEX = {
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
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def to_html(document: Document) -> str:
    return "\n".join(map(_html_part, document.parts))


def _html_part(part: Part) -> str:
    def row(cells: Iterable[Cell], tags: Iterable[str], left: Sequence[int]) -> str:
        shown = (
            f'<{tag} style="text-align: {"left" if k in left else "right"}">'
            f"{html.escape(str(cell))}</{tag}>"
            for k, (cell, tag) in enumerate(zip(cells, tags, strict=True))
        )
        return f"<tr>{''.join(shown)}</tr>"

    if isinstance(part, Fields):
        rows = [row(cells, ("th", "td"), (0, 1)) for cells in part.rows]
    elif isinstance(part, Table):
        count = len(part.header)
        rows = [f"<caption>{html.escape(part.title)}</caption>"] if part.title else []
        rows.append(row(part.header, ["th"] * count, part.left))
        rows += [row(cells, ["td"] * count, part.left) for cells in part.rows]
    else:
        return f'<p style="white-space: pre-wrap">{html.escape(str(part.content))}</p>'
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return "\n".join(['<table class="tex2jax_ignore mathjax_ignore">', *rows, "</table>"])


def latex_text(text: str) -> str:
    """Plain text, escaped for LaTeX's text mode."""
    return "".join(_LATEX.get(character, character) for character in text)


def to_latex(document: Document) -> str:
    return "\n\n\\medskip\n".join(map(_latex_part, document.parts))


def _latex_part(part: Part) -> str:
    def row(cells: Iterable[Cell]) -> str:
        shown = (f"${c.latex}$" if isinstance(c, Math) else latex_text(str(c)) for c in cells)
        return " & ".join(shown) + r" \\"

    if isinstance(part, Fields):
        title, columns, rows = "", r"lp{0.7\linewidth}", list(map(row, part.rows))
    elif isinstance(part, Table):
        title = f"\\noindent {latex_text(part.title)}\n\n" if part.title else ""
        columns = "".join("l" if k in part.left else "r" for k in range(len(part.header)))
        rows = [r"\hline", row(part.header), r"\hline", *map(row, part.rows), r"\hline"]
    elif isinstance(part.content, Math):
        formula = part.content.latex
        return formula if formula.startswith(r"\begin{align") else f"\\[ {formula} \\]"
    else:
        return "\\noindent " + latex_text(part.content)
    return "\n".join([f"{title}\\noindent\\begin{{tabular}}{{{columns}}}", *rows, r"\end{tabular}"])


def csv_cell(cell: object) -> str:
    """A cell that no spreadsheet runs as a formula: such text gets a leading apostrophe."""
    text = str(cell)
    is_formula = text.lstrip()[:1] in ("=", "+", "-", "@") and not _NUMBER.fullmatch(text)
    return "'" + text if is_formula and text != "-" and not isinstance(cell, Math) else text


def to_csv(document: Document) -> str:
    """The parts in order, with an empty line between them."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    for number, part in enumerate(document.parts):
        rows: Sequence[Sequence[Cell]]
        if isinstance(part, Table):
            rows = [part.header, *part.rows]
        else:
            rows = part.rows if isinstance(part, Fields) else [[part.content]]
        writer.writerows([[]] * (number > 0) + [list(map(csv_cell, row)) for row in rows])
    return file.getvalue()
