"""A certificate's identity, with a legend, if it fits on a page."""

from typing import Any

from symnpa.certificates.writing.identity import Identity, fits_a_page, written_identity
from symnpa.certificates.writing.shorthand import Shorthand
from symnpa.report.document import Paragraph, Part
from symnpa.report.squares.layout import displayed
from symnpa.verifier.proof import check


def identity_parts(document: dict[str, Any]) -> tuple[list[Part], Shorthand | None]:
    """With them comes their shorthand, for what is printed below."""
    bare = document | {"strategy": None}  # Only the squares are needed, so only they are read.
    identity = written_identity(bare, check(bare)) if fits_a_page(bare) else None
    if identity is None:
        note = "The squares are too long to show; the certificate's file holds them."
        return [Paragraph(note)], None
    formulas = displayed(
        identity.formulas, [*identity.definitions, *identity.symmetries], identity.operators
    )
    return [formulas, Paragraph(_legend(document, identity))], identity.shorthand


def _legend(document: dict[str, Any], identity: Identity) -> str:
    statement = document["statement"]
    remarks = ["{μ} is the bound and {E} the expression"]
    if not statement["expression"] and isinstance(document["bound"], str):
        remarks = [f"{{μ}} is {document['bound']} and {{E}} is 0"]
    if "network" in statement:
        remarks.append("{E} is averaged over the copies, which the indices after an operator name")
    if document["averages"]:
        remarks.append(f"the mean is over {_group(identity)}")
    if identity.least_eigenvalue is not None:
        remarks.append(
            "({T}…) is a column, and each matrix {S} is positive definite, "
            f"with no eigenvalue below {identity.least_eigenvalue * 0.95:.2g}"
        )
    if statement["positive"]:
        remarks.append("{p}0, {p}1, … are the positive operators")
    if "ground_state_of" in statement:
        remarks.append("in a ground state of {H}, ⟨{T}'[{H}, {T}]⟩ is real and not negative")
    if statement["constraints"]:
        remarks.append(
            "{s}0, {s}1, … are the constraints' slacks, right less left side (reversed for >=)"
        )
    if document["null"]:
        remarks.append(
            "{N} has expectation value zero, since the constraints force each {Z}|ψ⟩ = 0"
        )
    if not document["field"]:
        remarks.append("the remainder {R} is positive by the norms of its terms")
    if not identity.shorthand.is_exact:
        remarks.append("coefficients are rounded here, and exact in the file")
    return f"Here {'; '.join(remarks)}.".format(**identity.names)


def _group(identity: Identity) -> str:
    match [line.partition(":")[0] for line in identity.symmetries]:
        case [label]:
            return f"the powers of {label}"
        case [*others, last]:
            return f"the group that {', '.join(others)} and {last} generate"
    return "the images under the symmetries in the file"
