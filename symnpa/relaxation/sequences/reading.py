"""What the user means by a level, by a list of words, or by both."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.trusted.joining import placed_systems
from symnpa.errors import InputError
from symnpa.limits import require_terms
from symnpa.relaxation.estimate import require_level_fits
from symnpa.relaxation.levels import Level, Patterns, level_parts, parties, smallest_level
from symnpa.relaxation.sequences.sites import near_words, pattern_words

Words = Sequence[str | Polynomial]
LevelSource = str | int | Words | None

# With more terms than this the search for G takes seconds, so a hopeless level is refused first.
_SLOW_SEARCH = 20_000


@dataclass(frozen=True)
class Generators:
    """The words of a level, and any `others`. Level 0 is the identity alone."""

    text: str
    level: Level
    others: tuple[Polynomial, ...] = ()
    patterns: Patterns = frozenset()
    """Those among the others, for parties of several factors. The group must keep them too."""

    @property
    def degree(self) -> int:
        return max([self.level.degree, *(p.degree for p in self.others)])

    @property
    def is_level(self) -> bool:
        return not self.others


def read_level(problem: Problem, source: LevelSource, words: Words | None = None) -> Generators:
    """The generating sequence that they name, checked for size and against the problem."""
    problem.require_float_range()
    own = _polynomials(problem, words)
    if isinstance(source, Sequence) and not isinstance(source, str):
        own, source = (*_polynomials(problem, source), *own), 0
    elif source is None and words is not None:
        source = 0
    algebra, terms = problem.algebra, {word for p in problem.polynomials for word in p.terms}
    if source is None:
        level = smallest_level(algebra, terms, is_local=True)
        found = Generators(level.text, level)
    else:
        found = _named(problem, source, own)
    level = found.level
    missing = (word for word in terms if not level.doubled.holds(word))
    if found.is_level and (word := next(missing, None)) is not None:
        enough = smallest_level(algebra, terms, is_local=False).text
        raise InputError(
            f"level {level.text} is too small: the term {Polynomial(algebra, {word: 1})} "
            f"is not among its moments. Level {enough} holds the problem"
        )
    if algebra.confluent and len(terms) > _SLOW_SEARCH:
        require_level_fits(level, None)
    return found


def _polynomials(problem: Problem, words: Words | None) -> tuple[Polynomial, ...]:
    if isinstance(words, str) or not isinstance(words, Iterable | None):
        raise InputError(f'words are a list, such as ["A0", "A0 B0"], not {words!r}')
    return () if words is None else tuple(map(problem._word, (1, *words)))


def _named(problem: Problem, source: str | int, own: tuple[Polynomial, ...]) -> Generators:
    """A part of the name that is no shape of a `Level` is written out as words."""
    algebra, parts = problem.algebra, level_parts(source, problem.algebra)
    if "auto" in map(str.lower, parts):
        raise InputError("only the command `certify` takes the level auto, and takes it alone")
    names, shapes, words, patterns = parties(algebra), [], [], set()
    for part in parts:
        if part.startswith("near:"):
            couplings = [problem.objective, *filter(None, [problem.ground_state_of])]
            words += [(), *near_words(algebra, couplings, _reach(part))]
        elif (
            part and part != "local" and set(part) <= set(names) and any(names[a][1:] for a in part)
        ):
            words += pattern_words(algebra, part)
            patterns.add(frozenset((frozenset(names[a]), part.count(a)) for a in part))
        else:
            shapes.append(part)
    level = Level.read(source if len(shapes) == len(parts) else "+".join(shapes or "0"), algebra)
    others = (*(Polynomial.word(algebra, *word) for word in words), *own)
    for system, letters in placed_systems(algebra):
        trusted = [Polynomial.word(algebra, letters[k]) for k in system.basis]
        require_terms(len(others) * len(trusted), "these words with each trusted operator")
        others += tuple(t * p for t in trusted for p in others)
    text = "+".join(parts)
    if own:
        text = "custom" if text == "0" else f"{text}+custom"
    return Generators(text, level, tuple(dict.fromkeys(filter(None, others))), frozenset(patterns))


def _reach(part: str) -> int:
    if not re.fullmatch("near:0*[1-9][0-9]{0,8}", part):
        raise InputError(f"cannot read the level '{part}': near:K takes K = 1, 2, ...")
    return int(part.removeprefix("near:"))
