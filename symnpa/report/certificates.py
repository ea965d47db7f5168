"""A certificate as its statement and, where they fit on a page or two, its squares."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Algebra, word_order
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.tight.unfolding import Weighted, weighted
from symnpa.numbers.algebraic import Algebraic, joined
from symnpa.numbers.closed_form import closed_form
from symnpa.report.certificate_statement import statement_view
from symnpa.report.document import Cell, Document, Fields, Math, Paragraph, Part
from symnpa.report.formulas import latex_formula, latex_name
from symnpa.report.latex import filled
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field
from symnpa.verifier.identity import STATIONARY, Expansion, Sum
from symnpa.verifier.proof import Proof, check
from symnpa.verifier.statement import Statement

_MOST_TERMS = {"rounded": 120, "averaged": 400, "plain": 1000}
_LARGEST_EXACT_DEGREE = 8
_LONGEST_COEFFICIENT = 70
_LATEX_LINE = 56

Writer = Callable[[fmpq_poly, bool], str]
"""An element of the field as text, or as LaTeX."""


def certificate_view(certificate: Certificate) -> Document:
    document = certificate._document
    side = "minimum" if certificate.minimize else "maximum"
    rows: list[tuple[str, Cell]] = [
        ("Level", certificate.level),
        ("Tight", f"yes: {certificate.tightness}" if certificate.tight else "not shown"),
    ]
    rows = rows[:1] if certificate.infeasible else rows
    if certificate.attained_by:
        rows.append(("Attained", f"by {certificate.attained_by}: the quantum {side} is proved"))
    averaged = ", averaged over the symmetry group" if document["averages"] else ""
    rows.append(("Squares", f"{certificate.squares:,}{averaged}"))
    statement = Statement.read(document["statement"])
    if certificate._formula and not certificate.infeasible:
        statement = replace(statement, expression=certificate._formula)
    head = statement_view(statement, certificate._number)
    notes = [Paragraph(f"Note: {note}.") for note in certificate.notes]
    return head + Document([Fields(rows), *_identity(document), *notes])


def _identity(document: dict[str, Any]) -> list[Part]:
    terms = sum(
        len(entry["rows"]) * sum(1 + len(re.findall(" [-+] ", b)) for b in entry["basis"])
        for entry in document["squares"]
    )
    kind = "rounded" if not document["field"] else "averaged" if document["averages"] else "plain"
    if terms > _MOST_TERMS[kind]:
        return [Paragraph("The squares are too long to show; the certificate's file holds them.")]
    proof = check(document)
    squares = _squares(document, proof)
    multipliers = list(map(proof.field.read, document["multipliers"]))
    numbers = [*multipliers, *(w for _, _, (w, _) in squares)]
    numbers += [p for _, _, (_, t) in squares for x in t.values() for p in (x.real, x.imaginary)]
    exact = _exact_writer(proof.field, numbers) if document["field"] else None
    write = exact or (lambda x, latex: _rounded(float(proof.field.ball(x)), latex))
    lines = [
        _formulas(document, proof, squares, multipliers, write, latex) for latex in (False, True)
    ]
    return [_equations(*lines), *_legend(document, proof, exact is not None)]


def _equations(plain: list[tuple[str, str]], latex: list[tuple[str, str]]) -> Paragraph:
    text = "\n".join(f"{left} = {right}" for left, right in plain)
    rows = (
        f"{left} ={{}}& " + " \\\\\n &".join(filled(right, _LATEX_LINE)) for left, right in latex
    )
    return Paragraph(Math(text, "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"))


def _squares(document: dict[str, Any], proof: Proof) -> list[tuple[int | str | None, Algebra, Any]]:
    """Each square with its positive operator's number, and the algebra in which it is shown."""
    found = []
    for entry, squares in zip(document["squares"], proof.squares, strict=True):
        algebra = squares.basis[0].algebra
        if document["field"]:
            terms: Weighted = weighted(Expansion(algebra, proof.field, exact=True), squares)
        else:
            terms = _normalised(squares, algebra, proof.field)
        if _is_renaming(proof):
            algebra = proof.meanings[0].algebra
            own = Expansion(algebra, proof.field, exact=True)
            terms = [(w, own.collected(own.substituted(t, proof.meanings))) for w, t in terms]
        found += [(entry["positive"], algebra, term) for term in terms]
    return found


def _is_renaming(proof: Proof) -> bool:
    """Whether the proof's letters are the statement's, up to rational factors and shifts."""
    return all(
        len(p.terms.keys() - {()}) <= 1
        and not any(isinstance(c, Algebraic) for c in p.terms.values())
        for p in proof.meanings
    )


def _normalised(squares: Any, algebra: Algebra, field: Field) -> Weighted:
    """Rounded squares, whose rows are long integers, with 1 as their largest coefficient."""
    expansion, terms = Expansion(algebra, field, exact=True), []
    for weight, total in weighted(expansion, squares):
        size = max((abs(x.real[0]) + abs(x.imaginary[0]) for x in total.values()), default=1)
        factor = expansion.real(fmpq_poly([1]) / size)
        terms.append((weight * size * size, {word: x * factor for word, x in total.items()}))
    return terms


