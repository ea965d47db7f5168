"""Other names for the operators of a Bell expression: a0 and a(0|1), and a textbook's A and A'.

A name is replaced only if its meaning is beyond doubt, and always by the same operator, so that a
constraint agrees with the expression beside it. Any other is left for the parser to point at.
"""

import re
from typing import NoReturn

from symnpa.errors import InputError
from symnpa.syntax import error_at

ADVICE = (
    "write observables as A0, A1, B0, …, projectors as A(0|1) and probabilities as P(0 0|0 1). "
    "CHSH is A0 B0 + A0 B1 + A1 B0 - A1 B1, or AB + AB' + A'B - A'B', but no mixture of the two"
)

# In a longer name, or in a subscript, a letter is no operator. The i of iA0 is a number.
_START = r"(?:(?<![^\W\d])(?<!_\{)|(?<=(?<![^\W\d])i))"
_INDEX = r"(?:_?(?!0[0-9])[0-9]+|_\{ *(?!0[0-9])[0-9]+ *\})"
_EVENT = r"(?: ?\([-+0-9,\s]*\|[0-9,\s]*\)|_\{ *[0-9]+ *\| *[0-9]+ *\})"
_MARGINAL = r"[Pp]_(?:[a-h]+|\{[a-h]+\})(?= ?\()"
_CORRELATOR = r"e(?=_\{[0-9, ]{2,}\}|_[0-9]{2}|\([0-9]+,[0-9, ]+\))"
# From left to right, so that 2e1 is a number while d2e1 is two operators.
_TOKEN = re.compile(
    rf"{_START}(?:(?P<event>[a-h]{_EVENT}|{_MARGINAL}|{_CORRELATOR})"
    rf"|(?P<observable>[a-h]{_INDEX})|[A-Za-z][0-9]+)"
    r"|(?P<number>(?<![0-9])[0-9]++\.?[0-9]*+e[0-9]+)"
)
# I3322 and S2 name an expression, and P(…|…) is no operator.
_CAPITAL = re.compile(rf"{_START}(?:[A-HJ-RT-Z]{_INDEX}|[A-OQ-Z]{_EVENT})")
_INDEXED = re.compile(rf"{_START}[A-HJ-RT-Z][0-9]|\|[0-9,\s]*\)")

_PRIME = re.compile(r"""\^ ?\([ ']+\)|\^ ?'+|[′’ʹʼ"”]""")
_LETTER = re.compile(r"([A-Da-d])('*)")
_WORD = re.compile(rf"{_START}(?:(?:[A-D]'*+)++|(?:[a-d]'*+)++)(?![\w|])")
_ARGUMENTS = r"((?: *+[A-Da-d](?:[0-9]++|'*+) *+,?){1,4})"
_MEAN = re.compile(rf"{_START}[Ee] ?(?:\({_ARGUMENTS}\)|\[{_ARGUMENTS}\])")
# The settings of A^1, A(0) and A[0] would pass for a power and for factors.
_LABEL = re.compile(r" *(?:\^|\*\*|[(\[][^A-Da-d()\[\]]*+[)\]])")


def in_capitals(text: str) -> str:
    """a0 and a(0|1) as A0 and A(0|1). Beside capitals, as in c1 A0, c1 may be a coefficient."""
    tokens = list(_TOKEN.finditer(text))
    last = max((token[0][0] for token in tokens if token["observable"]), default="")
    if last >= "d" and (number := next((t[0] for t in tokens if t["number"]), None)):
        factor, _, setting = number.partition("e")
        raise InputError(
            f"{number} is ambiguous: write {factor}*10^{setting} for the number, "
            f"or {factor} e{setting} for a multiple of the fifth party's observable"
        )
    kinds = ("event",) if _CAPITAL.search(text) else ("event", "observable")
    return _TOKEN.sub(lambda t: t[0].upper() if t.lastgroup in kinds else t[0], text)


def with_indices(text: str) -> str:
    """A, A' and A'' as A0, A1 and A2, in either case, and E(a,b') as <A0 B1>.

    Beside an indexed operator no prime is replaced, and so A0' stays an adjoint.
    """
    if _INDEXED.search(text):
        return _MEAN.sub(lambda mean: mean[0] if _WORD.search(mean[0]) else _mean(mean), text)
    text = _PRIME.sub(lambda prime: "'" * (prime[0].count("'") or 1 + (prime[0] in '"”')), text)
    text = _MEAN.sub(_mean, text)
    words = list(_WORD.finditer(text))
    if len({word[0].islower() for word in words}) > 1:
        return text
    _require_settings(text, words)
    _require_parties(text, words)
    return _WORD.sub(lambda word: _product(word[0]), text)


def _product(word: str) -> str:
    return " ".join(f"{name.upper()}{len(primes)}" for name, primes in _LETTER.findall(word))


def _mean(match: re.Match[str]) -> str:
    """In Bell's own E(a,c) and E(b,c), the letters are not the parties."""
    inside = (match[1] or match[2]).upper()
    parties = "".join(re.findall("[A-D]", inside))
    if len(parties) > 1 and not "ABCD".startswith(parties):
        _refuse(match.string, match.start(), f"the letters of {match[0]} may not be its parties")
    factors = re.findall("[A-D](?:[0-9]+|'*)", inside)
    return f"<{' '.join(f if f[-1].isdigit() else _product(f) for f in factors)}>"


def _require_settings(text: str, words: list[re.Match[str]]) -> None:
    """Refuse what may be a setting, unless it is a prime on a letter."""
    for word in words:
        if _LABEL.match(text, word.end()):
            _refuse(text, word.end(), f"what follows {word[0]} may be its setting")
    if (words or "<" in text) and (bracket := re.search(r"[)\]>] *'", text)):
        advice = "put it on a letter for its next setting, or write † for the adjoint"
        raise error_at(text, bracket.end() - 1, f"a prime on a bracket is unclear: {advice}")


def _require_parties(text: str, words: list[re.Match[str]]) -> None:
    """AB + AD + CB - CD is CHSH too, and the c of ab + ab' <= c is a number."""
    if not words or not re.search("[-+=]", text[words[0].end() : words[-1].start()]):
        return
    tight = re.sub(r"[\s*]", "", text).upper()
    for letter in "CD":
        own = [word for word in words if letter in word[0].upper()]
        is_factor = re.search(rf"[A-D']{letter}|{letter}[A-D']|<{letter}>", tight)
        if own and not (is_factor and "'" in text):
            doubt = f"{letter} may be a party, a number, or a setting of another party"
            _refuse(text, own[0].start(), doubt)


def _refuse(text: str, place: int, doubt: str) -> NoReturn:
    raise error_at(text, place, f"{doubt}: {ADVICE}")
