"""How results show themselves in a terminal, a notebook or a paper."""

from collections.abc import Sequence
from importlib import import_module


def latex_formula(text: str, names: Sequence[str]) -> str:
    """An expression in operators with these `names`, for LaTeX's math mode."""
    return str(import_module("symnpa.report.formulas").latex_formula(text, names))


class Renderable:
    """A value that `symnpa.report` can lay out.

    The report layer knows the values, and not the reverse: it is looked up by name, on first use.
    """

    def _render(self, style: str) -> str:
        return str(import_module("symnpa.report").render(self, style))

    def __str__(self) -> str:
        return self._render("text")

    def _repr_html_(self) -> str:
        return self._render("html")

    def to_latex(self) -> str:
        """LaTeX source, for a document that loads amsmath."""
        return self._render("latex")

    def to_csv(self) -> str:
        """Comma-separated values."""
        return self._render("csv")
