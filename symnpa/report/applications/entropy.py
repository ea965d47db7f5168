"""The views of a bound on an entropy, and of the statement that its certificate proves."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from symnpa.numbers.floats import as_decimals
from symnpa.report.assumptions import measurement_rows
from symnpa.report.document import SHOW_ALL, Cell, Document, Expression, Fields, Math, notes_view
from symnpa.report.figures import at_least, lower_text
from symnpa.verifier.kinds.entropy import MIN, EntropyStatement

if TYPE_CHECKING:  # `verify` loads none of the code that makes certificates.
    from symnpa.applications.entropy.bounds import Entropy

Rows = list[tuple[str, Cell]]
_LONGEST = 1000
_ASYMPTOTIC = "the rate is asymptotic, and has no finite-size terms"
_TRADEOFF = (
    "every strategy has at least that bound, plus each slope times its slack. "
    "A slack is left − right for >=, and else right − left"
)
_THEOREMS = {
    False: "the variational bound of Brown, Fawzi and Fawzi (arXiv:2106.13692), with its norms",
    True: "the min-entropy's meaning as the chance to guess (König, Renner and Schaffner, "
    "arXiv:0807.1338)",
}


def entropy_view(found: Entropy) -> Document:
    question, reduction = found._question, found._nodes.reduction
    statistics, is_guess = question.statistics, found.guessing_probability is not None
    pairs = zip(statistics.names, statistics.problem.constraints, strict=False)
    given: list[Cell] = [
        Expression(f"{name} {c.comparison} {as_decimals(str(c.value))}") for name, c in pairs
    ]
    given = ["the whole behaviour"] if statistics.behaviour is not None else given or ["nothing"]
    rows: Rows = [("Scenario", str(statistics.scenario))]
    rows += [("" if k else "Given", text) for k, text in enumerate(given)]
    rows += _raw_key_rows(str(question.outcomes), question.flip)
    rows += [
        ("Level", found.level),
        (
            "Group",
            f"order {reduction.group.order:,}, leaving {reduction.moments.variables:,} variables",
        ),
    ]
    statuses = found.node_statuses
    if not is_guess:
        rows.append(
            (
                "Nodes",
                f"{len(statuses)}, of which {sum(s == 'optimal' for s in statuses)} are optimal",
            )
        )
    results: Rows = [(_name(is_guess), at_least(found.entropy))]
    if found.guessing_probability is not None:
        results.append(("Guess", _at_most(found.guessing_probability)))
    results.append(("Status", f"{found.status}, to within {found.accuracy:.0e}"))
    if found.key_rate is not None and found.error_correction is not None:
        results += [
            ("Error correction", _at_most(found.error_correction)),
            ("Key rate", at_least(found.key_rate)),
        ]
    text = found.tradeoff.expression
    is_shown = len(text) <= _LONGEST or SHOW_ALL.get()
    results.append(
        ("Tradeoff", Expression(text, is_answer=True) if is_shown else "long: --all shows it")
    )
    notes = [*found.notes, *[_ASYMPTOTIC] * (found.key_rate is not None)]
    return Document([Fields(rows), Fields(results)]) + notes_view(notes)


def statement_view(statement: EntropyStatement) -> Document:
    """Nothing is shortened: a reader must be able to compare it with the problem."""
    parties = (" ".join(map(str, party)) for party in statement.scenario)
    rows: Rows = [("Scenario", " ".join(f"[{party}]" for party in parties))]
    for k, (text, slope) in enumerate(zip(statement.constraints, statement.slopes, strict=True)):
        rows.append(("" if k else "Given", Expression(f"{text}, with slope {as_decimals(slope)}")))
    rows += _raw_key_rows(statement.of, Fraction(statement.flip)) + measurement_rows()
    is_guess, bound = statement.entropy == MIN, as_decimals(statement.bound)
    rows += [
        (_name(is_guess), Math(f"≥ {bound}", rf"\geq {bound}")),
        (
            "Tradeoff",
            _TRADEOFF,
        ),
    ]
    if statement.key is not None and statement.key_rate is not None:
        key = statement.key
        side = (
            key.get("settings") or f"symbols with the error rate {as_decimals(key['error_rate'])}"
        )
        rows += [("Other side", side), ("Key rate", at_least(statement.key_rate, 9))]
    theorems = [_THEOREMS[is_guess]] * bool(statement.nodes) or ["an entropy is never negative"]
    if statement.nodes and not is_guess:
        theorems.append(f"a rule of {statement.nodes} nodes below the logarithm, which was checked")
    if statement.key is not None:
        theorems.append(f"the rate of Devetak and Winter (quant-ph/0307053): {_ASYMPTOTIC}")
    return Document(
        [Fields([*rows, *(("" if k else "Rests on", t) for k, t in enumerate(theorems))])]
    )


def _name(is_guess: bool) -> str:
    return "Min-entropy" if is_guess else "Entropy"


def _raw_key_rows(of: str, flip: Fraction) -> Rows:
    flips = f", each flipped with the chance {as_decimals(str(flip))}" if flip else ""
    return [("Outcomes", f"{of}{flips}, in bits, given an adversary's quantum system")]


def _at_most(bound: float) -> Math:
    text = lower_text(-bound).removeprefix("-")
    return Math(f"≤ {text}", rf"\leq {text}")
