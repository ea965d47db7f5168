"""Certificates of the kinds. The statement of each kind has a view of its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symnpa.report import view
from symnpa.report.certificate_statement import verification_view
from symnpa.report.document import Document, Fields, Paragraph
from symnpa.verifier import Verification
from symnpa.verifier.kinds.inner import KindStatement

if TYPE_CHECKING:  # `verify` loads none of the code that makes certificates.
    from symnpa.certificates.kinds import KindCertificate


def any_verification_view(verification: Verification) -> Document:
    if not isinstance(verification.statement, KindStatement):
        return verification_view(verification)
    claim = "Valid. Every quantum strategy that meets the conditions obeys the bound."
    return Document([Paragraph(claim)]) + view(verification.statement)


def kind_certificate_view(certificate: KindCertificate) -> Document:
    rows = [("Level", certificate.level), ("Squares", f"{certificate.squares:,}")]
    notes = [Paragraph(f"Note: {note}.") for note in certificate.notes]
    return view(certificate._statement) + Document([Fields(rows), *notes])
