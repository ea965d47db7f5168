"""A certificate as its statement and, where they fit on a page, its squares and relations."""

from dataclasses import replace

from symnpa.certificates.certificate import Certificate
from symnpa.certificates.writing.shorthand import Shorthand
from symnpa.report.certificate_statement import statement_view
from symnpa.report.document import SHOW_ALL, Cell, Document, Fields, Paragraph, Part, notes_view
from symnpa.report.squares.identity import identity_parts
from symnpa.report.squares.relations import relation_parts
from symnpa.verifier.statement import Statement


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
    identity, shorthand = identity_parts(document)
    body = Document([Fields(rows), *identity, *_relations(certificate, shorthand)])
    return head + body + notes_view(certificate.notes)


def _relations(certificate: Certificate, above: Shorthand | None) -> list[Part]:
    relations = certificate._reported_relations(SHOW_ALL.get())
    if relations is None:
        return [Paragraph("The relations on the state take long to reduce; --all finds them.")]
    if not relations:
        return []
    shown, count = relation_parts(relations, above, SHOW_ALL.get())
    if not count:
        return [Paragraph("The relations on the state are long; --all prints them.")]
    heading = "Every optimal strategy obeys these relations:"
    if not certificate.attained_by:
        what = "strategy" if "scenario" in certificate._document["statement"] else "state"
        heading = f"No {what} is proved to attain the bound. Any that does obeys these relations:"
    rest = Paragraph(f"These are {count} of {len(relations):,}; --all prints them all.")
    return [Paragraph(heading), *shown, *[rest] * (count < len(relations))]
