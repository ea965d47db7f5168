"""What every certificate of a relaxation shares: its statement, its letters and its averages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from symnpa.algebra import Algebra, Polynomial, Problem, algebra_letters, rewritten
from symnpa.algebra.relations import defining_relations, rule_terms
from symnpa.errors import NoResultError
from symnpa.groups.permutation_group import PermutationGroup
from symnpa.groups.permutations import Permutation
from symnpa.numbers.algebraic import root_of_unity
from symnpa.relaxation.nulls import Nulls
from symnpa.relaxation.precise.monomial import as_monomial
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.reduction import Reduction
from symnpa.verifier.reading import FORMAT, VERSION
from symnpa.verifier.statement import Operators
from symnpa.verifier.terms import written, written_number
from symnpa.verifier.texts import proof_texts, statement_in_terms

Stages = list[list[list[Any]]]
_EXTRA_DEGREES = (0, 2, 4, 8)


@dataclass(frozen=True)
class Claim:
    """The parts of the file that do not depend on the solution."""

    statement: dict[str, Any]
    completion: int
    letters: dict[str, Any] | None
    algebra: Algebra
    """The working algebra, under the names that the file uses."""
    nulls: Nulls
    conjugates: tuple[int, ...] | None
    """The complex conjugate of each working letter, if conjugation is a symmetry."""

    def document(
        self,
        bound: Any,
        field: Any,
        averages: Stages,
        multipliers: list[Any],
        null_terms: dict[tuple[int, Polynomial], Any],
        squares: list[dict[str, Any]],
    ) -> dict[str, Any]:
        """A certificate. The keys of `null_terms` are a null operator's number and a cofactor."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "statement": self.statement,
            "bound": bound,
            "field": field,
            "completion": self.completion,
            "letters": self.letters,
            "averages": averages,
            "multipliers": multipliers,
            "null": _null_object(self.nulls, null_terms),
            "squares": squares,
            "strategy": None,
        }


def claim_of(program: MomentProgram) -> Claim:
    problem, reduction, working = program.problem, program.reduction, program.reduction.letters
    statement = statement_in_terms(_statement(problem))
    completion, operators = _completion(statement, reduction)
    own = operators.algebra
    texts = [_text(problem, p) for p in working.meanings]
    meanings = list(map(proof_texts(operators), texts))
    algebra, letters = own, None
    if (own.rules, own.factors) != (working.algebra.rules, working.algebra.factors) or tuple(
        map(operators.read, meanings)
    ) != algebra_letters(own):
        algebra = replace(working.algebra, names=_names(working.algebra, texts, own))
        originals = (problem._sides(name)[0].substitute(working.originals) for name in own.names)
        letters = {
            "names": [[algebra.names[k] for k in factor] for factor in algebra.factor_letters],
            "rules": [
                {
                    "word": [algebra.names[k] for k in left],
                    "into": written(Polynomial(algebra, right)),
                }
                for left, right in algebra.rules.items()
            ],
            "meanings": [meanings[k] for factor in algebra.factor_letters for k in factor],
            "originals": [written(Polynomial(algebra, p.terms)) for p in originals],
        }
    nulls = program.nulls.in_letters(reduction, algebra)
    return Claim(statement, completion, letters, algebra, nulls, reduction.conjugates)


def _text(problem: Problem, polynomial: Polynomial) -> str:
    return problem.text(rewritten(polynomial, problem.algebra))


def _statement(problem: Problem) -> dict[str, Any]:
    problem, more = getattr(problem, "_claim", (problem, {}))
    scenario = getattr(problem, "scenario", None)
    untrusted = problem.algebra.stated or problem.algebra
    trusted = [{a: str(m) for a, m in own.stated.items()} for own in problem.algebra.systems]
    operators = (
        {"scenario": [list(party) for party in scenario.outcomes]}
        if scenario
        else {
            "operators": list(untrusted.names),
            "relations": [relation.text for relation in defining_relations(untrusted)],
            **({"trusted": trusted} if trusted else {}),
        }
    )
    hamiltonian = problem.ground_state_of
    return {
        **operators,
        "direction": "minimize" if problem.minimize else "maximize",
        "expression": problem.text(problem.objective),
        "constraints": list(map(problem._constraint_text, problem.constraints)),
        "positive": list(map(problem.text, problem.positives)),
        **({} if hamiltonian is None else {"ground_state_of": problem.text(hamiltonian)}),
        **more,
    }


def _completion(statement: dict[str, Any], reduction: Reduction) -> tuple[int, Operators]:
    """How far the verifier must complete the relations to derive the relaxation's rules."""
    source = reduction.letters.source
    if "scenario" in statement:
        return 0, Operators(statement)
    least = 2 * reduction.degree
    for degree in (0, *(least + extra for extra in _EXTRA_DEGREES)):
        operators = Operators(statement, degree)
        if not any(operators.algebra.reduce(terms.items()) for terms in rule_terms(source)):
            return degree, operators
    raise NoResultError("no proof was found: the rewriting rules could not be derived again")


def _names(algebra: Algebra, meanings: list[str], own: Algebra) -> tuple[str, ...]:
    """A letter that is one of the statement's keeps its name; any other gets a new one.

    In a scenario, UA0_1 is the first character of the outcomes of A's setting 0.
    """
    names: list[str] = []
    for k, (name, meaning) in enumerate(zip(algebra.names, meanings, strict=True)):
        if algebra.adjoints[k] < k:
            name = names[algebra.adjoints[k]] + "'"
        elif meaning in own.names and meaning.isidentifier():
            name = meaning
        else:
            name = name if name.isidentifier() else f"V{k}"
            if "_" in name and (bell := re.fullmatch(r"([A-Z])\(\d+\|(\d+)\)", own.names[k])):
                name = f"{name[0]}{bell[1]}{bell[2]}_{name.partition('_')[2]}"
            while name in (*own.names, *names):
                name += "_"
        names.append(name)
    return tuple(names)


def averaging_stages(
    reduction: Reduction, claim: Claim, group: PermutationGroup, fixed: Sequence[Permutation] = ()
) -> Stages:
    """The file's averages over a subgroup, for terms that the elements `fixed` already keep."""
    algebra, working = claim.algebra, reduction.letters
    order = [k for factor in algebra.factor_letters for k in factor]

    def images(g: Permutation) -> list[Any]:
        if monomial := as_monomial(algebra, working.action(reduction.group, g)):
            pairs = zip(monomial.letters, monomial.turns, strict=True)
            found = [Polynomial(algebra, {(k,): root_of_unity(turn)}) for k, turn in pairs]
        else:
            moved = (reduction.group.apply(g, letter) for letter in working.meanings)
            found = [reduction.in_letters(p, algebra) for p in moved]
        return [written(found[k]) for k in (order if claim.letters else range(len(found)))]

    stages = [] if group.is_trivial else group.ask("AveragingStages", fixed=list(fixed))
    return [[images(tuple(g)) for g in stage] for stage in stages]


def _null_object(nulls: Nulls, terms: dict[tuple[int, Polynomial], Any]) -> dict[str, Any] | None:
    """The "null" object of a file, for these coefficients of cofactors."""
    if not terms:
        return None
    return {
        "operators": list(map(written, nulls.operators)),
        "weights": list(map(written_number, nulls.weights)),
        "multipliers": list(map(written_number, nulls.multipliers)),
        "terms": [
            [[x, written(u)] for (k, u), x in terms.items() if k == number]
            for number in range(len(nulls.operators))
        ],
    }
