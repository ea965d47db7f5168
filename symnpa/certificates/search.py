"""The search for an exact identity. It runs in a child process, on plain data."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symnpa.certificates.exact_program import Symmetries, exact_program
from symnpa.certificates.gram import NoCompletion
from symnpa.certificates.layout import Document, Layout, Search
from symnpa.certificates.monomial import NotMonomial
from symnpa.certificates.optimum import optima
from symnpa.certificates.recognition import recognised
from symnpa.certificates.unfolding import unfolded
from symnpa.certificates.verifier.bound import Bound
from symnpa.certificates.verifier.field import MissingConstant
from symnpa.certificates.verifier.proof import check
from symnpa.certificates.verifier.reading import Refusal
from symnpa.errors import NoResultError
from symnpa.progress import stage

_MOST_FAILURES = 3


def exact_document(search: Search, relaxed: Fraction | None) -> tuple[Document, Bound]:
    """A verified identity for the optimum, or else for the bound `relaxed` above it."""
    with stage("exact program"):
        try:
            exact = exact_program(search.task, search.symmetries)
        except NotMonomial:
            search = replace(search, symmetries=Symmetries(), averages=[])
            exact = exact_program(search.task, search.symmetries)
    with suppress(np.linalg.LinAlgError, ZeroDivisionError):
        if found := _first_identity(Layout(search, exact, relaxed)):
            return found
    raise NoResultError("the optimal face could not be made exact")


def _first_identity(layout: Layout) -> tuple[Document, Bound] | None:
    """Raise the precision until the face is recognised, and its identity is accepted."""
    search, face, field, failures = layout.search, None, None, 0
    for optimum in optima(layout.program):
        distance = abs(float(optimum.value) * layout.scale - search.estimate)
        if layout.relaxed is None and distance > search.tolerance:
            raise NoResultError("the exact program, on whole words, has another optimum")
        if face is None or [r.shape[1] for r in optimum.factors] != list(map(len, face.pivots)):
            with stage("dropping blocks"):
                face, field = layout.face(optimum), None
        with stage("recognising"):
            field, found = recognised(layout.numbers(optimum, face), optimum.bits, field)
        if found is not None:
            try:
                document = layout.document(optimum, face, field, iter(found))
                with stage("verifying"):
                    return _verified(document, search.preamble.conjugates is not None)
            except MissingConstant as missing:
                layout.constants.append(missing.name)
            except (NoCompletion, Refusal):
                field, failures = None, failures + 1
                if failures >= _MOST_FAILURES:
                    break
    return None


def _verified(document: Document, is_real: bool) -> tuple[Document, Bound]:
    """The certificate, written out without averages if it is small."""
    proof = check(document)
    with suppress(Refusal):
        if plain := unfolded(document, proof, is_real):
            proof, document = check(plain), plain
    return document, Bound.of(proof.field, proof.bound)
