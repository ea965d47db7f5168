"""The statement that a certificate proves, from just the terms that the verifier read."""

import math
import re
from decimal import MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction

from flint import fmpz

from symnpa.numbers.closed_form import closed_form, polynomial_text
from symnpa.report import view
from symnpa.report.applications.steering import matrix_rows
from symnpa.report.assumptions import assumption_rows, formula, visible
from symnpa.report.document import Cell, Document, Fields, Math, Paragraph
from symnpa.report.figures import network_text
from symnpa.report.formulas import pieces
from symnpa.verifier import Verification
from symnpa.verifier.bound import Bound, interval, width
from symnpa.verifier.statement import Statement

_DIGITS = 20


def verification_view(verification: Verification) -> Document:
    statement, number = verification._checked or verification.statement, verification.number
    if statement is None or number is None:
        verdict = "Not valid" if verification.finished else "Undecided"
        return Document([Paragraph(f"{verdict}: {visible(verification.reason)}.")])
    if not isinstance(statement, Statement):
        claim = "Every quantum strategy that meets the conditions obeys the bound"
        return Document([Paragraph(f"Valid. {claim}.")]) + view(statement)
    subject = "every quantum strategy" if statement.scenario else "all such operators and states"
    if statement.ground_state_of is not None:
        subject += " that is in a ground state" if statement.scenario else " that are ground states"
    claim = f"For {subject}, the expectation value obeys the bound"
    if statement.network:
        subject += " in this network"
        claim = f"For {subject}, the expression obeys the bound"
    if verification.infeasible:
        claim = f"The conditions are infeasible: for {subject}, one of them fails"
    lines = [f"Valid. {claim}."]
    if attained := verification._attained:
        lines.append(_optimum(statement, number, attained))
    return Document(list(map(Paragraph, lines))) + statement_view(statement, number, attained)


def _optimum(statement: Statement, number: Bound, attained: Bound) -> str:
    side = statement.direction.replace("ize", "um")
    if attained.equals(number):
        radicals = closed_form(number.root)
        return f"The {side} is exactly {radicals.text() if radicals else 'the root below'}."
    return "The {} lies between {} and {}.".format(side, *interval(number, attained) or ())


def statement_view(
    statement: Statement, number: Bound, attained: Bound | None = None, finder: str | None = None
) -> Document:
    """Nothing is shortened: a reader must be able to compare it with the problem.

    `attained` is the value of the file's strategy, and `finder` says which strategy is optimal.
    """
    rows: list[tuple[str, Cell]] = []
    names = (*statement.operators, *(name for system in statement.trusted for name in system))
    count = len(statement.scenario or ())
    if statement.scenario:
        parties = (" ".join(map(str, party)) for party in statement.scenario)
        rows.append(("Scenario", " ".join(f"[{party}]" for party in parties)))
        if statement.network:
            rows.append(("Network", network_text(statement.network, statement.copies)))
    else:
        rows.append(("Operators", formula(" ".join(statement.operators), names, is_list=True)))
        rows += [("Relations", formula(", ".join(statement.relations), names))] * bool(
            statement.relations
        )
    rows += [(name, visible(str(text))) for name, text in matrix_rows(statement.trusted)]
    is_absurd = statement.is_absurd(number)
    rows += [("Expression", formula(_in_probabilities(statement.expression, count), names))] * (
        not is_absurd
    )
    conditions = [
        f"{_in_probabilities(text, count)}, in expectation" for text in statement.constraints
    ]
    conditions += [f"{text} is a positive operator" for text in statement.positive]
    if statement.ground_state_of is not None:
        rows.append(("Ground state of", formula(statement.ground_state_of, names)))
    rows += [("" if k else "Subject to", formula(text, names)) for k, text in enumerate(conditions)]
    rows += assumption_rows(statement)
    if is_absurd:
        return Document([Fields([*rows, ("Infeasible", "these conditions would make 0 negative")])])
    rows += _bound_rows(number, statement.direction == "maximize")
    rows += _strategy_rows(statement, number, attained, finder)
    if _is_energy(statement):
        rows.append(
            (
                "Meaning",
                "this bounds the ground energy, if operators are bounded or a ground state exists",
            )
        )
    return Document([Fields(rows)])


