"""A Bell inequality in a network, as a problem in the operators of an inflation."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from symnpa.algebra import Constraint, Polynomial, Problem
from symnpa.algebra.equalities import settled
from symnpa.algebra.expectations import as_operator
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.inflation import Inflation
from symnpa.bell.networks.network import Copies, Network, NetworkSource
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.limits import require_memory
from symnpa.relaxation.levels import Level
from symnpa.relaxation.program import MomentProgram
from symnpa.relaxation.sequences.reading import Generators

_BYTES_PER_WORD = 100_000
_BYTES_PER_MOMENT = 2000


@dataclass(frozen=True)
class NetworkProblem(Problem):
    """Its objective and constraints are means over the copies."""

    inflation: Inflation = field(kw_only=True)
    _given: Inequality = field(kw_only=True, repr=False, compare=False)
    _products: str = field(default="", kw_only=True)
    """The objective's text, if it multiplies expectation values."""

    def __post_init__(self) -> None:
        if self.positives or self.ground_state_of is not None:
            raise InputError("a problem in a network takes no positive operators or ground states")
        super().__post_init__()

    @classmethod
    def of(cls, inequality: Inequality, inflation: Inflation) -> Self:
        constraints = settled(inequality).constraints
        return cls(
            inflation.lifted(inequality.objective),
            inequality.minimize,
            tuple(_about(inflation.lifted(c.expression), c) for c in constraints),
            inequality.positives,
            name=inequality.name,
            ground_state_of=inequality.ground_state_of,
            inflation=inflation,
            _given=inequality,
        )

    @property
    def scenario(self) -> Scenario:
        return self.inflation.scenario

    @property
    def scenario_inferred(self) -> bool:
        return self._given.scenario_inferred

    @cached_property
    def inequality(self) -> Inequality:
        """The problem in the scenario's own operators."""
        original = self.inflation.original
        return replace(
            self._given,
            objective=original(self.objective),
            minimize=self.minimize,
            constraints=tuple(_about(original(c.expression), c) for c in self.constraints),
            name=self.name,
            claimed_bound=None,
        )

    @property
    def _claim(self) -> tuple[Inequality, dict[str, Any]]:
        """What a certificate states, with the keys that it adds or replaces."""
        keys: dict[str, Any] = self.inflation.network.keys
        if self._products:
            return self._given, keys | {"expression": self._products}
        return self.inequality, keys

    def polynomial(self, source: Any) -> Polynomial:
        """A text, or a polynomial of the scenario, stands for its mean over the copies."""
        if isinstance(source, Polynomial) and source.algebra == self.algebra:
            return source
        return self.inflation.mean(self._unaveraged(source))

    def _word(self, source: Any) -> Polynomial:
        return as_operator(self._unaveraged(source), "a word of a level")

    def _unaveraged(self, source: Any) -> Polynomial:
        if isinstance(source, Polynomial) and source.algebra == self.scenario.algebra:
            return self.inflation.placed(source)
        return super().polynomial(source)

    def _on_all_copies(self, generators: Generators) -> Generators:
        """With every copy of the user's own words, so that no group is needed to add those."""
        require_words_fit(generators.level)
        images = (image for p in generators.others for image in self.inflation.images(p))
        return replace(generators, others=tuple(dict.fromkeys(images)))

    def text(self, polynomial: Polynomial) -> str:
        return self.inflation.text(polynomial)

    def subject_to(self, *constraints: str | Constraint) -> Self:
        return self.of(self.inequality.subject_to(*constraints), self.inflation)

    def _aimed(self, objective: Polynomial, minimize: bool) -> Self:
        objective = self.polynomial(objective)
        if self.inflation.lifted(self.inflation.original(objective)) != objective:
            raise InputError("an objective is written in the scenario's operators, without copies")
        return super()._aimed(objective, minimize)

    def _sides(self, text: str) -> tuple[Polynomial, str | None, Polynomial | None]:
        if "_" in text:
            return self.inflation.sides(text)
        left, comparison, right = self._given._sides(text)
        return self.inflation.placed(left), comparison, right and self.inflation.placed(right)


def in_network(problem: Problem, network: NetworkSource | None, copies: Copies | None) -> Problem:
    """The problem's inflation; or without a network, the problem itself."""
    if network is None:
        if copies is not None:
            raise InputError('copies need a network, such as --network "AB BC CA"')
        return problem
    if isinstance(problem, NetworkProblem):
        problem = problem.inequality
    if not isinstance(problem, Inequality):
        raise InputError("a network needs a Bell inequality, whose parties have measurements")
    scenario = problem.scenario
    return NetworkProblem.of(problem, Inflation(scenario, Network.read(network, copies, scenario)))


def require_words_fit(level: Level) -> None:
    """Refuse a level before the group is built. However large that is, each word is listed."""
    what = f"level {level.text} of this inflation, with {min(level.size, 1e300):,.9g} words,"
    require_memory(_BYTES_PER_WORD * level.size, what, "Take fewer copies or a lower level")


def require_proof_fits(program: MomentProgram) -> None:
    """A solver sees one moment of each orbit, but the verifier sees them all."""
    if isinstance(program.problem, NetworkProblem):
        count = program.reduction.products.count
        what = f"a certificate on the {count:,} moments of this inflation"
        require_memory(_BYTES_PER_MOMENT * count, what, "Take fewer copies or a lower level")


def _about(expression: Polynomial, constraint: Constraint) -> Constraint:
    """The same condition on another expression."""
    other = Constraint(expression, constraint.comparison)
    return other._within(constraint.tolerance, constraint.value)
