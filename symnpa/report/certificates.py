"""A certificate as its statement and, where they fit on a page, its squares and relations."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Algebra
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.relations.relation import StateRelation
from symnpa.certificates.spelling import (
    Writer,
    exact_writer,
    polynomial_text,
    rounding_writer,
    signed_term,
)
from symnpa.certificates.tight.unfolding import Weighted, weighted
from symnpa.numbers.algebraic import Algebraic, joined
from symnpa.report.certificate_statement import statement_view
from symnpa.report.document import (
    SHOW_ALL,
    Cell,
    Document,
    Fields,
    Math,
    Paragraph,
    Part,
    notes_view,
)
from symnpa.report.formulas import latex_formula, latex_name
from symnpa.report.latex import filled
from symnpa.verifier.field import Field
from symnpa.verifier.identity import STATIONARY, Expansion, Sum
from symnpa.verifier.proof import Proof, check
from symnpa.verifier.statement import Statement, polynomial_in_words

_MOST_TERMS = {"rounded": 120, "averaged": 400, "plain": 1000}
_MOST_RELATIONS = 12
_MOST_RELATION_TERMS = 100
_LATEX_LINE = 56


def certificate_view(certificate: Certificate) -> Document:
    document = certificate._document
    rows: list[tuple[str, Cell]] = [
        ("Level", certificate.level),
        ("Tight", f"yes: {certificate.tightness}" if certificate.tight else "not shown"),
    ]
    rows = rows[:1] if certificate.infeasible else rows
    averaged = ", averaged over the symmetry group" if document["averages"] else ""
    rows.append(("Squares", f"{certificate.squares:,}{averaged}"))
    statement = Statement.read(document["statement"])
    if certificate._formula and not certificate.infeasible:
        statement = replace(statement, expression=certificate._formula)
    head = statement_view(
        statement, certificate._number, certificate._attained, certificate.attained_by
    )
    body = Document([Fields(rows), *_identity(document), *_relations(certificate)])
    return head + body + notes_view(certificate.notes)


def relation_view(relation: StateRelation) -> Document:
    return Document(_annihilations([relation]))


def _relations(certificate: Certificate) -> list[Part]:
    relations = certificate._reported_relations(SHOW_ALL.get())
    if relations is None:
        return [Paragraph("The relations on the state take long to reduce; --all finds them.")]
    ends = itertools.accumulate(len(r._sum) for r in relations[:_MOST_RELATIONS])
    count = len(relations) if SHOW_ALL.get() else sum(n <= _MOST_RELATION_TERMS for n in ends)
    if not count:
        note = Paragraph("The relations on the state are long; --all prints them.")
        return [note] if relations else []
    heading = "Every optimal strategy obeys these relations:"
    if not certificate.attained_by:
        what = "strategy" if "scenario" in certificate._document["statement"] else "state"
        heading = f"No {what} is proved to attain the bound. Any that does obeys these relations:"
    rest = Paragraph(f"These are {count} of {len(relations):,}; --all prints them all.")
    shown = _annihilations(relations[:count])
    return [Paragraph(heading), *shown, *[rest] * (count < len(relations))]


def _annihilations(relations: Sequence[StateRelation]) -> list[Part]:
    lines, rows = [], []
    for relation in relations:
        write = relation._radicals or rounding_writer(relation._field)
        text, latex = (
            _polynomial(relation._sum, relation._algebra, write, x) for x in (False, True)
        )
        lines.append(f"({text})|ψ⟩ = 0")
        row = " \\\\\n &\\quad ".join(filled(latex, _LATEX_LINE))
        rows.append(rf"&\bigl({row}\bigr)\,|\psi\rangle = 0")
    note = Paragraph("Decimals are rounded here, and exact under --json and in Python.")
    is_rounded = not all(relation._radicals for relation in relations)
    return [_displayed(lines, rows), *[note] * is_rounded]


def _identity(document: dict[str, Any]) -> list[Part]:
    terms = sum(len(entry["rows"]) * sum(map(len, entry["basis"])) for entry in document["squares"])
    kind = "rounded" if not document["field"] else "averaged" if document["averages"] else "plain"
    if terms > _MOST_TERMS[kind]:
        return [Paragraph("The squares are too long to show; the certificate's file holds them.")]
    proof = check(document)
    squares = _squares(document, proof)
    multipliers = list(map(proof.field.read, document["multipliers"]))
    numbers = [*multipliers, *(w for _, _, (w, _) in squares)]
    numbers += [p for _, _, (_, t) in squares for x in t.values() for p in (x.real, x.imaginary)]
    exact = exact_writer(proof.field, numbers) if document["field"] else None
    write = exact or rounding_writer(proof.field)
    lines = [
        _formulas(document, proof, squares, multipliers, write, latex) for latex in (False, True)
    ]
    return [_equations(*lines), *_legend(document, proof, exact is not None)]


def _equations(plain: list[tuple[str, str]], latex: list[tuple[str, str]]) -> Paragraph:
    rows = (
        f"{left} ={{}}& " + " \\\\\n &".join(filled(right, _LATEX_LINE)) for left, right in latex
    )
    return _displayed((f"{left} = {right}" for left, right in plain), rows)


def _displayed(lines: Iterable[str], rows: Iterable[str]) -> Paragraph:
    latex = "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"
    return Paragraph(Math("\n".join(lines), latex))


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
        terms.append(signed_term(write(weight, latex), product, latex))
        definitions.append((name, _polynomial(total, algebra, write, latex)))
    for k, x in enumerate(multipliers):
        terms += (
            [signed_term(write(x, latex), f"s_{{{k}}}" if latex else f"s{k}", latex)] if x else []
        )
    terms += ["+ N"] * bool(document["null"])
    right = joined(terms)
    if document["averages"]:
        right = rf"\operatorname{{mean}}\bigl({right}\bigr)" if latex else f"mean({right})"
    sides = [r"\mu" if latex else "μ", "E"][:: -1 if proof.statement.direction == "minimize" else 1]
    return [(" - ".join(sides), right + " + R" * (not document["field"])), *definitions]


def _polynomial(total: Sum, algebra: Algebra, write: Writer, latex: bool) -> str:
    names = list(map(latex_name, algebra.names)) if latex else algebra.names
    return polynomial_text(total, names, write, latex)


def _legend(document: dict[str, Any], proof: Proof, is_exact: bool) -> list[Part]:
    statement, letters = document["statement"], document["letters"]
    remarks = ["μ is the bound and E the expression"]
    if "network" in statement:
        remarks.append("E is averaged over the copies, which the indices after an operator name")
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
    if letters and not _is_renaming(proof):
        names = (name for group in letters["names"] for name in group)
        meanings = zip(names, map(polynomial_in_words, letters["meanings"]), strict=True)
        shown = [(name, text) for name, text in meanings if name != text and name[-1] != "'"]
        own = proof.meanings[0].algebra.names if "operators" in statement else ()
        parts.append(_equations(shown, [(latex_name(n), latex_formula(t, own)) for n, t in shown]))
    return parts
