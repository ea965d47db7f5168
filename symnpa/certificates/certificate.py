"""A proved bound with its sum of squares."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from symnpa.certificates.relations.relation import Relations, StateRelation
from symnpa.errors import writing_to
from symnpa.numbers import closed_form
from symnpa.rendering import Renderable
from symnpa.verifier.bound import Bound
from symnpa.verifier.layout import file_text
from symnpa.verifier.statement import Statement


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Renderable):
    """A proved bound, from `Result.certify`. The verifier has accepted it.

    Attributes:
        level: That of the relaxation.
        tightness: How the bound was shown to be the relaxation's optimum, if it was.
        attained_by: A strategy whose exact value is the bound, which is then the quantum optimum.
        notes: What a reader of the bound should know.
    """

    _document: dict[str, Any]
    _number: Bound
    level: str
    tightness: str | None = None
    attained_by: str | None = None
    notes: tuple[str, ...] = ()
    _formula: str = ""
    """The published formula of the expression, which is shown in place of its terms."""
    _attained: Bound | None = None
    """The value of the file's strategy."""

    def __repr__(self) -> str:
        return f"<Certificate {'≥' if self.minimize else '≤'} {self.value}, {self.squares} squares>"

    @property
    def minimize(self) -> bool:
        """Whether the bound is a lower one."""
        return bool(self._document["statement"]["direction"] == "minimize")

    @cached_property
    def bound(self) -> Any:
        """The bound as a sympy number: in radicals where they are short, and else a CRootOf."""
        return closed_form.to_sympy(self._number.root)

    @property
    def value(self) -> float:
        """The bound as a float, rounded to the safe side."""
        return self._number.rounded(upwards=not self.minimize)

    @property
    def attained(self) -> float | None:
        """The value of the strategy in the file, rounded away from the bound; None without one."""
        return self._attained.rounded(upwards=self.minimize) if self._attained else None

    @property
    def exact(self) -> bool:
        """Whether the strategy in the file has exactly the bound as its value."""
        return self._attained is not None and self._attained.equals(self._number)

    @property
    def minimal_polynomial(self) -> Any:
        """The bound's minimal polynomial, as a sympy Poly in x."""
        from sympy import Poly, Symbol

        return Poly(self._number.polynomial[::-1], Symbol("x"))

    @property
    def tight(self) -> bool:
        """Whether the bound is the optimum of the relaxation."""
        return self.tightness is not None

    @property
    def infeasible(self) -> bool:
        """Whether it proves that nothing meets the constraints, by bounding 0 below zero."""
        return Statement.read(self._document["statement"]).is_absurd(self._number)

    @property
    def squares(self) -> int:
        """The number of squares, before any average over the group."""
        return sum(len(entry["rows"]) for entry in self._document["squares"])

    @property
    def relations(self) -> tuple[StateRelation, ...]:
        """Operators T with T|ψ⟩ = 0 wherever the bound is attained; none, unless it is `tight`.

        They follow exactly from the squares, and are in reduced echelon form, less left multiples.
        They are computed on first use, which takes minutes for the largest certificates.
        """
        relations = self._reported_relations(at_any_cost=True)
        assert relations is not None
        return relations

    def _reported_relations(self, at_any_cost: bool) -> tuple[StateRelation, ...] | None:
        """None if they would hold up a report."""
        return self._relations.get(at_any_cost) if self.tight else ()

    @cached_property
    def _relations(self) -> Relations:
        return Relations(self._document)

    def to_json(self) -> str:
        """The content of the file."""
        return file_text(self._document)

    def save(self, path: str | Path) -> None:
        """Write the file `path`, which `verify` checks."""
        with writing_to(path):
            Path(path).write_text(self.to_json(), encoding="ascii")
