"""The views of a self-test, and of the statement that its certificate proves."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, Protocol

from symnpa.numbers.algebraic import joined
from symnpa.report.assumptions import measurement_rows
from symnpa.report.document import Cell, Document, Expression, Fields, Math, notes_view
from symnpa.report.figures import at_least, lower_text
from symnpa.verifier.kinds.fidelity import FidelityStatement

if TYPE_CHECKING:  # `verify` loads none of the code that makes certificates.
    from symnpa.applications.selftest.fidelity import SelfTest

Rows = list[tuple[str, Cell]]


class _Qubit(Protocol):
    @property
    def settings(self) -> tuple[int, ...]: ...
    @property
    def bisected(self) -> bool: ...


def selftest_view(found: SelfTest) -> Document:
    from symnpa.report.problems import problem_view

    extraction = found._bounder.swap.extraction
    sign, latex = ("≤", r"\leq") if found.inequality.minimize else ("≥", r"\geq")
    value, extreme = f"{found.value:.15g}", found._bounder.ideal.extreme
    rows: Rows = [
        ("Value", Math(f"{sign} {value}", f"{latex} {value}")),
        *_extraction_rows(extraction.target, extraction.pairs, extraction.flag),
        ("Level", found.level),
        ("Fidelity", at_least(found.fidelity, 7)),
        ("Status", f"{found.status}, to within {max(found.accuracy, 1e-12):.0e}"),
        ("Separable", f"up to {found.separable:.7g}"),
        (f"At the {extreme}", f"{lower_text(found.fidelity_at_maximum)} at {found.maximum:.10g}"),
    ]
    return problem_view(found.inequality) + Document([Fields(rows)]) + notes_view(found.notes)


def fidelity_view(statement: FidelityStatement) -> Document:
    """Nothing is shortened: a reader must be able to compare it with the problem."""
    parties = (" ".join(map(str, party)) for party in statement.scenario)
    own = statement.conjugation
    flag = None if own is None else (own.party, own.weights)
    rows: Rows = [
        ("Scenario", " ".join(f"[{party}]" for party in parties)),
        ("Expression", Expression(statement.expression)),
        ("Value", Expression(f"{statement.comparison} {statement.observed}")),
        *_extraction_rows(statement.target, statement.qubits, flag),
        *measurement_rows(),
        ("Fidelity", at_least(statement.number.rounded(upwards=False), 10)),
    ]
    return Document([Fields(rows)])


def _extraction_rows(
    target: Sequence[str], qubits: Sequence[_Qubit], flag: tuple[int, Sequence[str]] | None
) -> Rows:
    kets = [(a, f"{k:0{len(qubits)}b}") for k, a in enumerate(target)]
    text, latex = (
        _sum([(a, form.format(bits)) for a, bits in kets]) for form in ("|{}⟩", r"|{}\rangle")
    )
    is_plain = all(set(a) <= set("0123456789.+- i") for a in target)
    state = Math(f"∝ {text}", rf"\propto {latex}") if is_plain else f"∝ {text}"
    rows: Rows = [("Target", state)]
    for name, qubit in zip(ascii_uppercase, qubits, strict=False):
        p, q = (f"{name}{x}" for x in qubit.settings)
        z, x = (f"sign({p} + {q})", f"sign({p} - {q})") if qubit.bisected else (p, q)
        rows.append(("" if rows[1:] else "SWAP with", f"Z = {z}, X = {x}"))
    if flag is not None:
        name = ascii_uppercase[flag[0]]
        total = _sum([(w, f"{name}{x}") for x, w in enumerate(flag[1])])
        rows.append(("Conjugated", f"if {name} then measures (1 ± i[W, X]/2)/2 and gets the minus"))
        rows.append(("", f"W = sign({total})"))
    return rows


def _sum(terms: Sequence[tuple[str, str]]) -> str:
    def term(number: str, name: str) -> str:
        size = number.removeprefix("-")
        if not size.replace(".", "").isdecimal():
            return f"+ ({number}) {name}"
        return ("+ " if size == number else "- ") + f"{size} " * (size != "1") + name

    return joined([term(*pair) for pair in terms if pair[0] != "0"])
