"""Named problems: what the names are, where each comes from, and how a name is read."""

import bisect
import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from symnpa.algebra import Problem
from symnpa.bell.catalogue import families, published, strategies as known_strategies
from symnpa.bell.catalogue.spins import MODELS, SpinModel
from symnpa.bell.inequality import Inequality
from symnpa.bell.strategies.strategy import Strategy
from symnpa.bell.written import Written
from symnpa.errors import InputError
from symnpa.limits import allowed_terms, require_terms
from symnpa.numbers.algebraic import Number, is_real
from symnpa.numbers.parsing import parse_number


@dataclass(frozen=True)
class Entry:
    """An inequality, or a family of them, under a pattern such as cglmp:D."""

    pattern: str
    """The name and its parameters; those in square brackets may be left out."""
    description: str
    source: str
    formula: Callable[..., families.Formula] = field(repr=False)
    strategy: Callable[..., Strategy] | None = field(default=None, repr=False)
    least: int | None = field(default=2, repr=False)
    """The least value of each parameter, or None if it is any real number."""
    most: int | None = field(default=None, repr=False)
    terms: Callable[..., int] = field(default=lambda *_: 0, repr=False)
    """The size of the polynomial or of its algebra, whichever is larger, by the parameters."""
    written: Callable[..., Written] = field(default=published.correlators, repr=False)
    """Its notation in that source, by the objective and the parameters."""

    @property
    def family(self) -> str:
        return re.split(r"[\[:]", self.pattern)[0]

    @property
    def parameters(self) -> list[str]:
        return re.findall("[A-Z]+", self.pattern)


def _parties(n: int = 3) -> int:
    return 3 ** min(n, 100)


