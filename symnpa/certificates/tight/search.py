"""The search for an exact identity. It runs in a child process, on plain data."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from symnpa.certificates.tight.ansatz import Ansatz
from symnpa.certificates.tight.elimination import NoCompletion
from symnpa.certificates.tight.face import whole_face
from symnpa.certificates.tight.identity import Document, SosProgram
from symnpa.certificates.tight.simplest import simplified
from symnpa.certificates.tight.unfolding import unfolded
from symnpa.errors import NoResultError
from symnpa.numbers.flint_values import as_fmpq, working_precision
from symnpa.numbers.recognition import recognised
from symnpa.progress import stage
from symnpa.relaxation.precise.blocks import Symmetries, exact_blocks
from symnpa.relaxation.precise.monomial import NotMonomial
from symnpa.sdp.precision.newton import LongOptimum
from symnpa.sdp.precision.optima import newton_optima, optima
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import MissingConstant
from symnpa.verifier.proof import check
from symnpa.verifier.reading import Refusal

_MOST_FAILURES = 3
_LEAD = 3
"""By how many precisions the attempt with few blocks is ahead."""

Identity = tuple[Document, Bound]


def exact_document(ansatz: Ansatz, relaxed: Fraction | None) -> Identity:
    """A verified identity for the optimum, or else for the bound `relaxed` above it."""
    with stage("exact program"):
        try:
            exact = exact_blocks(ansatz.working, ansatz.symmetries)
        except NotMonomial:
            ansatz = replace(ansatz, symmetries=Symmetries(), averages=[])
            exact = exact_blocks(ansatz.working, ansatz.symmetries)
    with suppress(np.linalg.LinAlgError, ZeroDivisionError):
        if found := _first_identity(SosProgram(ansatz, exact, relaxed)):
            return found
    raise NoResultError("the optimal face could not be made exact")


def _first_identity(sos: SosProgram) -> Identity | None:
    """Try few blocks first. Their face may need a larger field, so all blocks follow behind."""
    remaining = optima(sos.program)
    first = next(remaining, None)
    if first is None:
        return None
    distance = abs(float(first.value) * sos.scale - sos.ansatz.estimate)
    if sos.relaxed is None and distance > sos.ansatz.tolerance:
        raise NoResultError("the exact program, on whole words, has another optimum")
    with working_precision(first.bits + 256):
        value = first.value * as_fmpq(sos.scale)
    with stage("dropping blocks"):
        blocks = sos.shortener(first).few_blocks() if sos.relaxed is None else None
    attempts = _attempts(sos, chain([first], remaining), value)
    if blocks:
        short = sos.restricted(blocks)
        leading = _attempts(short, newton_optima(short.program), value)
        attempts = chain(
            islice(leading, _LEAD), chain.from_iterable(zip_longest(leading, attempts))
        )
    return next(filter(None, attempts), None)


def _attempts(
    sos: SosProgram, solutions: Iterable[LongOptimum], value: Any
) -> Iterator[Identity | None]:
    """At each precision, the identity, if the face is recognised and the verifier accepts it."""
    face, field, failures = None, None, 0
    for optimum in solutions:
        if face and [r.shape[1] for r in optimum.factors] != list(map(len, face.pivots)):
            face, field = None, None
        with stage("recognising"):
            aids = [] if face else sos.numbers(optimum, whole_face(optimum))
            field, found = recognised(sos.numbers(optimum, face), optimum.bits, field, aids)
        if found is not None and face is None:
            with stage("dropping squares"):
                face = sos.shortener(optimum).face()
            with stage("recognising"):
                field, found = recognised(sos.numbers(optimum, face), optimum.bits, field)
        identity = None
        if face and found is not None:
            try:
                document = sos.document(value, face, field, iter(found))
                with stage("verifying"):
                    identity = _verified(document, sos.ansatz.claim.conjugates is not None)
            except MissingConstant as missing:
                sos.constants.append(missing.name)
            except (NoCompletion, Refusal):
                field, failures = None, failures + 1
                if failures >= _MOST_FAILURES:
                    return
        yield identity


def _verified(document: Document, is_real: bool) -> Identity:
    """The certificate; if it is small, in short numbers and perhaps without averages."""
    proof = check(document)
    with suppress(Refusal, np.linalg.LinAlgError, OverflowError):
        if simple := simplified(document, proof):
            proof, document = check(simple), simple
    with suppress(Refusal):
        if plain := unfolded(document, proof, is_real):
            proof, document = check(plain), plain
    return document, Bound.of(proof.field, proof.bound)