def _exact_writer(field: Field, numbers: list[fmpq_poly]) -> Writer | None:
    """Radicals, if all of these numbers have short ones."""
    if field.degree > _LARGEST_EXACT_DEGREE:
        return None
    forms = {}
    for x in numbers:
        if str(x) not in forms:
            form = closed_form(Bound.of(field, x).root)
            if form is None or len(form.text()) > _LONGEST_COEFFICIENT:
                return None
            forms[str(x)] = form
    return lambda x, latex: forms[str(x)].text(latex)


def _rounded(x: float, latex: bool) -> str:
    mantissa, _, exponent = f"{x:.6g}".partition("e")
    power = rf" \cdot 10^{{{int(exponent or 0)}}}" if latex else f"e{exponent}"
    return mantissa + power * bool(exponent)


def _formulas(
    document: dict[str, Any],
    proof: Proof,
    squares: list[tuple[int | str | None, Algebra, Any]],
    multipliers: list[fmpq_poly],
    write: Writer,
    latex: bool,
) -> list[tuple[str, str]]:
    """The left and right sides of the identity, and of each T's definition."""
    terms, definitions = [], []
    for k, (positive, algebra, (weight, total)) in enumerate(squares, 1):
        name = f"T_{{{k}}}" if latex else f"T{k}"
        middle = "" if positive is None else f"p_{{{positive}}} " if latex else f"p{positive} "
        adjoint = rf"{name}^\dagger" if latex else f"{name}'"
        product = f"{adjoint} {middle}{name}"
        if isinstance(positive, str):
            real = r"\operatorname{Re}" if latex else "Re"
            product = f"{real}({'i ' * (positive == STATIONARY)}{adjoint} [H, {name}])"
        terms.append(_term(write(weight, latex), product, latex))
        definitions.append((name, _polynomial(total, algebra, write, latex)))
    for k, x in enumerate(multipliers):
        terms += [_term(write(x, latex), f"s_{{{k}}}" if latex else f"s{k}", latex)] if x else []
    terms += ["+ N"] * bool(document["null"])
    right = joined(terms)
    if document["averages"]:
        right = rf"\operatorname{{mean}}\bigl({right}\bigr)" if latex else f"mean({right})"
    sides = [r"\mu" if latex else "μ", "E"][:: -1 if proof.statement.direction == "minimize" else 1]
    return [(" - ".join(sides), right + " + R" * (not document["field"])), *definitions]


def _polynomial(total: Sum, algebra: Algebra, write: Writer, latex: bool) -> str:
    names = list(map(latex_name, algebra.names)) if latex else algebra.names
    terms = []
    for word in sorted(total, key=word_order):
        monomial = " ".join(names[letter] for letter in word)
        for part, unit in ((total[word].real, ""), (total[word].imaginary, "i ")):
            terms += [_term(write(part, latex), (unit + monomial).strip(), latex)] if part else []
    return joined(terms)


def _term(coefficient: str, monomial: str, latex: bool) -> str:
    """A signed term. A coefficient that is a sum gets brackets, and braces that keep it whole."""
    if monomial and re.search(" [-+] ", coefficient):
        whole = rf"{{\left({coefficient}\right)}}" if latex else f"({coefficient})"
        return f"+ {whole} {monomial}"
    size = coefficient.removeprefix("-")
    product = monomial if size == "1" and monomial else f"{size} {monomial}".strip()
    return ("- " if coefficient[0] == "-" else "+ ") + product


def _legend(document: dict[str, Any], proof: Proof, is_exact: bool) -> list[Part]:
    statement, letters = document["statement"], document["letters"]
    remarks = ["μ is the bound and E the expression"]
    if document["averages"]:
        remarks.append("the mean is over the images under the symmetry group")
    if statement["positive"]:
        remarks.append("p0, p1, … are the positive operators")
    if "ground_state_of" in statement:
        remarks.append("in a ground state of H, ⟨T'[H, T]⟩ is real and not negative")
    if statement["constraints"]:
        remarks.append("s0, s1, … are the constraints' slacks")
    if document["null"]:
        remarks.append("N has expectation value zero, since some probabilities do")
    if not document["field"]:
        remarks.append("the remainder R is tiny, and positive by the norms of its terms")
    if not is_exact:
        remarks.append("coefficients are rounded here, and exact in the file")
    parts: list[Part] = [Paragraph("Here " + "; ".join(remarks) + ".")]
    if not _is_renaming(proof):
        names = (name for group in letters["names"] for name in group)
        meanings = zip(names, letters["meanings"], strict=True)
        shown = [(name, text) for name, text in meanings if name != text and name[-1] != "'"]
        own = statement.get("operators", ())
        parts.append(_equations(shown, [(latex_name(n), latex_formula(t, own)) for n, t in shown]))
    return parts
