"""What a reader must be told when a file does not state it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from symnpa.bell.arrays import layout_named
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.formats.cells import read_number
from symnpa.formats.ordering import indices
from symnpa.numbers.algebraic import Number

VERSION = 1
"""The version of the files that we write."""
KEYS = ("symnpa_version", "name", "scenario", "layout", "order", "direction", "bound")
"""What a table or a file of arrays may state about itself."""
BOUND_PLACES = ("first", "last", "constant")

_CHOICES = {
    "scenario": '--scenario "[2 2] [3 3 3]": the number of outcomes of each setting of each party',
    "layout": "--layout fp (probabilities P(a b|x y)), fc (1, marginals and correlators),\n"
    "    cg (Collins-Gisin: 1 and all outcomes but the last) or xor (correlators alone)",
    "order": "--order, the indices from slowest to fastest. For fp: abxy (QETLAB, Ket.jl), xyab,\n"
    "    xayb (a matrix with rows (x, a)), xyzabc, ... For fc, cg and xor: AB (Bob fastest),\n"
    "    BA, CBA, ..., or blocks such as A,B,AB or AB,A,B,1",
    "direction": "--maximize or --minimize",
}
_LABELS = (
    "\nNo flag is needed for an array P[a, b, x, y], or for a table whose rows all hold numbers "
    "under the header a, b, x, y, count"
)


@dataclass(frozen=True)
class Options:
    """The flags, checked. None stands for a flag that was not given."""

    scenario: Scenario | None = None
    constraints: tuple[str, ...] = ()
    direction: str | None = None
    layout: str | None = None
    order: str | None = None
    bound: Number | str | None = None
    """The local bound, or one of BOUND_PLACES."""
    one_based: bool | str = False
    variable: str | None = None
    is_behaviour: bool = field(default=False, repr=False)  # Stored batches are known by the repr.
    """Whether the numbers are probabilities or counts, and not coefficients."""

    @classmethod
    def of(
        cls,
        *,
        constraints: Any = (),
        minimize: bool = False,
        maximize: bool = False,
        one_based: bool | str = False,
        variable: str | None = None,
        **values: Any,
    ) -> Options:
        """The options for the keyword arguments of `load`."""
        if minimize and maximize:
            raise InputError("give --minimize or --maximize, not both")
        if one_based not in (False, True, "settings"):
            raise InputError(f'one_based is True, False or "settings", not {one_based!r}')
        if unknown := values.keys() - {"scenario", "layout", "order", "bound"}:
            raise InputError(f"unknown option '{min(unknown)}'")
        values["direction"] = "minimize" if minimize else "maximize" if maximize else None
        return cls(
            constraints=(constraints,) if isinstance(constraints, str) else tuple(constraints),
            one_based=one_based,
            variable=variable,
            **_parsed(values),
        )

    @property
    def minimize(self) -> bool:
        return self.direction == "minimize"

    def stating(self, stated: Mapping[str, Any]) -> Options:
        """These options with what a file states. A flag must not contradict it."""
        values = _parsed(stated)
        for key in ("scenario", "layout", "order"):
            flag = getattr(self, key)
            same: Any = partial(indices, parties=2) if key == "order" else str
            if flag is not None and same(values.get(key, flag)) != same(flag):
                raise InputError(f"the file states the {key} {values[key]}, but --{key} is {flag}")
        return replace(self, **values)

    def described(self, remarks: Mapping[str, Any]) -> Options:
        """These options with the KEYS that stand beside a table.

        In a file that we did not write, a remark that cannot be read is only prose.
        """
        ours = "symnpa_version" in remarks
        require_version(remarks.get("symnpa_version", VERSION))
        options = self
        for key in filter(remarks.__contains__, _PARSERS):
            try:
                _PARSERS[key](remarks[key])
            except InputError:
                if not ours:
                    continue
            options = options.stating({key: remarks[key]})
        return options

    def require(self, found: str, *keys: str) -> None:
        """Name at once all the flags that are missing; `found` says what the file holds."""
        missing = [key for key in keys if getattr(self, key) is None]
        if missing:
            names = " or ".join(filter(None, (", ".join(missing[:-1]), missing[-1])))
            choices = "".join(f"\n  {_CHOICES[key]}" for key in missing)
            holder = "input" if self.is_behaviour else "file"
            choices += _LABELS * self.is_behaviour
            raise InputError(
                f"the {holder} holds {found}, and does not state the {names}. Give{choices}"
            )


def require_version(version: object) -> None:
    """Refuse a file that a later release wrote."""
    if str(version).strip() != str(VERSION):
        raise InputError(
            f"the file is in version {str(version).strip()} of its format, and this symnpa reads "
            f"version {VERSION}: upgrade symnpa"
        )


def _parsed(values: Mapping[str, Any]) -> dict[str, Any]:
    given = {key: value for key, value in values.items() if value is not None}
    require_version(given.pop("version", VERSION))
    return {key: _PARSERS[key](value) for key, value in given.items()}


def _order(text: Any) -> str:
    order = "".join(str(text).split())
    if not indices(order, 1):
        raise InputError(f"--order names indices, as in abxy or AB, not '{text}'")
    return order


def _direction(text: Any) -> str:
    direction = str(text).strip().lower().replace("ise", "ize")
    if direction not in ("maximize", "minimize"):
        raise InputError(f"the direction is maximize or minimize, not '{direction}'")
    return direction


def _bound(value: Any) -> Number | str:
    text = str(value).strip()
    if text in BOUND_PLACES:
        return text
    try:
        return read_number(text)
    except InputError:
        raise InputError(f"a bound is a number, first, last or constant, not '{text}'") from None


_PARSERS: dict[str, Any] = {
    "scenario": Scenario,
    "layout": layout_named,
    "order": _order,
    "direction": _direction,
    "bound": _bound,
}
