"""From what the user gives to the statistics, the raw key, and the cost of error correction."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.algebra import Polynomial, Problem
from symnpa.api.bounds import as_inequality, seesaw
from symnpa.applications.entropy.noise import chance, read_experiment, with_key_setting, with_noise
from symnpa.applications.entropy.outcomes import Outcomes
from symnpa.applications.entropy.statistics import Statistics
from symnpa.applications.nearest import estimate
from symnpa.bell.arrays import to_table
from symnpa.bell.catalogue import entries as catalogue
from symnpa.bell.inequality import Inequality, lifted
from symnpa.bell.observed import Observed
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.bell.strategies.strategy import Strategy
from symnpa.errors import InputError
from symnpa.formats.arrays.strategies import read_strategy
from symnpa.formats.reading import is_path, load
from symnpa.numbers.algebraic import to_float
from symnpa.numbers.parsing import exact
from symnpa.verifier.kinds.correction import conditional_entropy, fano_cost

_TABLE_OPTIONS = {"scenario", "layout", "order", "index", "one_based", "variable"}
_OPTIONS = _TABLE_OPTIONS | {"constraints", "minimize", "maximize", "bound"}


@dataclass(frozen=True)
class Key:
    cost: Fraction
    """A number above H(raw key | the other side)."""
    statement: dict[str, str] | None
    """What a certificate says of it; None if it does not follow from the statistics."""
    error_rate: float | None
    """Before any flips, if both sides have the same symbols."""


@dataclass(frozen=True, eq=False)
class Question:
    statistics: Statistics
    outcomes: Outcomes
    flip: Fraction
    key: Key | None


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `entropy` that say what is asked. Its sources are read once."""

    source: Any
    of: Any
    options: dict[str, Any]
    key: str | None = None
    error_rate: Any = None
    flip: Any = 0
    nearest: bool = False
    keep: bool | str = False
    strategy: Strategy | str | Path | None = None

    def __post_init__(self) -> None:
        if unknown := self.options.keys() - _OPTIONS:
            raise InputError(f"unknown option '{min(unknown)}'")
        if self.key is not None and self.error_rate is not None:
            raise InputError("an error rate stands in for the key's settings: give one of them")
        if not isinstance(self.strategy, Strategy | str | Path | None):
            raise InputError(f"a strategy is a symnpa.Strategy or its file, not {self.strategy!r}")

    def question(
        self, value: Any = None, visibility: Any = None, efficiency: Any = None
    ) -> Question:
        noise = 1 if visibility is None else visibility, 1 if efficiency is None else efficiency
        is_modelled = bool(self.keep or self.strategy) or not visibility is efficiency is None
        if value is not None and is_modelled:
            raise InputError("give either an observed value, or a strategy and its noise")
        if value is not None or (self._is_inequality and not is_modelled):
            return self._posed(Statistics.of_values(self._inequalities, self._values(value)))
        if not self._is_inequality:
            if self.strategy or self.options.get("constraints"):
                raise InputError("a behaviour or a strategy takes no constraints, and no strategy")
            observed, notes = self._behaviour
            if is_modelled or isinstance(observed, Strategy):
                observed = with_noise(observed, *noise, self._kept(self.keep, observed.scenario))
            return self._posed(Statistics.of_behaviour(observed, notes))
        # The inequalities see the binned outcomes of their own settings. The key may see more.
        inequalities, (plain, keyed) = self._inequalities, self._strategies
        table = with_noise(plain, *noise, False).table
        values = [_value_at(lifted(own, plain.scenario), table) for own in inequalities]
        statistics = Statistics.of_values(inequalities, values)
        if len(statistics.names) > len(values):
            raise InputError(
                "noise gives the values of inequalities, and takes no other constraints"
            )
        if self.keep and not (self.key and self.keep in (True, self.key)):
            raise InputError(
                "an inequality has no outcome for a missing click: only the key's can be kept"
            )
        whole = with_noise(keyed, *noise, self._kept(self.keep and self.key, keyed.scenario))
        return self._posed(statistics, Statistics.of_behaviour(whole))

    def _posed(self, statistics: Statistics, whole: Statistics | None = None) -> Question:
        outcomes, flip = (
            self._outcomes(self.of, statistics.scenario),
            _exact(self.flip, "chance of a flip"),
        )
        key = None
        if self.error_rate is not None:
            if len(outcomes.readings) > 1:
                raise InputError(
                    "an error rate is that of one party's outcome: give the key's settings"
                )
            error = _exact(self.error_rate, "error rate")
            key = Key(
                fano_cost(error, outcomes.size, flip), {"error_rate": str(error)}, float(error)
            )
        elif self.key is not None:
            key = self._key(whole or statistics, outcomes, flip)
            key = replace(key, statement=None) if whole else key
        return Question(statistics, outcomes, flip, key)

    def _key(self, statistics: Statistics, raw: Outcomes, flip: Fraction) -> Key:
        scenario = statistics.scenario
        unknown = InputError(
            f"the statistics do not say how well {self.key} agrees with {raw}: give a whole "
            "behaviour, or --error-rate Q in place of --key"
        )
        if statistics.behaviour is None and not any(
            c.comparison == "=" for c in statistics.problem.constraints
        ):
            raise unknown
        other = self._outcomes(self.key, scenario)
        if {own.party for own in other.readings} & {own.party for own in raw.readings}:
            raise InputError(
                f"{other} and {raw} share a party, but a key is made between two sides"
            )
        sharp = [
            statistics.values_of([m * n for m in raw.projectors(scenario)])
            for n in other.projectors(scenario)
        ]
        if None in sharp:
            raise unknown
        joint = np.array(sharp, dtype=object)
        errors = 1 - to_float(joint.trace()).real if other.size == raw.size else None
        return Key(
            conditional_entropy(joint @ raw.channel(flip).T), {"settings": str(other)}, errors
        )

    def _outcomes(self, text: Any, scenario: Scenario) -> Outcomes:
        return Outcomes.read(text, scenario, first=int(bool(self.options.get("one_based"))))

    def _kept(self, keep: bool | str | None, scenario: Scenario) -> bool | str:
        """With settings that count from 0."""
        if not isinstance(keep, str):
            return bool(keep)
        return " ".join(str(self._outcomes(word, scenario)) for word in keep.split())

    @cached_property
    def _sources(self) -> list[Any]:
        named = str | os.PathLike | Problem | Polynomial
        is_list = (
            isinstance(self.source, list | tuple)
            and self.source
            and all(isinstance(x, named) for x in self.source)
        )
        return list(self.source) if is_list else [self.source]

    @cached_property
    def _is_inequality(self) -> bool:
        """A file of numbers is a behaviour, unless a value is given."""
        first, *others = self._sources
        if others or not isinstance(first, str | os.PathLike):
            return bool(others) or isinstance(first, Problem | Polynomial)
        return not is_path(os.fspath(first)) or os.fspath(first).lower().endswith(
            (".bell", ".yaml", ".yml")
        )

    @cached_property
    def _inequalities(self) -> list[Inequality]:
        if self.nearest:
            raise InputError("--nearest is for counts, and not for an inequality with a value")
        found, options = [], dict(self.options)
        for source in self._sources:
            if isinstance(source, str | os.PathLike):
                found.append(as_inequality(load(source, **options)))
            elif isinstance(source, Problem | Polynomial):
                if given := [name for name, x in options.items() if x not in (None, False, [], ())]:
                    raise InputError(
                        f"the option '{given[0]}' is for reading a name, a text or a file: give it "
                        "to `load`, or change the inequality by its own methods"
                    )
                found.append(as_inequality(source))  # type: ignore[arg-type]
            else:
                raise InputError(
                    "a value belongs to an inequality; a behaviour or a strategy needs none"
                )
            options.pop("constraints", None)
        return found

    def _values(self, value: Any) -> list[Any]:
        inequalities = self._inequalities
        if value is None and not any(own.objective.degree for own in inequalities):
            return [None] * len(inequalities)
        if value is None:
            raise InputError("an inequality needs the value that was observed: give --value")
        values = (
            list(value)
            if isinstance(value, list | tuple | np.ndarray) and np.ndim(value)
            else [value]
        )
        if len(values) != len(inequalities):
            raise InputError(
                f"give one value for each inequality: {len(inequalities)}, not {len(values)}"
            )
        return values

    @cached_property
    def _behaviour(self) -> tuple[Observed | Strategy, tuple[str, ...]]:
        options = {name: x for name, x in self.options.items() if name in _TABLE_OPTIONS}
        try:
            observed = read_experiment(self._sources[0], **options)
        except InputError as error:
            hint = ". An inequality needs --value, or for noise a .bell file"
            raise type(error)(f"{error}{hint * ('found no behaviour' in str(error))}") from None
        if isinstance(observed, Strategy):
            return self._keyed(observed), ()
        if not self.nearest:
            return observed, ()
        found = estimate(observed)
        note = (
            f"the bound is for the likeliest no-signalling behaviour, within {found.distance:.2g} "
            "of the frequencies. It takes no account of statistical error"
        )
        return found.behaviour, (note, *found.warnings)

    @cached_property
    def _strategies(self) -> tuple[Strategy, Strategy]:
        """The ideal one for the first inequality, without and with a setting for the key."""
        strategy = self.strategy or _best_strategy(self._inequalities[0])
        strategy = strategy if isinstance(strategy, Strategy) else read_strategy(Path(strategy))
        return strategy, self._keyed(strategy)

    def _keyed(self, strategy: Strategy) -> Strategy:
        """With the key's setting, if that is the one after a party's last."""
        first = bool(self.options.get("one_based"))
        for party, own in enumerate(strategy.measurements):
            if self.key == f"{PARTY_NAMES[party]}{len(own) + first}":
                return with_key_setting(strategy, self._outcomes(self.of, strategy.scenario), party)
        return strategy


def _best_strategy(inequality: Inequality) -> Strategy:
    """The catalogue's, or else the best that see-saw finds."""
    with suppress(InputError):
        if (
            catalogue.lookup(inequality.name).objective == inequality.objective
            and not inequality.minimize
            and (known := catalogue.known_strategy(inequality.name))
        ):
            return known
    return seesaw(inequality).strategy


def _value_at(inequality: Inequality, table: np.ndarray) -> Fraction:
    """Rounded to the weaker side, by more than the floats of a strategy can be off."""
    coefficients = np.frompyfunc(to_float, 1, 1)(to_table(inequality, "fp")).astype(float)
    value, size = (coefficients * table.astype(float)).sum(), abs(coefficients).sum() or 1
    unit, side = (
        Fraction(10) ** (math.floor(math.log10(size)) - 13),
        1 if inequality.minimize else -1,
    )
    return (round(Fraction(value) / unit) + side) * unit


def _exact(value: Any, what: str) -> Fraction:
    chance(value, what)
    found = exact(value)
    return Fraction(found if isinstance(found, int | Fraction) else exact(to_float(found).real))  # type: ignore[arg-type]
