"""A noncommutative polynomial optimization problem."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, Self, TypeVar, cast

from symnpa.algebra.expectations import as_operator, unmarked
from symnpa.algebra.parser import parse_sides
from symnpa.algebra.polynomial import Polynomial
from symnpa.algebra.ring import Algebra
from symnpa.errors import InputError, SymnpaWarning
from symnpa.numbers.algebraic import BEYOND_FLOATS, Number, is_real, terms_of
from symnpa.numbers.floats import floats_in, printed_floats
from symnpa.numbers.parsing import exact
from symnpa.rendering import Renderable

Images = tuple[Polynomial, ...]
Method = TypeVar("Method", bound=Callable[..., Any])

_FLOAT_BITS = 460


def warning_of_turns(method: Method) -> Method:
    """For `with_objective`: warn if the default of `minimize`, and not the caller, maximises."""

    @wraps(method)
    def warning(self: Any, *arguments: Any, **named: Any) -> Any:
        is_default = len(arguments) < 2 and "minimize" not in named
        if is_default and getattr(self, "problem", self).minimize:
            warnings.warn(
                "with_objective maximises the new objective, though the old one was minimised. "
                "Pass minimize=True or minimize=False, or use replace_objective, which keeps the "
                "direction",
                SymnpaWarning,
                stacklevel=2,
            )
        return method(self, *arguments, **named)

    return cast(Method, warning)


def require_self_adjoint(polynomial: Polynomial, what: str) -> None:
    """Refuse a polynomial whose expectation value need not be real."""
    if not polynomial.is_self_adjoint:
        difference = polynomial - polynomial.adjoint()
        word = max(difference.terms, key=len)
        term = Polynomial(polynomial.algebra, {word: difference.terms[word]})
        raise InputError(
            f"{what} is not self-adjoint: it differs from its adjoint in the term {term}"
        )


@dataclass(frozen=True)
class Constraint:
    """A condition on an expectation value. It binds the state, not the operators.

    Attributes:
        expression: A self-adjoint polynomial.
        comparison: "=", "<=" or ">=".
        value: The real number with which ⟨expression⟩ is compared. It is made exact, but a
            float such as 0.7071067811865476 is known only to its last digit.
        tolerance: How far the truth may lie from `value`, if that was rounded.
    """

    expression: Polynomial
    comparison: str
    value: Number = 0
    tolerance: Fraction = field(default=Fraction(0), init=False, repr=False, compare=False)
    _floats: tuple[Any, ...] = field(default=(), init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self)["_floats"] = floats_in(self.value)
        object.__setattr__(self, "expression", unmarked(self.expression))
        object.__setattr__(self, "value", exact(self.value))
        if self.comparison not in ("=", "<=", ">="):
            raise InputError(f"a constraint compares by =, <= or >=, not by {self.comparison!r}")
        require_self_adjoint(self.expression, "the constraint")
        if not is_real(self.value):
            raise InputError(f"a constraint's value must be real, not {self.value}")

    @property
    def slack(self) -> Polynomial:
        """The polynomial whose expectation value is zero for =, and nonnegative otherwise."""
        excess = self.expression - self.value
        return excess if self.comparison == ">=" else -excess

    def __str__(self) -> str:
        return f"<{self.expression}> {self.comparison} {self.value}"

    def _within(self, tolerance: Fraction, value: Number) -> Self:
        """The constraint with a value that is known only so well."""
        other = replace(self, value=value)
        vars(other)["tolerance"] = tolerance
        return other

    def _read_from(self, text: str) -> Self:
        """The constraint, which remembers the floats that were printed into its text."""
        vars(self)["_floats"] = printed_floats(text)
        return self


@dataclass(frozen=True)
class Problem(Renderable):
    """Maximise, or minimise, ⟨objective⟩ over all states and all operators of the algebra.

    Attributes:
        objective: A self-adjoint polynomial.
        minimize: Whether the least value is sought.
        constraints: Conditions on expectation values.
        positives: Polynomials that are positive semidefinite as operators.
        symmetries: Automorphisms to use, each as the images of all letters.
        name: For reports.
        ambient: Generators of a larger group Ω, in which the problem's stabiliser is wanted.
        ground_state_of: A Hamiltonian, if only its ground states count.
        continuous: Derivations that generate a compact group to use, each by its images.
    """

    objective: Polynomial
    minimize: bool = False
    constraints: tuple[Constraint, ...] = ()
    positives: tuple[Polynomial, ...] = ()
    symmetries: tuple[Images, ...] = ()
    name: str = ""
    ambient: tuple[Images, ...] = ()
    ground_state_of: Polynomial | None = field(default=None, kw_only=True)
    continuous: tuple[Images, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.objective, Polynomial):
            raise InputError("the objective must be a polynomial in the problem's operators")
        for name in ("constraints", "positives", "symmetries", "ambient", "continuous"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "objective", unmarked(self.objective))
        require_self_adjoint(self.objective, "the expression")
        for constraint in self.constraints:
            if not isinstance(constraint, Constraint):
                raise InputError(f"a constraint is a text or a Constraint, not {constraint!r}")
            self.objective.coerce(constraint.expression)
        for positive in self.positives:
            as_operator(positive, "a positive operator")
            require_self_adjoint(self.objective.coerce(positive), "the positive operator")
        if self.ground_state_of is not None:
            require_self_adjoint(self.objective.coerce(self.ground_state_of), "the Hamiltonian")

    @property
    def algebra(self) -> Algebra:
        """The operators with their relations."""
        return self.objective.algebra

    @property
    def polynomials(self) -> tuple[Polynomial, ...]:
        """The objective, the constraints' slacks, the positive operators and any Hamiltonian."""
        own = self.objective, *(c.slack for c in self.constraints), *self.positives
        return own if self.ground_state_of is None else (*own, self.ground_state_of)

    @property
    def _is_ground_energy(self) -> bool:
        """Whether its ground states are just where the optimum lies anyway."""
        energy = self.objective * (1 if self.minimize else -1)
        return not self.constraints and self.ground_state_of == energy and self._is_normed

    @cached_property
    def _is_normed(self) -> bool:
        from symnpa.algebra.norms import norm_bounds

        norms, rules = norm_bounds(self.algebra, self.positives), self.algebra.rules
        return all(k in norms or (k,) in rules for k in range(len(self.algebra.names)))

    @property
    def _excludes_states(self) -> bool:
        """Whether asking for a ground state can change the optimum."""
        return self.ground_state_of is not None and not self._is_ground_energy

    def require_float_range(self) -> None:
        """Refuse a polynomial whose largest coefficient has a square that floats cannot hold."""
        for polynomial in filter(None, self.polynomials):
            sizes = (q for c in set(polynomial.terms.values()) for q in terms_of(c).values())
            bits = max(q.numerator.bit_length() - q.denominator.bit_length() for q in sizes)
            if abs(bits) > _FLOAT_BITS:
                raise InputError(BEYOND_FLOATS)

    def polynomial(self, source: Any) -> Polynomial:
        """The text, number or polynomial `source` as a polynomial in this problem's operators."""
        if not isinstance(source, str):
            return self.objective.coerce(source)
        polynomial, comparison, _ = self._sides(source)
        if comparison:
            raise InputError(f"expected an expression without '{comparison}': {source}")
        return polynomial

    def _word(self, source: Any) -> Polynomial:
        return as_operator(self.polynomial(source), "a word of a level")

    def text(self, polynomial: Polynomial) -> str:
        """A polynomial in the notation that suits this problem; `polynomial` reads it back."""
        return str(polynomial)

    def _constraint_text(self, constraint: Constraint) -> str:
        return f"{self.text(constraint.expression)} {constraint.comparison} {constraint.value}"

    def subject_to(self, *constraints: str | Constraint) -> Self:
        """The problem with more constraints on expectation values, such as "A0 B0 >= 1/2"."""
        added = [self._constraint(c) if isinstance(c, str) else c for c in constraints]
        return replace(self, constraints=(*self.constraints, *added))

    def with_positive(self, *operators: str | Polynomial) -> Self:
        """The problem in which these operators are positive semidefinite too."""
        return replace(self, positives=(*self.positives, *map(self.polynomial, operators)))

    def in_ground_state(self, hamiltonian: str | Polynomial | None = None) -> Self:
        """The problem in which only the ground states of a `hamiltonian` H count.

        Those obey ⟨[H, u]⟩ = 0 and ⟨u†[H, u]⟩ ≥ 0, which tighten the relaxation. By default H is
        the objective, or minus that if it is maximised; the optimum then stays the same. That
        needs bounded operators and no constraints. A Hamiltonian that was named before is kept.
        """
        if hamiltonian is not None:
            return replace(
                self, ground_state_of=as_operator(self.polynomial(hamiltonian), "a Hamiltonian")
            )
        if self.ground_state_of is not None:
            return self
        if self.constraints or not self._is_normed:
            why = "under constraints" if self.constraints else "for operators without a proved norm"
            raise InputError(
                f"{why} the optimum need not be a ground state of the objective: "
                "name the Hamiltonian, if only its ground states are meant"
            )
        return replace(self, ground_state_of=self.objective * (1 if self.minimize else -1))

    @warning_of_turns
    def with_objective(self, objective: Polynomial, minimize: bool = False) -> Self:
        """Another `objective` under the same constraints. It is maximised, unless `minimize`.

        It warns if leaving `minimize` out turns a minimisation around; see `replace_objective`.
        """
        return self._aimed(objective, minimize)

    def replace_objective(self, objective: str | Polynomial) -> Self:
        """Another `objective` in the same direction, under the same constraints."""
        return self._aimed(self.polynomial(objective), self.minimize)

    def _aimed(self, objective: Polynomial, minimize: bool) -> Self:
        return replace(self, objective=objective, minimize=minimize, name="")

    def minimized(self) -> Self:
        """The problem of the least value of the same objective."""
        return replace(self, minimize=True)

    def _sides(self, text: str) -> tuple[Polynomial, str | None, Polynomial | None]:
        return parse_sides(text, self.algebra)

    def _constraint(self, text: str) -> Constraint:
        left, comparison, right = self._sides(text)
        if comparison is None or right is None:
            raise InputError(f"a constraint needs =, <= or >=: {text}")
        if right.degree:
            return Constraint(left - right, comparison, 0)._read_from(text)
        return Constraint(left, comparison, right.constant)._read_from(text)