def _strategy_rows(
    statement: Statement, number: Bound, attained: Bound | None, finder: str | None
) -> list[tuple[str, Cell]]:
    side, is_upper = statement.direction.replace("ize", "um"), statement.direction == "maximize"
    if finder or (attained and attained.equals(number)):
        return [
            ("Attained", f"by {finder or 'the strategy in the file'}: the quantum {side} is proved")
        ]
    if not (attained and (ends := interval(number, attained))):
        return []
    gap = Context(2, ROUND_CEILING, MIN_EMIN).divide(*width(number, attained).as_integer_ratio())
    return [
        _inequality("Attained", not is_upper, *_spelled(ends[not is_upper], True)),
        ("Gap", f"at most {gap:.1e}, to the strategy in the file"),
    ]


def _is_energy(statement: Statement) -> bool:
    is_own = statement.ground_state_of == statement.expression and not statement.constraints
    return is_own and statement.direction == "minimize"


def _in_probabilities(text: str, parties: int) -> str:
    """A sum of multiples of A(a|x) B(b|y) …, with a projector of every party, in P(a b…|x y…)."""
    if parties < 2:
        return text
    event = " ".join(rf"{chr(ord('A') + k)}\(([0-9]+)\|([0-9]+)\)" for k in range(parties))
    terms = []
    for term in pieces(text):
        match = re.fullmatch(rf"([^A-Z]*?)(?:{event}((?: [<>]=[^A-Z]*)?))?", term)
        if not match or term.count("(") != term.count(")") or re.search(r"[\[<][^=]", term):
            return text
        factor, *indices, comparison = match.groups()
        if comparison is not None:
            term = f"{factor}P({' '.join(indices[::2])}|{' '.join(indices[1::2])}){comparison}"
        terms.append(term)
    return " ".join(terms)


def _bound_rows(number: Bound, is_upper: bool) -> list[tuple[str, Cell]]:
    decimal, is_exact = _decimal(number)
    shown, tex = _spelled(decimal, is_exact)
    radicals = closed_form(number.root)
    if radicals and not is_exact:
        shown, tex = f"{radicals.text()} = {shown}", f"{radicals.text(latex=True)} = {tex}"
    rows = [_inequality("Upper bound" if is_upper else "Lower bound", is_upper, shown, tex)]
    if number.degree > 1:
        text = polynomial_text(number.polynomial, " x^{}", " x")
        latex = polynomial_text(number.polynomial, " x^{{{}}}", " x")
        rows.append(("Root of", Math(text, latex)))
    return rows


def _inequality(name: str, is_upper: bool, text: str, latex: str) -> tuple[str, Cell]:
    sign, command = ("≤", r"\leq") if is_upper else ("≥", r"\geq")
    return name, Math(f"{sign} {text}", f"{command} {latex}")


def _spelled(decimal: str, is_whole: bool) -> tuple[str, str]:
    tex = re.sub(r"([0-9]{40})(?=[0-9])", r"\1 \\allowbreak ", decimal)
    return (decimal, tex) if is_whole else (decimal + "…", tex + r"\ldots")


def _decimal(number: Bound) -> tuple[str, bool]:
    """The first digits, and whether they are all."""
    size = abs(number.low)
    magnitude = math.log10(size.numerator) - math.log10(size.denominator) if size else 0
    places = max(0, _DIGITS - 1 - math.floor(magnitude))
    # A bound that was asked for to many digits shows them all.
    if (
        number.degree == 1
        and 10 ** (length := size.denominator.bit_length()) % size.denominator == 0
    ):
        places = max(places, length)
    scaled = size * Fraction(10) ** places
    digits = str(fmpz(math.floor(scaled))).rjust(places + 1, "0")
    whole, rest = digits[: len(digits) - places], digits[len(digits) - places :]
    is_exact = number.degree == 1 and scaled.denominator == 1
    rest = rest.rstrip("0") if is_exact else rest
    return "-" * (number.low < 0) + whole + "." * bool(rest) + rest, is_exact
