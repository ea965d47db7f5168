"""The lines that say which problem a report is about, and the list of named ones."""

import itertools
import re

from symnpa.algebra import Constraint, Polynomial, Problem
from symnpa.bell.catalogue.entries import entries
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.report.applications.steering import system_rows
from symnpa.report.document import SHOW_ALL, Cell, Document, Expression, Fields, Table
from symnpa.report.figures import network_text
from symnpa.report.formulas import pieces

_LONGEST = 1500
_LONGEST_START = 200
_MOST_TERMS_SHOWN = 2000
_MOST_LISTED = 8


def problem_view(problem: Problem) -> Document:
    rows: list[tuple[str, Cell]] = [("Problem", problem.name)] if problem.name else []
    network = []
    if isinstance(problem, NetworkProblem):
        network = [("Network", network_text(**problem.inflation.network.keys))]
        problem = problem.inequality
    if isinstance(problem, Inequality):
        remark = "  (the smallest that holds the expression)" if problem.scenario_inferred else ""
        rows.append(("Scenario", f"{problem.scenario}{remark}"))
        rows += network
    else:
        names = (problem.algebra.stated or problem.algebra).names
        rows.append(("Operators", operator_list(names if SHOW_ALL.get() else _first(names))))
        rows += system_rows(problem.algebra)
    direction = "Minimise" if problem.minimize else "Maximise"
    lines = re.split(r"(?<=,) (?=with )", _text(problem, problem.objective))
    rows += [("" if k else direction, _cell(problem, line)) for k, line in enumerate(lines)]
    most = None if SHOW_ALL.get() else _MOST_LISTED
    conditions: list[Cell] = [constraint_cell(problem, c) for c in problem.constraints[:most]]
    for positive in problem.positives[:most]:
        conditions.append(_cell(problem, f"{_text(problem, positive, True)} is positive"))
    if rest := len(problem.constraints) + len(problem.positives) - len(conditions):
        conditions.append(f"and {rest} more")
    rows += [("" if k else "Subject to", text) for k, text in enumerate(conditions)]
    if (hamiltonian := problem.ground_state_of) is not None:
        own = "the objective" if problem.minimize else "minus the objective"
        rows.append(
            (
                "Ground state of",
                own
                if problem._is_ground_energy
                else _cell(problem, _text(problem, hamiltonian, True)),
            )
        )
    return Document([Fields(rows)])


def stated_view(problem: Problem) -> Document:
    """A problem on its own, with the bound that its source states."""
    bound = getattr(problem, "claimed_bound", None)
    rows = [("Stated bound", Expression(str(bound)))] * (bound is not None)
    return problem_view(problem) + Document([Fields(rows)])


def operator_list(names: tuple[str, ...]) -> Expression:
    return Expression(" ".join(names), names, is_list=True)


def _first(names: tuple[str, ...]) -> tuple[str, ...]:
    count = _fitting(list(names))
    return names if count == len(names) else (*names[:count], "...")


def constraint_cell(problem: Problem, constraint: Constraint) -> Expression:
    value = str(constraint.value)
    shown = f"{float(constraint.value):.10g}" if len(value) > 20 else value
    if isinstance(problem, Inequality):
        number = constraint.expression.coerce(constraint.value)
        shown = problem._given_text(number) if number in problem._records else shown
    text = _text(problem, constraint.expression)
    is_expectation = re.search(r"<|\bP\([0-9]+ ", text)
    return _cell(
        problem, f"{text if is_expectation else f'<{text}>'} {constraint.comparison} {shown}"
    )


def _cell(problem: Problem, text: str) -> Expression:
    return Expression(text, () if isinstance(problem, Inequality) else problem.algebra.names)


def _text(problem: Problem, polynomial: Polynomial, as_operator: bool = False) -> str:
    written = problem._records.get(polynomial) if isinstance(problem, Inequality) else None
    if isinstance(problem, Inequality) and written and not as_operator:
        return written.formula or _shortened(written.text(problem.scenario))
    if len(polynomial.terms) > _MOST_TERMS_SHOWN and not SHOW_ALL.get():
        return f"a polynomial of degree {polynomial.degree} with {len(polynomial.terms):,} terms"
    return _shortened(problem.text(polynomial))


def _shortened(text: str) -> str:
    terms = pieces(text)
    count = len(terms) if SHOW_ALL.get() else _fitting(terms)
    if count == len(terms):
        return text
    return f"{' '.join(terms[:count])} + ... and {len(terms) - count:,} more terms"


def _fitting(parts: list[str]) -> int:
    """How many parts to show: all that a reader could check, or else just the start."""
    ends = list(itertools.accumulate(len(part) + 1 for part in parts))
    if not ends or ends[-1] <= _LONGEST:
        return len(parts)
    return max(1, sum(end <= _LONGEST_START for end in ends))


def catalogue_view() -> Document:
    rows = [[entry.pattern, f"{entry.description} [{entry.source}]"] for entry in entries()]
    return Document([Table(["name", "inequality and source"], rows, left=(0, 1))])
