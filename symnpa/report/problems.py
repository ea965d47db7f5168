"""The lines that say which problem a report is about, and the list of named ones."""

from symnpa.algebra import Constraint, Polynomial, Problem
from symnpa.bell.catalogue.entries import entries
from symnpa.bell.inequality import Inequality
from symnpa.report.document import Cell, Document, Fields, Table

_LONGEST = 200
_MOST_TERMS_SHOWN = 2000
_MOST_LISTED = 8


def problem_view(problem: Problem) -> Document:
    rows: list[tuple[str, Cell]] = [("Problem", problem.name)] if problem.name else []
    if isinstance(problem, Inequality):
        remark = "  (the smallest that holds the expression)" if problem.scenario_inferred else ""
        rows.append(("Scenario", f"{problem.scenario}{remark}"))
    else:
        rows.append(("Operators", _shortened(" ".join(problem.algebra.names))))
    rows.append(("Minimise" if problem.minimize else "Maximise", _text(problem, problem.objective)))
    conditions = [constraint_text(problem, c) for c in problem.constraints[:_MOST_LISTED]]
    conditions += [f"{_text(problem, p)} is positive" for p in problem.positives[:_MOST_LISTED]]
    if rest := len(problem.constraints) + len(problem.positives) - len(conditions):
        conditions.append(f"and {rest} more")
    rows += [("" if k else "Subject to", text) for k, text in enumerate(conditions)]
    return Document([Fields(rows)])


def constraint_text(problem: Problem, constraint: Constraint) -> str:
    value = str(constraint.value)
    shown = f"{float(constraint.value):.10g}" if len(value) > 20 else value
    return f"<{_text(problem, constraint.expression)}> {constraint.comparison} {shown}"


def _text(problem: Problem, polynomial: Polynomial) -> str:
    if len(polynomial.terms) > _MOST_TERMS_SHOWN:
        return f"a polynomial of degree {polynomial.degree} with {len(polynomial.terms):,} terms"
    return _shortened(problem.text(polynomial))


def _shortened(text: str) -> str:
    if len(text) <= _LONGEST:
        return text
    cut = max(text.rfind(" + ", 0, _LONGEST), text.rfind(" - ", 0, _LONGEST))
    return text[: cut + 2 if cut > 0 else _LONGEST] + " ..."


def catalogue_view() -> Document:
    rows = [[entry.pattern, f"{entry.description} [{entry.source}]"] for entry in entries()]
    return Document([Table(["name", "inequality and source"], rows, left=(0, 1))])
