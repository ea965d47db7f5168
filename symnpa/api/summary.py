"""The local, attained, NPA and no-signalling values of one inequality, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from symnpa.api.relaxations import Result
from symnpa.bell.equivalence import Equivalence
from symnpa.bell.inequality import Inequality
from symnpa.bell.polytopes.local import Deterministic, LocalBound
from symnpa.bell.strategies.seesaw import Attained
from symnpa.bell.strategies.strategy import Strategy
from symnpa.numbers.algebraic import Number, to_sympy
from symnpa.rendering import Renderable

KINDS = ("local", "attained", "npa", "no-signalling")

_PINNED = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Renderable):
    """The answer of `bounds`. A bound that was not found is None.

    Attributes:
        inequality: What was bounded.
        result: The solved NPA relaxation.
        names: The catalogue entries that the expression equals, and how each becomes it.
        missing: The reason for each missing bound: "local", "attained", "npa" or "no-signalling".
    """

    inequality: Inequality
    result: Result | None
    names: Mapping[str, Equivalence]
    missing: Mapping[str, str]
    _local: LocalBound | None
    _attained: Attained | None
    _no_signalling: Number | None

    def __repr__(self) -> str:
        values = self.local, self.attained, self.value, self.no_signalling
        return f"<Bounds: {', '.join(f'{k} {v}' for k, v in zip(KINDS, values, strict=True))}>"

    @property
    def local(self) -> Any:
        """The exact local bound, as a sympy number."""
        return None if self._local is None else to_sympy(self._local.value)

    @property
    def local_strategies(self) -> tuple[tuple[Any, Deterministic], ...]:
        """Weights and deterministic strategies that attain it; without constraints, just one."""
        mixture = () if self._local is None else self._local.mixture
        return tuple((to_sympy(weight), strategy) for weight, strategy in mixture)

    @property
    def attained(self) -> float | None:
        """The best quantum value that was found."""
        return None if self._attained is None else self._attained.value

    @property
    def strategy(self) -> Strategy | None:
        """The state and measurements that attain it."""
        return None if self._attained is None else self._attained.strategy

    @property
    def value(self) -> float | None:
        """The NPA bound."""
        return None if self.result is None else self.result.value

    @property
    def no_signalling(self) -> Any:
        """The exact no-signalling bound, as a sympy number."""
        return None if self._no_signalling is None else to_sympy(self._no_signalling)

    @property
    def limit(self) -> float | None:
        """The better of the no-signalling bound and the NPA bound, if that is optimal."""
        limits = [] if self._no_signalling is None else [float(self._no_signalling)]
        if self.result and self.result.status == "optimal" and self.value is not None:
            limits.append(self.value)
        return (max if self.inequality.minimize else min)(limits, default=None)

    @property
    def pinned(self) -> bool:
        """Whether the attained value meets `limit`, to about 1e-6 of the largest coefficient."""
        if self.attained is None or self.limit is None:
            return False
        return abs(self.limit - self.attained) <= _PINNED * self._scale + self._accuracy

    @property
    def _accuracy(self) -> float:
        """That of `limit`."""
        return self.result.accuracy or 0 if self.result and self.limit == self.value else 0

    @property
    def _scale(self) -> float:
        """The largest coefficient of a term, if its projectors are written as ±1 observables."""
        terms = self.inequality.objective.terms.items()
        return max((abs(complex(c)) / 2 ** len(word) for word, c in terms if word), default=1)
