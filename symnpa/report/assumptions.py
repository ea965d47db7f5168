"""What a certificate's statement takes for granted, and its names in letters that can be seen."""

import re
from collections.abc import Sequence

from symnpa.report.document import Cell, Expression
from symnpa.report.formulas import latex_name
from symnpa.verifier.statement import Statement

# Letters with accents, and the Greek ones that look like no Latin letter.
_DOUBTFUL = re.compile("[^ -~À-ÖØ-öø-ÿαβγδεζηθλμξπρστφχψωΓΔΘΛΞΠΣΦΨΩ\n]")
_PROJECTIVE = "projective measurements in any dimension; different parties commute"
_POVMS = {
    True: "POVMs obey the same bound on the terms as shown (Naimark)",
    False: "POVMs are not covered: more than probabilities enter",
    None: "POVMs are covered once they are made projective (Naimark)",
}


def visible(text: str) -> str:
    """With each character that may be blank, or look like another, as its escape."""
    return _DOUBTFUL.sub(lambda match: ascii(match[0])[1:-1], text)


def formula(text: str, names: Sequence[str], is_list: bool = False) -> Cell:
    """Typeset only if that keeps all operators visible, and apart from one another."""
    is_clear = len(set(map(latex_name, names))) == len(names)
    is_clear &= not any(name[1:] and set(name) <= set(names) for name in names)
    is_clear &= not _DOUBTFUL.search("".join(names))
    return Expression(text, names, is_list) if is_clear else visible(text)


def measurement_rows(is_behavioural: bool | None = None) -> list[tuple[str, Cell]]:
    return [("Assumes", _PROJECTIVE), ("", _POVMS[is_behavioural])]


def assumption_rows(statement: Statement) -> list[tuple[str, Cell]]:
    stated = [statement.expression, *statement.constraints, *statement.positive]
    texts = " ".join([*stated, statement.ground_state_of or ""])
    if statement.scenario:
        named = re.search(r"([A-Z])([0-9]+)", texts)
        rows = measurement_rows(statement._is_behavioural)
        # In a published formula such as P(A0 = B0), a letter is an outcome.
        if named and "P(" not in texts:
            sides = (f"{named[1]}({a}|{named[2]})" for a in range(2))
            rows.append(("", f"{named[0]} is {' - '.join(sides)}, and so on"))
        return rows + [("", "the sources are independent")] * bool(statement.network)
    names = statement.operators
    own = [name for name in names if name[-1] != "'" and f"{name}'" not in names]
    lines = []
    if len(own) == len(names) > 1 and not statement.trusted:
        lines.append("each of the operators is self-adjoint")
    elif own:
        lines.append(f"{' '.join(own)} {'are' if own[1:] else 'is'} self-adjoint")
    if paired := [name for name in names if name[-1] == "'"]:
        lines.append(
            f"{paired[0]} is the adjoint of {paired[0][:-1]}" + ", and so on" * bool(paired[1:])
        )
    lines += ["a prime marks the adjoint of a matrix"] * any(
        f"{name}'" in texts for system in statement.trusted for name in system
    )
    lines.append("any dimension; unbounded operators must share an invariant domain with the state")
    return [("" if k else "Assumes", visible(line)) for k, line in enumerate(lines)]
