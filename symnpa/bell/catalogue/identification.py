"""Which entries of the catalogue an inequality equals."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from symnpa.bell.catalogue.entries import lookup
from symnpa.bell.equivalence import CentredForm, Equivalence, match
from symnpa.bell.inequality import Inequality
from symnpa.errors import TooLargeError
from symnpa.numbers.algebraic import Algebraic, reciprocal, sign

_SLIWA = 46


def identify(inequality: Inequality) -> dict[str, Equivalence]:
    """The names of the entries that equal the objective, each with how the entry becomes it.

    The many family members that are CHSH go by that name alone.
    """
    shape, found = CentredForm(inequality), {}
    for name in _candidates(shape):
        with suppress(TooLargeError):
            entry = _sliwa_shape(name) if name.startswith("sliwa") else CentredForm(lookup(name))
            if equivalence := match(entry, shape):
                found[entry.inequality.name] = equivalence
    return found


@cache
def _sliwa_shape(name: str) -> CentredForm:
    return CentredForm(lookup(name))


def _candidates(shape: CentredForm) -> Iterator[str]:
    """The entries whose scenario is that of the shape."""
    outcomes, parties = shape.outcomes, len(shape.outcomes)
    if outcomes == [[2, 2]] * 2:
        yield "chsh"
        yield from _tilted(shape)
    elif outcomes == [[2] * 3, [2] * 4]:
        yield "elegant"
    elif (
        parties == 2 and outcomes == [[d := outcomes[0][0]] * (m := len(outcomes[0]))] * 2 and m > 1
    ):
        if d == 2:
            yield from (f"chained:{m}", "i3322" if m == 3 else f"imm22:{m}")
        if m == 2:
            yield f"cglmp:{d}"
        if d == m:
            yield f"chsh-mod:{d}"
        if (d, m) == (4, 3):
            yield "magic-square"
        # SATWAP is costly to build, and has at most d distinct coefficients, not all rational.
        if (
            d > 2
            and len(shape.census) <= d
            and any(isinstance(c, Algebraic) for _, c in shape.census)
        ):
            yield f"satwap:{d},{m}".removesuffix(",2")
    elif parties > 2 and all(settings in ([2], [2, 2]) for settings in outcomes):
        if outcomes[0] == [2, 2]:
            yield from (f"{name}:{parties}" for name in ("mermin", "mabk", "svetlichny", "gyni"))
        if parties == 3:
            yield from (f"sliwa:{k}" for k in range(1, _SLIWA + 1))


def _tilted(shape: CentredForm) -> Iterator[str]:
    """Tilted CHSH has one marginal; centred, α A0 has the coefficients ±α, and A0 B0 has ±1."""
    marginals, joint = ([c for n, c in shape.census if n == k and sign(c) > 0] for k in (1, 2))
    if len(marginals) == len(joint) == 1:
        yield f"tilted-chsh:{marginals[0] * reciprocal(joint[0])}"
