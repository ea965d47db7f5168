"""Certificates of quantities that are no expectation values, such as an entropy.

Such a file has a "kind", a "statement" and a list of "proofs". The module of that name builds from
the statement the problems that a theorem asks for, and checks each proof against one of them.
"""

from importlib import import_module
from typing import Any

from symnpa.verifier.kinds.inner import KindStatement
from symnpa.verifier.reading import listed, parts, require

_KINDS = ("entropy", "fidelity")


def check_kind(document: Any) -> KindStatement:
    """What a file's JSON object proves. Raises Refusal or InputError if it proves nothing."""
    _, _, kind, statement, proofs = parts(
        document, "a certificate", "format version kind statement proofs"
    )
    require(kind in _KINDS, f"the kind of a certificate is one of {', '.join(_KINDS)}")
    module = import_module(f"symnpa.verifier.kinds.{kind}")
    return module.check(statement, listed(proofs, "the proofs", dict))
