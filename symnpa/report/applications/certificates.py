"""Certificates of the kinds. The statement of each kind has a view of its own."""

from symnpa.certificates.kinds import KindCertificate
from symnpa.report import view
from symnpa.report.document import Document, Fields, notes_view


def kind_certificate_view(certificate: KindCertificate) -> Document:
    rows = [("Level", certificate.level), ("Squares", f"{certificate.squares:,}")]
    return view(certificate._statement) + Document([Fields(rows)]) + notes_view(certificate.notes)