_ENTRIES = (
    Entry(
        "chsh",
        "two parties, two settings, two outcomes",
        "Clauser, Horne, Shimony and Holt, Phys. Rev. Lett. 23, 880 (1969)",
        families.chsh,
        known_strategies.chsh,
    ),
    Entry(
        "ch",
        "CHSH in probabilities",
        "Clauser and Horne, Phys. Rev. D 10, 526 (1974)",
        partial(families.imm22, 2),
        known_strategies.chsh,
        written=published.projectors,
    ),
    Entry(
        "tilted-chsh:ALPHA",
        "CHSH plus ALPHA A0",
        "Acín, Massar and Pironio, Phys. Rev. Lett. 108, 100402 (2012)",
        families.tilted_chsh,
        known_strategies.tilted_chsh,
        least=None,
    ),
    Entry(
        "chained:M",
        "a chain of correlators with M settings a side",
        "Braunstein and Caves, Ann. Phys. 202, 22 (1990)",
        families.chained,
        known_strategies.chained,
        terms=lambda m: 42 * m,
        written=published.chained,
    ),
    Entry(
        "i3322",
        "three settings a side, two outcomes",
        "Collins and Gisin, quant-ph/0306129",
        partial(families.imm22, 3),
        written=published.projectors,
    ),
    Entry(
        "imm22:M",
        "I3322 extended to M settings a side",
        "Collins and Gisin, quant-ph/0306129",
        families.imm22,
        terms=lambda m: max(42 * m, m * (m + 5) // 2),
        written=published.imm22,
    ),
    Entry(
        "elegant",
        "three settings against four",
        "Gisin, quant-ph/0702021",
        families.elegant,
        known_strategies.elegant,
        written=published.elegant,
    ),
    Entry(
        "cglmp:D",
        "two settings a side, D outcomes",
        "Collins, Gisin, Linden, Massar and Popescu, quant-ph/0106024",
        families.cglmp,
        known_strategies.cglmp,
        terms=lambda d: 4 * (d - 1) ** 2 + 80,
        written=published.cglmp,
    ),
    Entry(
        "satwap:D[,M]",
        "D outcomes, M settings (2 by default); suits maximally entangled states",
        "Salavrakos et al., arXiv:1607.04578",
        families.satwap,
        known_strategies.satwap,
        # Each of the 2md² coefficients is a sum of about md roots of unity.
        terms=lambda d, m=2: 2 * m * (d * d + 20) * m * d,
        written=published.satwap,
    ),
    Entry(
        "chsh-mod:Q",
        "the probability of winning the game a + b = xy modulo Q",
        "Buhrman and Massar, quant-ph/0409066",
        families.chsh_mod,
        terms=lambda q: q**4,
        written=published.chsh_mod,
    ),
    Entry(
        "magic-square",
        "the probability of winning the magic square game",
        "Aravind, quant-ph/0206070",
        families.magic_square,
        known_strategies.magic_square,
        written=published.magic_square,
    ),
    Entry(
        "sliwa:K",
        "the 46 facets for three parties with two two-outcome settings",
        "Śliwa, quant-ph/0305190",
        families.sliwa,
        least=1,
        most=46,
    ),
    Entry(
        "mermin:N",
        "the real part of the product of X0 + i X1 over N parties X",
        "Mermin, Phys. Rev. Lett. 65, 1838 (1990)",
        families.mermin,
        known_strategies.mermin,
        terms=_parties,
        written=published.mermin,
    ),
    Entry(
        "mabk:N",
        "Mermin-Ardehali-Belinskii-Klyshko for N parties, with local bound 1",
        "Belinskii and Klyshko, Phys. Usp. 36, 653 (1993)",
        families.mabk,
        known_strategies.mabk,
        terms=_parties,
        written=published.mabk,
    ),
    Entry(
        "svetlichny[:N]",
        "a witness of genuine nonlocality of N parties (3 by default)",
        "Svetlichny, Phys. Rev. D 35, 3066 (1987), for three parties",
        families.svetlichny,
        known_strategies.svetlichny,
        terms=_parties,
        written=published.svetlichny,
    ),
    Entry(
        "gyni[:N]",
        "guess your neighbour's input, for N parties (3 by default)",
        "Almeida et al., arXiv:1003.3844",
        families.gyni,
        least=3,
        terms=_parties,
        written=published.gyni,
    ),
)
_NAME = re.compile(
    r"((?:[^\W\d_]{2}|i[0-9]{4}\b|j1[-_]?j2(?=\s*:|$))[\w -]*)(?::(.*))?", re.IGNORECASE | re.DOTALL
)
# These start with two letters too: AB - B, ab, pi A0 and iA0 A1 - iA1 A0.
_PRODUCT = re.compile(r"(?:(?:[A-D]+|a?b?c?d?)(?![^ -])|pi[ -]|i[A-Za-h]_?[0-9])[^:]*")


def _key(name: str) -> str:
    return re.sub("[-_ ]", "", name.lower()).replace("ś", "s")


_ALL: tuple[Entry | SpinModel, ...] = (*_ENTRIES, *MODELS)
_BY_KEY = {_key(entry.family): entry for entry in _ALL}
_BY_KEY["tilted"] = _BY_KEY["tiltedchsh"]


def entries() -> tuple[Entry | SpinModel, ...]:
    """The whole catalogue."""
    return _ALL


def looks_like_name(text: str) -> bool:
    """Whether the text is meant as a name, even a wrong one, rather than as an expression."""
    return bool(_NAME.fullmatch(text.strip())) and not _PRODUCT.fullmatch(text.strip())


def is_listed(text: str) -> bool:
    """Whether the text is a name of the catalogue, with parameters that it takes."""
    try:
        entry, texts = _family(text)
        entry.read(texts) if isinstance(entry, SpinModel) else read_name(text)
    except InputError:
        return False
    return True


def named_problem(name: str) -> Problem:
    """The inequality or the spin model with this name."""
    entry, texts = _family(name)
    return entry.problem(texts) if isinstance(entry, SpinModel) else lookup(name)


def lookup(name: str) -> Inequality:
    """The inequality with this name; its `claimed_bound` is the local bound, by formula."""
    entry, parameters = read_name(name)
    objective, local = entry.formula(*parameters)
    name, written = _spelling(entry, parameters), entry.written(objective, *parameters)
    return Inequality(objective, claimed_bound=local, name=name, _written=(written,))


def known_strategy(name: str) -> Strategy | None:
    """The best known strategy, exactly, for the catalogue's `name`; None if no formula gives it."""
    entry, parameters = read_name(name)
    return entry.strategy(lookup(name), *parameters) if entry.strategy else None


def _family(name: str) -> tuple[Entry | SpinModel, list[str]]:
    """The entry that a name means, and its parameters as they are written."""
    head, colon, tail = name.strip().partition(":")
    joined = re.fullmatch(r"(.*?)[-_ ]?([0-9]+)", head[:100])
    if not colon and _key(head) not in _BY_KEY and joined and _key(joined[1]) in _BY_KEY:
        head, tail = joined.groups()
    entry = _BY_KEY.get(_key(head))
    if entry is None:
        nearest = difflib.get_close_matches(_key(head)[:100], _BY_KEY, 1, 0.5)
        hint = f"did you mean {_BY_KEY[nearest[0]].pattern}? " if nearest else ""
        raise InputError(
            f"{name.strip()[:100]!r} is not in the catalogue: {hint}`symnpa list` shows all names"
        )
    return entry, tail.split(",") if tail.strip() else []


def read_name(name: str) -> tuple[Entry, list[Number]]:
    """The inequality that a name means, and its parameters, which are checked."""
    entry, texts = _family(name)
    if isinstance(entry, SpinModel):
        raise InputError(f"this needs a Bell inequality, and {entry.family} is a spin model")
    required = len(re.findall("[A-Z]+", entry.pattern.partition("[")[0]))
    if not required <= len(texts) <= len(entry.parameters):
        if not entry.parameters:
            raise InputError(f"{entry.family} takes no parameter")
        problem = "needs a parameter" if len(texts) < required else "has too many parameters"
        example = f"{entry.family}:{'1/2' if entry.least is None else 3}"
        raise InputError(f"{entry.family} {problem}: write {entry.pattern}, as in {example}")
    parameters = list(map(partial(_parameter, entry), entry.parameters, texts))
    _require_fit(entry, parameters)
    return entry, parameters


def _spelling(entry: Entry, parameters: list[Number]) -> str:
    return f"{entry.family}:{','.join(map(str, parameters))}".rstrip(":").replace(" ", "")


def _parameter(entry: Entry, symbol: str, text: str) -> Number:
    if entry.least is None:
        wanted = "a real number, such as 1/2 or 2/sqrt(3)"
    else:
        wanted = f"a whole number from {entry.least} " + (
            f"to {entry.most}" if entry.most else "up"
        )
    error = InputError(f"in {entry.pattern}, {symbol} must be {wanted}, not {text.strip()[:50]!r}")
    try:
        value = parse_number(text)
    except InputError:
        raise error from None
    if entry.least is None and is_real(value):
        return value
    if entry.least and isinstance(value, int) and entry.least <= value <= (entry.most or value):
        return value
    raise error


def _require_fit(entry: Entry, parameters: list[Any]) -> None:
    """Refuse a member that is too large, and name the largest that is not."""
    allowed, least = allowed_terms(), entry.least or 0
    if entry.terms(*parameters) <= allowed:
        return
    fitting: list[Any] = [least] * len(parameters)
    for place, value in enumerate(parameters):
        sizes = range(least, min(value, allowed, 10**15) + 1)
        before, after = fitting[:place], fitting[place + 1 :]
        count = bisect.bisect(sizes, allowed, key=lambda n: entry.terms(*before, n, *after))
        fitting[place] = least + max(count - 1, 0)
    advice = f"Up to {_spelling(entry, fitting)} would fit as an expression"
    advice *= entry.terms(*fitting) <= allowed
    require_terms(entry.terms(*parameters), _spelling(entry, parameters)[:60], advice)
