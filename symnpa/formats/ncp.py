"""The .ncp format, which holds any noncommutative polynomial problem."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import groupby, pairwise

from symnpa.algebra import Algebra, Constraint, Polynomial, Problem
from symnpa.algebra.declarations import Operators
from symnpa.algebra.equalities import settled
from symnpa.algebra.expectations import as_operator
from symnpa.algebra.images import derivation_text, images_text, read_images
from symnpa.algebra.parser import parse_chain
from symnpa.algebra.problem import require_self_adjoint
from symnpa.algebra.relations import defining_relations
from symnpa.algebra.trusted.joining import with_plain_names
from symnpa.algebra.trusted.problem import problem_on
from symnpa.errors import InputError
from symnpa.formats.matrices import Matrices, system_lines
from symnpa.formats.roundings import value_text, with_remarks

VERSION = 1


def _whole_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text.strip()):
        raise InputError(f"expected a whole number, not '{text.strip()}'")
    return int(text)


def _unitaries(operators: Operators, text: str) -> Operators:
    names, *order = re.split(r"\bof\s+order\b", text, maxsplit=1)
    return operators.unitaries(names, *map(_whole_number, order))


Declare = Callable[[Operators, str], Operators]

# Lines are read in three rounds, so that keys may come in any order.
_ROUNDS: tuple[dict[str, Declare], ...] = (
    {"operators": Operators.self_adjoint, "non-hermitian": Operators.non_hermitian},
    {
        "projectors": Operators.projectors,
        "orthogonal": lambda operators, text: operators.projectors(text, orthogonal=True),
        "measurement": Operators.measurement,
        "observables": Operators.observables,
        "unitaries": _unitaries,
        "paulis": Operators.paulis,
        "spins": lambda operators, text: operators.spins(_whole_number(text)),
        "fermions": Operators.fermions,
    },
    {
        "commuting": lambda operators, text: operators.commuting(*text.split("|")),
        "anticommuting": lambda operators, text: operators.anticommuting(*text.split("|")),
        "relation": Operators.where,
    },
)
_OBJECTIVES = ("maximize", "minimize")
_GROUND = "ground-state-of"
_MAPS = ("symmetry", "ambient", "continuous")
_KEYS = (
    *(key for keys in _ROUNDS for key in keys),
    *("version", "trusted", "matrix", "positive", "constraint", _GROUND, *_MAPS, *_OBJECTIVES),
)
_SPELLINGS = {"maximise": "maximize", "minimise": "minimize", "operator": "operators"}


@dataclass(frozen=True)
class _Entry:
    """A key and its value, in which each character keeps its line and column."""

    line: int
    key: str
    value: str

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give errors their place in the file."""
        try:
            yield
        except InputError as error:
            raise type(error)(self._with_place(str(error))) from None

    def _with_place(self, message: str) -> str:
        if place := re.search(r" \((?:line (\d+), )?(column \d+)\)\n", message):
            line = self.line + int(place[1] or 1) - 1
            message = message.replace(place[0], "\n", 1)
            if self.key not in _MAPS:
                return f"line {line}, {place[2]}: {message}"
        return f"line {self.line}: {message}"


def read_ncp(text: str, name: str = "") -> Problem:
    """The problem in the text of a .ncp file."""
    entries, lines = _entries(text), text.splitlines()
    operators = Operators()
    for entry in entries:
        with entry.located():
            if entry.key == "version" and _whole_number(entry.value) != VERSION:
                raise InputError(f"this symnpa reads version {VERSION} of the format, and no other")
    for declarations in _ROUNDS:
        if declarations is _ROUNDS[-1]:
            operators = _with_systems(operators, entries)
        for entry in entries:
            if entry.key in declarations:
                with entry.located():
                    operators = declarations[entry.key](operators, entry.value)
    algebra = operators.algebra
    if not algebra.names:
        raise InputError("no operators are declared: add a line such as 'operators: X Y'")
    problem = _objective(entries, algebra)
    added: dict[str, list] = {key: [] for key in ("positive", "constraint", *_MAPS)}
    for entry in entries:
        with entry.located():
            if entry.key == "positive":
                added[entry.key] += _positives(entry.value, algebra)
            elif entry.key == "constraint":
                found = _constraints(entry.value, algebra)
                added[entry.key] += with_remarks(found, [lines[entry.line - 1]] * len(found))
            elif entry.key == _GROUND:
                if problem.ground_state_of is not None:
                    raise InputError("an earlier line already gives the Hamiltonian")
                problem = problem.in_ground_state(entry.value)
            elif entry.key in added:
                is_derivation = entry.key == "continuous"
                added[entry.key].append(read_images(algebra, entry.value, None, is_derivation))
    return replace(
        problem,
        positives=tuple(added["positive"]),
        constraints=tuple(added["constraint"]),
        symmetries=tuple(added["symmetry"]),
        ambient=tuple(added["ambient"]),
        continuous=tuple(added["continuous"]),
        name=name,
    )


