"""Tables whose labels name the terms, such as A0 B1 or P(0 0|0 1), and so need no layout."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from symnpa.bell import notation
from symnpa.bell.inequality import Inequality
from symnpa.bell.pasted import plain_expression
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.bell.spellings import in_capitals
from symnpa.errors import InputError
from symnpa.formats.bell_file import read_expression
from symnpa.formats.options import Options
from symnpa.formats.tables.grid import Row
from symnpa.numbers.algebraic import Number

CONSTANT = re.compile(r"1|I|𝟙|id|const\.?|constant|identity", re.IGNORECASE)


def is_term(label: str) -> bool:
    """Whether a label is a term, or stands for the constant."""
    return _parties(label) is not None


def parties_named(labels: Sequence[str]) -> set[str]:
    """The parties in these labels; none, unless each label is a term or the constant."""
    found = [_parties(label) for label in labels]
    return set() if None in found else set().union(*filter(None, found))


def are_terms(labels: Sequence[str]) -> bool:
    """Whether these labels are terms. Without an index or a prime, a, b, c, d are just letters."""
    is_lettering = all(label.isalpha() and label.isascii() for label in labels)
    return bool(parties_named(labels)) and not is_lettering


def terms_in_prose(rows: list[Row], width: int) -> tuple[str, ...]:
    """A list of `width` terms, apart by commas, that runs over lines above a table."""
    terms: list[str] = []
    for row in rows:
        text = re.sub(r"^ *([#%])(.*) \1+ *$", r"\2", row.text)  # a comment in a box
        text = text.lstrip("#% ,.").rstrip(" ,.")
        parts = [part.strip() for part in re.split(r",(?![^()]{0,100}\))", text)]
        terms = [*terms, *parts] if all(map(is_term, parts)) else []
        if len(terms) == width and are_terms(terms):
            return tuple(terms)
    return ()


def from_terms(
    numbers: Sequence[Number], terms: Sequence[tuple[str, ...]], options: Options
) -> Inequality:
    """The sum of each number times the product of its labels."""
    if options.bound in ("first", "last"):
        raise InputError("in a table whose header names the terms, call the bound's column 'bound'")
    constant: Number = 0
    parts = []
    for number, labels in zip(numbers, terms, strict=True):
        factors = [label for label in labels if not CONSTANT.fullmatch(label)]
        if len(factors) > 1:
            factors = [in_capitals(re.sub("[<>⟨⟩]", " ", factor)) for factor in factors]
        if factors:
            parts.append(f"({number}) " + " ".join(f"({factor})" for factor in factors))
        else:
            constant += number
    bound = options.bound
    if isinstance(bound, str):
        bound, constant = -constant, 0
    inequality = read_expression(" + ".join([f"({constant})", *parts]), options)
    return replace(inequality, minimize=options.minimize, claimed_bound=bound)


@lru_cache(maxsize=4096)
def _parties(label: str) -> frozenset[str] | None:
    """The parties in one label, or None if it is not a term."""
    if CONSTANT.fullmatch(label):
        return frozenset()
    try:
        statement = notation.read(plain_expression(label))
    except InputError:
        return None
    if statement.comparison or not statement.operators:
        return None
    parties: set[str] = set()
    for operator in (node.text for node in statement.operators):
        joint = len(re.findall(r"\d+", operator)) // 2
        parties.update(PARTY_NAMES[:joint] if joint > 1 else operator[0])
    return frozenset(parties)
