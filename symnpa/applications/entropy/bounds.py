"""`entropy`: a lower bound on the entropy of some outcomes, given an adversary's system."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from symnpa.applications.entropy.adversary import Adversary
from symnpa.applications.entropy.nodes import NodeBound, Nodes
from symnpa.applications.entropy.quadrature import Node, radau_rule
from symnpa.applications.entropy.question import Question, Request
from symnpa.applications.entropy.tradeoff import Affine, Tradeoff
from symnpa.bell.strategies.strategy import Strategy
from symnpa.certificates.certificate import Certificate
from symnpa.certificates.kinds import kind_certificate
from symnpa.errors import SymnpaWarning
from symnpa.processes.parallel import mapped
from symnpa.progress import stage
from symnpa.rendering import Renderable
from symnpa.sdp.solution import TOLERANCE, Status
from symnpa.sdp.solvers import solver_name
from symnpa.symmetry.group import SymmetryGroup
from symnpa.verifier.bound import Bound
from symnpa.verifier.kinds.entropy import MIN, VON_NEUMANN
from symnpa.verifier.kinds.quadrature import Rule

DEFAULT_NODES = 16
_GUESS = Node(Fraction(1, 2), Fraction(1, 2))
_LOSS, _FEW_NODES = 1e-5, 8


@dataclass(frozen=True, eq=False, repr=False)
class Entropy(Renderable):
    """A lower bound on an entropy, from `entropy`.

    Attributes:
        entropy: The bound, in bits a round. It is on the safe side, whatever the status.
        status: "optimal" if every node is, and else "inaccurate".
        tradeoff: An affine function below the entropy of every strategy, which gives this bound.
        accuracy: How much more this level and these nodes could give.
        level: That of the relaxation, in which the adversary is the party Z.
        notes: What a reader of the bound should know.
    """

    entropy: float
    status: Status
    tradeoff: Tradeoff
    accuracy: float
    level: str
    notes: tuple[str, ...]
    _question: Question
    _nodes: Nodes
    _bounds: Sequence[NodeBound]
    _jobs: int | None

    def __repr__(self) -> str:
        return f"<Entropy {self.status}: at least {self.entropy}>"

    @property
    def node_statuses(self) -> tuple[Status, ...]:
        """One for each node of the quadrature. The min-entropy has a single one."""
        return tuple(Status.OPTIMAL if b.is_optimal else Status.INACCURATE for b in self._bounds)

    @property
    def guessing_probability(self) -> float | None:
        """For the min-entropy, an upper bound on the chance to guess the outcomes; else None."""
        if not self._nodes.adversary.is_guessing:
            return None
        return min(1.0, 2**-self.entropy * (1 + 1e-15))

    @property
    def error_correction(self) -> float | None:
        """With a key, the bits a round that must be revealed; else None."""
        key = self._question.key
        return None if key is None else Bound.rational(key.cost).rounded(upwards=True)

    @property
    def key_rate(self) -> float | None:
        """With a key, `entropy` − `error_correction`: the asymptotic rate, if it is positive."""
        key = self._question.key
        return None if key is None else _below(Fraction(self.entropy) - key.cost)

    def certify(self) -> Certificate:
        """A proof of the bound, its tradeoff function and any key rate, which `verify` checks."""
        question, bounds = self._question, self._bounds if self.entropy else []
        statistics, is_guessing = (
            question.statistics.in_decimals(),
            self._nodes.adversary.is_guessing,
        )
        with stage("proofs"):
            proofs = mapped(
                replace(self._nodes, statistics=statistics).proof,
                bounds,
                self._jobs,
                self._nodes.memory,
            )
        weights = [own.multipliers for own in bounds]
        affine = Affine.of(statistics, _rule(bounds, is_guessing), [x for _, x in proofs], weights)
        nodes = [
            {
                "place": None if is_guessing else str(own.node.place),
                "weight": None if is_guessing else str(own.node.weight),
                "multipliers": list(map(str, own.multipliers)),
            }
            for own in bounds
        ]
        statement = {
            "scenario": list(map(list, statistics.scenario.outcomes)),
            "constraints": statistics.texts,
            "entropy": MIN if is_guessing else VON_NEUMANN,
            "of": str(question.outcomes),
            "flip": str(question.flip),
            "bound": str(affine.bound),
            "slopes": list(map(str, affine.slopes)),
            "nodes": nodes * bool(affine.bound),
            "key": question.key and question.key.statement,
        }
        notes = list(statistics.notes)
        if (loss := self.entropy - affine.bound) > _LOSS:
            notes.append(f"the proved bound lies {loss:.1e} below the solver's")
        if question.key and not question.key.statement:
            notes.append("the key's errors are not among the statistics, so no rate is proved")
        documents = [document for document, _ in proofs] * bool(affine.bound)
        return kind_certificate("entropy", statement, documents, self.level, notes)


@dataclass(frozen=True)
class Method:
    """The arguments of `entropy` that say how to answer."""

    min_entropy: bool = False
    nodes: int | None = None
    level: str | int | None = None
    solver: str | None = None
    symmetry: bool = True
    jobs: int | None = None

    def answer(self, question: Question) -> Entropy:
        if self.min_entropy and self.nodes is not None:
            message = "the min-entropy has no quadrature, so the number of nodes is ignored"
            warnings.warn(message, SymnpaWarning, stacklevel=3)
        rule = (
            [_GUESS]
            if self.min_entropy
            else radau_rule(DEFAULT_NODES if self.nodes is None else self.nodes)
        )
        statistics, solver = question.statistics, self.solver and solver_name(self.solver)
        adversary = Adversary(
            statistics.scenario, question.outcomes, question.flip, self.min_entropy
        )
        level = None if self.level is None else adversary.level(self.level)
        with stage("feasibility"):
            is_interior = statistics.is_interior()
        with stage("relaxation"):
            group = SymmetryGroup.trivial(statistics.scenario.algebra)
            group = adversary.relabellings(statistics.problem) if self.symmetry else group
            level = level or adversary.default_level(group.order)
            reduction = adversary.reduction(statistics.problem, level, group)
        nodes = Nodes(adversary, statistics, reduction, is_interior, solver)
        with stage("nodes"):
            bounds = [own for own in mapped(nodes.solve, rule, self.jobs, nodes.memory) if own]
        if len(bounds) < len(rule):
            raise statistics.impossible()

        def affine(floors: list[float], doubt: Fraction = Fraction(0)) -> Affine:
            weights = [own.multipliers for own in bounds]
            own_rule = _rule(bounds, self.min_entropy)
            return Affine.of(statistics, own_rule, list(map(Fraction, floors)), weights, doubt)

        floors = [own.floor for own in bounds]
        doubt = affine(floors).asymmetry(statistics, group)
        found = affine(floors, doubt)
        accuracy = max(0, float(affine([own.reached for own in bounds]).bound - found.bound)) + 1e-9
        is_optimal = doubt <= TOLERANCE and all(own.is_optimal for own in bounds)
        status = Status.OPTIMAL if is_optimal else Status.INACCURATE
        notes = [*statistics.notes, *group.notes, *adversary.level_notes(level)]
        notes += _notes(nodes, bounds, status, float(found.price_of_rounding(statistics)))
        tradeoff = found.tradeoff(statistics)
        return Entropy(
            _below(found.bound),
            status,
            tradeoff,
            accuracy,
            level.text,
            tuple(notes),
            question,
            nodes,
            bounds,
            self.jobs,
        )


def entropy(
    source: Any,
    of: str = "A0",
    value: Any = None,
    *,
    min_entropy: bool = False,
    key: str | None = None,
    error_rate: Any = None,
    flip: Any = 0,
    nearest: bool = False,
    visibility: Any = None,
    efficiency: Any = None,
    keep: bool | str = False,
    strategy: Strategy | str | Path | None = None,
    nodes: int | None = None,
    level: str | int | None = None,
    solver: str | None = None,
    symmetry: bool = True,
    jobs: int | None = None,
    **options: Any,
) -> Entropy:
    """A device-independent lower bound on the entropy of some outcomes, given an adversary.

    >>> round(entropy("chsh", "A0", 2.5, min_entropy=True).guessing_probability, 6)
    0.830719

    Args:
        source: A Bell inequality, as `load` reads it, or a list of them; or a behaviour
            P[a, b, …, x, y, …], as an array or a file; or a `Strategy`, or its file.
        of: The settings whose outcomes are the raw key, as in "A0" or "A0 B1". "A0:0011" names the
            symbol that each outcome is written down as.
        value: The inequality has at least this value, or at most if it is minimised. It may be a
            text such as "2*sqrt(2)", and is a list for several inequalities.
        min_entropy: Bound the min-entropy, and not the von Neumann entropy.
        key: The other side's settings, such as "B2", for the cost of error correction. A strategy
            that ends at B1 gets a B2 that guesses the raw key.
        error_rate: The chance that the two sides' symbols differ, in place of `key`.
        flip: Noisy preprocessing: the chance that each party turns its symbol into another.
        nearest: Take the numbers for counts or frequencies, and use their `nearest_behaviour`.
        visibility: As for `noisy_behaviour`. An inequality then has the value of its `strategy`.
        efficiency: Likewise.
        keep: As for `noisy_behaviour`. With an inequality, only the key's settings can keep it.
        strategy: For an inequality with noise. By default it is the catalogue's, or see-saw's.
        nodes: Of the quadrature, 16 by default.
        level: Such as "2+ABZ" or 3, where Z is the adversary. By default it suits the size.
        solver: As for `Relaxation.solve`.
        symmetry: False to use no group.
        jobs: The most processes to use; by default, one for each core.
        **options: Those of `load`.
    """
    request = Request(source, of, options, key, error_rate, flip, nearest, keep, strategy)
    with stage("reading"):
        question = request.question(value, visibility, efficiency)
    return Method(min_entropy, nodes, level, solver, symmetry, jobs).answer(question)


def _notes(nodes: Nodes, bounds: list[NodeBound], status: Status, rounding: float) -> Iterator[str]:
    if len(bounds) < _FEW_NODES and not nodes.adversary.is_guessing:
        yield f"with fewer than {_FEW_NODES} nodes, the quadrature may lose much"
    if rounding > _LOSS:
        yield f"the rounding of the statistics costs {rounding:.0e} bits"
    if status != Status.OPTIMAL:
        why = "" if nodes.is_interior else "the statistics lie on the boundary of the quantum set; "
        gap = sum(own.estimate * own.node.bits for own in bounds)
        yield (
            f"{why}the bound is safe, but is not shown to be the best of this level. "
            f"The solver's own gap is {gap:.0e}"
        )


def _rule(bounds: Sequence[NodeBound], is_guessing: bool) -> Rule | None:
    return None if is_guessing else [(own.node.place, own.node.weight) for own in bounds]


def _below(x: Fraction) -> float:
    return Bound.rational(x).rounded(upwards=False)