def write_ncp(problem: Problem) -> str:
    """The text of a .ncp file that holds the problem."""
    algebra = with_plain_names(problem.algebra)
    untrusted = algebra.stated or algebra

    def text(polynomial: Polynomial) -> Polynomial:
        return Polynomial(algebra, polynomial.terms)

    declared = [k for k, adjoint in enumerate(untrusted.adjoints) if k <= adjoint]
    lines = [f"version: {VERSION}"]
    for hermitian, run in groupby(declared, lambda k: algebra.adjoints[k] == k):
        key = "operators" if hermitian else "non-hermitian"
        lines.append(f"{key}: {' '.join(algebra.names[k] for k in run)}")
    lines += [f"relation: {relation.text}" for relation in defining_relations(untrusted)]
    lines += [line for system in algebra.systems for line in system_lines(system)]
    lines += [f"positive: {text(positive)}" for positive in problem.positives]
    lines += [
        f"constraint: <{text(c.expression)}> {value_text(c)}" for c in settled(problem).constraints
    ]
    for key, maps in (("symmetry", problem.symmetries), ("ambient", problem.ambient)):
        lines += [f"{key}: {images_text(algebra, tuple(map(text, g)))}" for g in maps]
    lines += [
        f"continuous: {derivation_text(algebra, tuple(map(text, d)))}" for d in problem.continuous
    ]
    if problem.ground_state_of is not None:
        lines.append(f"{_GROUND}: {text(problem.ground_state_of)}")
    objective = problem.text(problem.objective) if algebra.systems else text(problem.objective)
    lines.append(f"{_OBJECTIVES[problem.minimize]}: {objective}")
    return "\n".join(lines) + "\n"


def _with_systems(operators: Operators, entries: list[_Entry]) -> Operators:
    """Without a line `trusted`, all the matrices are one system."""
    matrices = Matrices()
    lines = [entry for entry in entries if entry.key == "matrix"]
    systems = [entry for entry in entries if entry.key == "trusted"]
    for entry in lines:
        with entry.located():
            matrices.define(entry.value, is_only_system=not systems)
    for entry in systems or [replace(line, value=matrices.names) for line in lines[:1]]:
        with entry.located():
            operators = matrices.declare(operators, entry.value)
    matrices.require_declared()
    return operators


def _entries(text: str) -> list[_Entry]:
    entries: list[_Entry] = []
    for number, whole in enumerate(text.removeprefix("\ufeff").splitlines(), 1):
        line = whole.partition("#")[0].rstrip()
        written, colon, value = line.partition(":")
        if colon:
            key = re.sub(r"[\s_]+", "-", written.strip().lower())
            key = _SPELLINGS.get(key, key)
            if key not in _KEYS:
                close = get_close_matches(key, _KEYS, 1)
                advice = f"did you mean '{close[0]}'?" if close else f"use {', '.join(_KEYS)}"
                raise InputError(f"line {number}: unknown key '{written.strip()}': {advice}")
            entries.append(_Entry(number, key, " " * (len(written) + 1) + value))
        elif line:
            if not entries or not _continues(entries[-1], line):
                raise InputError(
                    f"line {number}: expected a key, as in 'relation: X^2 = 1'. To go on with "
                    "an expression, start the line with + or -, or end the one before with it."
                )
            last = entries[-1]
            gap = "\n" * (number - last.line - last.value.count("\n"))
            entries[-1] = replace(last, value=last.value + gap + line)
    for entry in entries:
        if not entry.value.strip():
            raise InputError(f"line {entry.line}: '{entry.key}' has no value")
    return entries


def _continues(entry: _Entry, line: str) -> bool:
    """Whether a line without a key surely goes on, so that two lines never multiply unnoticed."""
    before = entry.value.strip()
    if entry.key == "matrix":
        return before.count("[") > before.count("]") or "[" not in before
    if entry.key not in ("relation", "positive", "constraint", _GROUND, *_MAPS, *_OBJECTIVES):
        return line[0].isspace()
    return not before or before[-1] in "+-−*=,([" or line.lstrip()[0] in "+-−*=,)]"


def _objective(entries: list[_Entry], algebra: Algebra) -> Problem:
    found = [entry for entry in entries if entry.key in _OBJECTIVES]
    if not found:
        raise InputError("there is no objective: add a line 'maximize: ...' or 'minimize: ...'")
    if len(found) > 1:
        raise InputError(
            f"line {found[1].line}: line {found[0].line} already gives the objective. "
            "To go on with it, leave out the key and start with + or -."
        )
    with found[0].located():
        (value, *others), _ = parse_chain(found[0].value, algebra)
        if others:
            raise InputError("an objective holds no comparison: state that as a constraint")
        return replace(problem_on(value, found[0].value), minimize=found[0].key == "minimize")


def _positives(text: str, algebra: Algebra) -> list[Polynomial]:
    values, comparisons = parse_chain(text, algebra)
    sides = [as_operator(value, "a positive operator") for value in values]
    if "=" in comparisons:
        raise InputError("an equality between operators is a relation, not a positive operator")
    found = [
        left - right if comparison == ">=" else right - left
        for (left, right), comparison in zip(pairwise(sides), comparisons, strict=True)
    ] or sides
    for positive in found:
        require_self_adjoint(positive, "the positive operator")
    return found


def _constraints(text: str, algebra: Algebra) -> list[Constraint]:
    values, comparisons = parse_chain(text, algebra)
    if not comparisons:
        raise InputError("a constraint needs =, <= or >=, as in <X> <= 1")
    found = []
    sides = pairwise(values)
    for (left, right), comparison in zip(sides, comparisons, strict=True):
        if right.degree and not left.degree:
            left, right, comparison = right, left, {"<=": ">=", ">=": "<="}.get(comparison, "=")
        elif right.degree:
            left, right = left - right, right.coerce(0)
        found.append(Constraint(left, comparison, right.constant)._read_from(text))
    return found
