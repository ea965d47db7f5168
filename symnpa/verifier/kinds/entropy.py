"""Lower bounds on the entropy of some outcomes, given an adversary E.

M_a is the effect of the symbol a, and each proof bounds an operator less Σ multiplier · slack, on
all strategies. So what follows is affine in the statistics: the tradeoff function.

The chance to guess is at most the greatest Σ ⟨M_a Z_a⟩ over projective measurements Z of E. Its
logarithm is the min-entropy, and lies below any tangent.

For the von Neumann entropy, H(A|E) ln 2 = ∫ ln x dμ for a probability measure μ, and

    t ∫ f_t dμ = 1 + inf Σ_a ⟨M_a (Z_a + Z_a† + (1 − t) Z_a† Z_a) + t Z_a Z_a†⟩,

over operators Z_a of E with norms up to 3/(2 min(t, 1 − t)). That is from Brown, Fawzi and Fawzi,
arXiv:2106.13692. At t = 1 the operator is Σ (M_a + Z_a)(M_a + Z_a)† + Σ (M_a − M_a²), and positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.measurements import projector_rules, projectors
from symnpa.numbers.algebraic import ball
from symnpa.numbers.flint_values import as_fmpq, ends, working_precision
from symnpa.verifier.bound import Bound
from symnpa.verifier.kinds.correction import Effects, correction_cost
from symnpa.verifier.kinds.inner import KindStatement, extended, fraction, proved_bound
from symnpa.verifier.kinds.quadrature import Rule, margin
from symnpa.verifier.reading import listed, parts, require
from symnpa.verifier.statement import Operators, Statement, problem_of

MIN, VON_NEUMANN = "min", "von Neumann"
_KEYS = "scenario constraints entropy of flip bound slopes nodes key"
_BITS = 128


@dataclass(frozen=True)
class EntropyStatement(KindStatement):
    """entropy ≥ bound + Σ slope · slack on all strategies, and so ≥ bound under the constraints."""

    scenario: tuple[tuple[int, ...], ...]
    constraints: tuple[str, ...]
    entropy: str
    of: str
    flip: str
    slopes: tuple[str, ...]
    nodes: int
    key: dict[str, str] | None
    key_rate: float | None


def check(value: Any, proofs: list[dict[str, Any]]) -> EntropyStatement:
    scenario, conditions, entropy, of, flip, bound, slopes, nodes, key = parts(
        value, "the statement", _KEYS
    )
    require(entropy in (MIN, VON_NEUMANN), f'the entropy is "{MIN}" or "{VON_NEUMANN}"')
    claim = {"scenario": scenario, "constraints": conditions}
    claim |= {"direction": "minimize", "expression": [], "positive": []}
    stated = Statement.read(claim)
    assert stated.scenario is not None
    operators = Operators(claim)
    constraints = problem_of(claim, operators).constraints
    slacks, count = [c.slack for c in constraints], len(constraints)
    require(0 <= (chance := fraction(flip)) <= 1, "the chance of a flip lies between 0 and 1")
    effects = Effects(of, chance, stated.scenario, operators)

    rule, floors, multipliers = [], [], []
    for node, proof in zip(listed(nodes, "the nodes", length=len(proofs)), proofs, strict=True):
        place, weight, own = parts(node, "a node", "place weight multipliers")
        multipliers.append(list(map(fraction, listed(own, "the multipliers", length=count))))
        if entropy == MIN:
            require(
                len(nodes) == 1 and place is weight is None, "a guess has one node, without a place"
            )
            objective, positives = _guess(effects.matrices), list[Polynomial]()
        else:
            rule.append((fraction(place), fraction(weight)))
            require(0 < rule[-1][0] < 1, "a node lies between 0 and 1")
            objective, positives = _node(effects.matrices, rule[-1][0])
        for slack, multiplier in zip(slacks, multipliers[-1], strict=True):
            objective -= Polynomial(objective.algebra, slack.terms) * multiplier
        floors.append(proved_bound(Problem(objective, True, positives=tuple(positives)), proof))

    claimed = list(map(fraction, listed(slopes, "the slopes", length=count)))
    signs = (c.comparison == "=" or x >= 0 for c, x in zip(constraints, claimed, strict=True))
    require(all(signs), "the slope of an inequality is negative")
    constant, exact = affine_bound(None if entropy == MIN else rule, floors, multipliers, count)
    excess = fraction(bound) - constant + distance(exact, claimed, slacks)
    require(excess <= 0, "the proofs fall short of the tradeoff function")
    rate = None
    if key is not None:
        least = fraction(bound) - correction_cost(key, effects, constraints)
        rate = Bound.rational(least).rounded(upwards=False)
    given = stated.scenario, stated.constraints, entropy, of, flip, tuple(slopes)
    return EntropyStatement("entropy", bound, *given, len(nodes), key, rate)


def affine_bound(
    rule: Rule | None,
    floors: Sequence[Fraction],
    multipliers: Sequence[Sequence[Fraction]],
    count: int,
) -> tuple[Fraction, list[Fraction]]:
    """The constant and the `count` slopes, in bits, that the nodes' bounds give; no rule, a guess.

    An entropy is never negative, so dividing by a number above ln 2 is safe for either sign.
    """
    if not floors:
        return Fraction(0), [Fraction(0)] * count
    with working_precision(_BITS):
        unit = ends(arb.const_log2())[1]
        if rule is None:
            require(floors[0] < 0, "the chance to guess is positive")
            constant, weights = -ends(arb(as_fmpq(-floors[0])).log())[1], [-1 / floors[0]]
        else:
            weights = [w / t for t, w in rule]
            constant = margin(rule) + sum(map(Fraction.__mul__, weights, floors))
    columns = zip(*multipliers, strict=True)
    return constant / unit, [sum(map(Fraction.__mul__, weights, own)) / unit for own in columns]


def distance(
    slopes: Sequence[Fraction], others: Sequence[Fraction], slacks: Sequence[Polynomial]
) -> Fraction:
    """How far two combinations of the slacks can differ. No Bell word has a norm over 1."""
    with working_precision(_BITS):
        norms = [ends(sum((abs(ball(c)) for c in p.terms.values()), arb(0)))[1] for p in slacks]
    triples = zip(slopes, others, norms, strict=True)
    return sum((abs(a - b) * norm for a, b, norm in triples), Fraction(0))


def _guess(effects: list[Polynomial]) -> Polynomial:
    bell, count = effects[0].algebra, len(effects) - 1
    letters = range(len(bell.names), len(bell.names) + count)
    names = [f"Z_{a}" for a in range(count)]
    algebra = extended(bell, names, [max(bell.factors) + 1] * count, projector_rules(letters))
    pairs = zip(effects, projectors(algebra, letters), strict=True)
    return sum((Polynomial(algebra, m.terms) * -z for m, z in pairs), Polynomial(algebra, {}))


def _node(effects: list[Polynomial], t: Fraction) -> tuple[Polynomial, list[Polynomial]]:
    bell = effects[0].algebra
    names = [name for a in range(len(effects)) for name in (f"Z_{a}", f"Z_{a}'")]
    algebra = extended(bell, names, [max(bell.factors) + 1] * len(names), {})
    objective, positives = Polynomial(algebra, {(): 1}), []
    for a, effect in enumerate(effects):
        z = Polynomial.word(algebra, algebra.names.index(f"Z_{a}"))
        m, adjoint = Polynomial(algebra, effect.terms), z.adjoint()
        objective += m * (z + adjoint + adjoint * z * (1 - t)) + z * adjoint * t
        positives.append(Fraction(9, 4) / min(t, 1 - t) ** 2 - adjoint * z)
    return objective, positives
