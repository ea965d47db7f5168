"""Documents as HTML and CSV. Users' names stay text in both."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence

from symnpa.report.document import Cell, Document, Expression, Fields, Math, Part, Table
from symnpa.report.formulas import latex_pieces, typeset

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def to_html(document: Document) -> str:
    return "\n".join(map(_html_part, document.parts))


def _html_part(part: Part) -> str:
    def row(cells: Iterable[Cell], tags: Iterable[str], left: Sequence[int]) -> str:
        shown = (
            f'<{tag} style="text-align: {"left" if k in left else "right"}">'
            f"{_html_cell(cell, isinstance(part, Table))}</{tag}>"
            for k, (cell, tag) in enumerate(zip(cells, tags, strict=True))
        )
        return f"<tr>{''.join(shown)}</tr>"

    if isinstance(part, Fields):
        rows = [row(cells, ("th", "td"), (0, 1)) for cells in part.rows]
    elif isinstance(part, Table):
        count = len(part.header)
        rows = [f"<caption>{_html_text(part.title)}</caption>"] if part.title else []
        rows.append(row(part.header, ["th"] * count, part.left))
        rows += [row(cells, ["td"] * count, part.left) for cells in part.rows]
    elif isinstance(part.content, Math):
        return f"<div>$${html.escape(part.content.latex)}$$</div>"
    else:
        return f'<p style="white-space: pre-wrap">{_html_text(part.content)}</p>'
    return "\n".join(["<table>", *rows, "</table>"])


def _html_cell(cell: Cell, in_table: bool) -> str:
    """A table's symbols stay in Unicode: MathJax would take minutes for a character table."""
    if isinstance(cell, Expression):
        runs = typeset(cell)
        shown = "".join(_html_math(run) if is_math else _html_text(run) for is_math, run in runs)
        return f'<span title="{html.escape(cell.text)}">{shown}</span>' if cell.is_answer else shown
    if isinstance(cell, Math) and not in_table:
        return _html_math(cell.latex)
    return _html_text(str(cell))


def _html_math(formula: str) -> str:
    """MathJax breaks no lines, so each term is a formula, and the browser breaks between them."""
    terms = (piece.replace(r"\allowbreak ", "") for piece in latex_pieces(formula))
    return " ".join(
        f"${'{}' * (k > 0 and term[1:2] == ' ')}{html.escape(term)}$"
        for k, term in enumerate(terms)
    )


def _html_text(text: str) -> str:
    """The classes keep MathJax from reading a name with dollar signs as a formula."""
    shown = html.escape(text)
    is_risky = "$" in text or "\\" in text
    return f'<span class="tex2jax_ignore mathjax_ignore">{shown}</span>' if is_risky else shown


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
