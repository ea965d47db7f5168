"""Certificates of an entropy or a fidelity, which hold the proofs of one or more problems."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from symnpa.certificates.certificate import Certificate
from symnpa.errors import NoResultError
from symnpa.progress import stage
from symnpa.verifier.kinds import check_kind
from symnpa.verifier.kinds.inner import KindStatement
from symnpa.verifier.proof import PROOF_KEYS
from symnpa.verifier.reading import FORMAT, VERSION, Refusal
from symnpa.verifier.texts import kind_in_terms


@dataclass(frozen=True, eq=False, repr=False)
class KindCertificate(Certificate):
    """A proved lower bound on a quantity that is no expectation value."""

    _statement: KindStatement = field(kw_only=True)

    @property
    def minimize(self) -> bool:
        return True

    @property
    def infeasible(self) -> bool:
        return False

    @property
    def squares(self) -> int:
        return sum(len(s["rows"]) for proof in self._document["proofs"] for s in proof["squares"])


def kind_certificate(
    kind: str,
    statement: dict[str, Any],
    documents: Sequence[dict[str, Any]],
    level: str,
    notes: Sequence[str] = (),
) -> KindCertificate:
    """From the certificates of the problems that the verifier will build from this statement.

    The statement's polynomials are texts. The certificates' operators must have the verifier's
    names, in its order, and so must their constraints.
    """
    proofs = [{key: own[key] for key in PROOF_KEYS.split()} for own in documents]
    document = {"format": FORMAT, "version": VERSION, "kind": kind}
    document |= {"statement": kind_in_terms(statement), "proofs": proofs}
    try:
        with stage("verifying"):
            proved = check_kind(document)
    except Refusal as reason:
        raise NoResultError(f"no proof was found: {reason}") from None
    return KindCertificate(document, proved.number, level, notes=tuple(notes), _statement=proved)
