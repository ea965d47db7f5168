"""Whether a behaviour lies in a level of the NPA hierarchy.

No threshold decides. A behaviour is outside if it passes the proved bound of a Bell inequality, in
exact arithmetic, by more than the rounding of its entries can explain. It is inside if the level
reaches it with the solver's accuracy to spare. What is left lies on or near the boundary, and is
solved again to 30 digits: it is inside if even the best inequality does not separate it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial
from symnpa.api.proofs import without_strategies
from symnpa.api.relaxations import Result, relax
from symnpa.applications.nearest import estimate
from symnpa.applications.networks.reading import with_settings
from symnpa.applications.networks.verdict import NetworkQuestion
from symnpa.applications.separation import (
    Ray,
    certificate_multipliers,
    fixed_table,
    fixing,
    roundings,
)
from symnpa.bell.arrays import to_table
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.network import Copies, NetworkSource
from symnpa.bell.networks.polynomials import PolynomialExpression
from symnpa.bell.networks.problem import NetworkProblem, in_network
from symnpa.bell.observed import FLOAT_ROUNDING, Observed, as_behaviour, white_noise
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.certificates.certificate import Certificate
from symnpa.errors import InputError, NoResultError
from symnpa.formats.behaviours import read_observed
from symnpa.progress import stage
from symnpa.relaxation.sequences.reading import read_level
from symnpa.rendering import Renderable

_DIGITS = 30
# The visibility that may be given away for shorter coefficients.
_LOSS = Fraction(1, 10**6)
# Nearer to the boundary than this, doubles would give few digits of the distance from it.
_NEAR = Fraction(1, 10**6)


@dataclass(frozen=True, eq=False, repr=False)
class Membership(Renderable):
    """Whether a behaviour is in a level, and if not, the proof. It is true if it is inside.

    Attributes:
        inside: Whether the level holds the behaviour. If not, no quantum strategy gives it.
        visibility: The largest weight of the behaviour against white noise that the level admits,
            and 1 if it is inside.
        accuracy: How far `visibility` may lie from its true value.
        level: The level, as text.
        scenario: The parties, with their settings and outcomes.
        behaviour: The array P[a, b, …, x, y, …] that was tested, in floats.
        inequality: A Bell expression that separates it from the level, or None if it is inside.
            In a network it is a polynomial in the probabilities.
        value: The value of that expression at the behaviour.
        certificate: The proof that the expression is at most `bound` throughout the level.
        distance: With `nearest`, the largest difference between a frequency and its probability.
        notes: What a reader of the verdict should know.
        network: The parties of each source, if a network was given. The level is then one of its
            inflation, and outside means that no quantum strategy in this network gives it.
        copies: Of each source in that inflation.
    """

    inside: bool
    visibility: float
    accuracy: float
    level: str
    scenario: Scenario
    behaviour: np.ndarray
    inequality: Inequality | PolynomialExpression | None = None
    value: float | None = None
    certificate: Certificate | None = None
    distance: float | None = None
    notes: tuple[str, ...] = ()
    _violation: Fraction = Fraction(0)
    network: tuple[str, ...] = field(default=(), kw_only=True)
    copies: tuple[int, ...] = field(default=(), kw_only=True)

    def __bool__(self) -> bool:
        return self.inside

    def __repr__(self) -> str:
        if self.inside:
            return f"<Membership: inside level {self.level}>"
        return f"<Membership: outside level {self.level}, visibility {self.visibility}>"

    @property
    def bound(self) -> Any:
        """The proved bound of `inequality` as a sympy number, or None if it is inside."""
        return None if self.certificate is None else self.certificate.bound

    @property
    def violation(self) -> float | None:
        """`value` − `bound`, which is right even where those agree as floats; None if inside."""
        return None if self.inside else float(self._violation)


def membership(
    behaviour: Any,
    level: str | int | None = None,
    *,
    scenario: Scenario | str | None = None,
    nearest: bool = False,
    solver: str | None = None,
    symmetry: bool = True,
    network: NetworkSource | None = None,
    copies: Copies | None = None,
    **options: Any,
) -> Membership:
    """Whether a behaviour is in a level; if not, its visibility and an inequality that it violates.

    >>> import numpy as np
    >>> box = np.fromfunction(lambda a, b, x, y: (a ^ b == x & y) / 2, (2, 2, 2, 2), dtype=int)
    >>> found = membership(box, 1)
    >>> found.inside, round(found.visibility, 6), str(found.inequality)
    (False, 0.707107, 'A0 B0 + A0 B1 + A1 B0 - A1 B1')

    Args:
        behaviour: An array P[a, b, …, x, y, …] of floats or exact numbers, or a file.
        level: Such as 2, "1+AB" or "local", which is the default.
        scenario: Needed where the numbers of outcomes vary by setting. Outcomes that a setting
            lacks have the entry 0.
        nearest: Take the numbers for counts or frequencies, and test their `nearest_behaviour`.
        solver: As for `Relaxation.solve`.
        symmetry: False to use no group.
        network: As for `relax`. Without settings, the array may then be just P[a, b, …].
        copies: As for `relax`.
        **options: The `layout`, `order`, `index`, `one_based` and `variable` of `load`.
    """
    if not isinstance(level, str | int | np.integer | None):
        raise InputError(f'membership takes a level such as 2, "1+AB" or "local", not {level!r}')
    with stage("reading"):
        if network and not any(options.values()):
            behaviour = with_settings(behaviour, network)
        observed = read_observed(behaviour, scenario=scenario, **options)
    inflated = in_network(Inequality(Polynomial(observed.scenario.algebra, {})), network, copies)
    distance, notes = None, _unseen(observed) if scenario is None else []
    if nearest:
        found = estimate(observed)
        observed, distance = found.behaviour, found.distance
        notes.append("the verdict is on the estimate, and takes no account of statistical error")
        notes += found.warnings
    observed.require_behaviour()
    # A table that misses the conditions on a behaviour is evidently no more precise than that.
    observed = replace(observed, rounding=observed.rounding + observed.defect())
    fixed = fixing(observed)
    moved = abs(fixed_table(fixed) - observed.table).max()
    observed = replace(observed, rounding=max(observed.rounding, moved))
    if observed.rounding > 100 * FLOAT_ROUNDING:
        notes.append(f"the entries are taken to be right to within {float(observed.rounding):.0e}")
    stated = read_level(fixed, level)
    question = _Question(observed, stated.text, solver, symmetry)
    if isinstance(inflated, NetworkProblem):
        answer = question.in_network(fixed, inflated)
    else:
        answer = question.answer(fixed)
    return replace(answer, distance=distance, notes=(*answer.notes, *notes))


def _unseen(observed: Observed) -> list[str]:
    """A note if the array may be padded, since white noise then depends on the scenario."""
    for party, outcomes in enumerate(observed.scenario.outcomes):
        for x, end in enumerate(np.cumsum(outcomes)):
            if outcomes[x] > 2 and not np.take(observed.table, [end - 1], party).any():
                return [
                    f"outcome {outcomes[x] - 1} of {PARTY_NAMES[party]}{x} never occurs, but white "
                    "noise includes it; if it does not exist, give the scenario"
                ]
    return []


@dataclass(frozen=True)
class _Question:
    observed: Observed
    level: str
    solver: str | None
    symmetry: bool

    def answer(self, fixed: Inequality) -> Membership:
        ray = Ray.through(fixed)
        if ray is None or set(self.observed.table.flat) == {0, 1}:
            return self._inside()  # White noise and deterministic behaviours are local.
        result = self._solved(ray.problem)
        assert result.value is not None and result.accuracy is not None
        visibility, accuracy = (
            Fraction(x) / ray.at_behaviour for x in (result.value, result.accuracy)
        )
        if visibility - accuracy >= 1:
            return self._inside()
        if visibility + accuracy < 1 - _NEAR and result.status == "optimal":
            table = ray.support(result.relaxation, result.multipliers)
            if self._excess(table, visibility * ray.at_behaviour) > 0:
                short = roundings(table, self.observed.scenario, (2, 4, 7))
                if (found := self._outside(short, visibility, accuracy)) is not None:
                    return found
        return self._in_long_numbers(ray, result)

    def in_network(self, fixed: Inequality, problem: NetworkProblem) -> Membership:
        options = self.level, self.solver, self.symmetry
        verdict = NetworkQuestion(fixed, self.observed.rounding, problem, *options).verdict()
        network = problem.inflation.network
        keys: dict[str, Any] = {"network": tuple(network.names), "copies": network.copies}
        if (found := verdict.separation) is None:
            return replace(self._inside(), notes=verdict.notes, **keys)
        violation = found.value - _bound(found.certificate)
        return replace(
            self._inside(),
            inside=False,
            visibility=min(float(verdict.high), math.nextafter(1, 0)),
            accuracy=float(verdict.high - verdict.low) + 2**-53,
            inequality=found.expression,
            value=float(found.value),
            certificate=found.certificate,
            notes=(*verdict.notes, *self._last_decimal(found.expression._slope, violation)),
            _violation=violation,
            **keys,
        )

    @without_strategies()
    def _in_long_numbers(self, ray: Ray, result: Result) -> Membership:
        result = result.relaxation.solve(digits=_DIGITS + 3)
        certificate, unit = result.certify(digits=_DIGITS), Fraction(2, 10**_DIGITS)
        # A loose bound would hide a violation, and so must not pass for a verdict of inside.
        if result.status != "optimal" or _bound(certificate) - Fraction(result.decimal or 0) > unit:
            raise NoResultError(
                f"the behaviour is near the boundary of level {self.level}, and the {_DIGITS} "
                "digits that would decide its side were not reached"
            )
        table = ray.support(result.relaxation, certificate_multipliers(certificate))
        bound, accuracy = _bound(certificate), unit / ray.at_behaviour
        visibility, excess = bound / ray.at_behaviour, self._excess(table, bound)
        if excess <= 0:
            reach = max(accuracy, self._margin(table) / ray.at_behaviour)
            note = f"it lies on the boundary, to within {float(reach + abs(1 - visibility)):.0e}"
            return replace(self._inside(), notes=(note,) * (visibility < 1 + reach))
        # Coefficients of this many digits cannot move either side by a hundredth of the excess.
        digits = math.ceil(math.log10(100 * table.size * max(1, abs(table).max()) / excess))
        short = roundings(table, self.observed.scenario, sorted({digits // 2, max(digits, 7)}))
        if (found := self._outside(short, visibility, accuracy, digits + 1)) is not None:
            return found
        raise NoResultError(
            f"the behaviour is outside level {self.level} by {float(1 - visibility):.1e} in "
            "visibility, but no separating inequality was proved"
        )

    @without_strategies()
    def _outside(
        self,
        candidates: Iterable[Inequality],
        visibility: Fraction,
        accuracy: Fraction,
        digits: int | None = None,
    ) -> Membership | None:
        """By the first inequality that separates nearly as well as any can, or else by the best."""
        noise, proofs = white_noise(self.observed.scenario), []
        for inequality in dict.fromkeys(candidates):
            table = to_table(inequality, "fp")
            low, high = ((table * point).sum() for point in (noise, self.observed.table))
            if high <= low:
                continue
            try:
                result = self._solved(inequality)
                certificate = result.certify() if digits is None else result.certify(digits=digits)
            except NoResultError:
                continue
            if self._excess(table, _bound(certificate)) > 0:
                reach = (_bound(certificate) - low) / (high - low)
                blur = self._margin(table) / (high - low)
                proofs.append((reach, blur, inequality, high, certificate))
                if reach - visibility <= min(_LOSS, (1 - visibility) / 10):
                    break
        if not proofs:
            return None
        reach, blur, inequality, high, certificate = min(proofs, key=lambda proof: proof[0])
        slope = abs(to_table(inequality, "fp")).sum()
        return replace(
            self._inside(),
            inside=False,
            visibility=min(float(min(visibility, reach)), math.nextafter(1, 0)),
            accuracy=float(max(accuracy, visibility - reach) + blur) + 2**-53,
            inequality=inequality,
            value=float(high),
            certificate=certificate,
            notes=self._last_decimal(slope, high - _bound(certificate)),
            _violation=high - _bound(certificate),
        )

    def _last_decimal(self, slope: Fraction, violation: Fraction) -> tuple[str, ...]:
        """Short decimals are taken as they stand, though they may have been rounded for print."""
        denominator = math.lcm(*(entry.denominator for entry in self.observed.table.flat))
        places = next((k for k in range(15) if 10**k % denominator == 0), 0)
        if places < 2 or violation > slope / (2 * 10**places):
            return ()
        return (
            f"if the entries were rounded to {places} decimals, that may explain the violation",
        )

    def _inside(self) -> Membership:
        scenario = self.observed.scenario
        behaviour = as_behaviour(self.observed.table.astype(float), scenario)
        return Membership(True, 1.0, 0.0, self.level, scenario, behaviour)

    def _solved(self, problem: Inequality) -> Result:
        result = relax(problem, self.level, symmetry=self.symmetry).solve(self.solver)
        if result.value is None:
            raise NoResultError(f"the solver ended as {result.status}: try another --solver")
        return result

    def _margin(self, table: np.ndarray) -> Fraction:
        """The most that the entries' rounding can add to the expression with these coefficients."""
        return abs(table).sum() * self.observed.rounding

    def _excess(self, table: np.ndarray, bound: Fraction) -> Fraction:
        """By how much every behaviour that the entries may stand for passes the bound."""
        return (table * self.observed.table).sum() - self._margin(table) - bound


def _bound(certificate: Certificate) -> Fraction:
    return certificate._number.high
