"""Writing a problem to a file. Whatever a format cannot hold is refused, or else announced."""

import io
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from symnpa.algebra import Problem
from symnpa.bell import arrays
from symnpa.bell.inequality import Inequality
from symnpa.bell.networks.problem import NetworkProblem
from symnpa.bell.scenario import PARTY_NAMES
from symnpa.errors import InputError, SymnpaWarning, writing_to
from symnpa.formats.bell_file import write_bell
from symnpa.formats.cells import number_text
from symnpa.formats.faacets import write_faacets
from symnpa.formats.options import VERSION
from symnpa.numbers.algebraic import Algebraic, Number
from symnpa.numbers.parsing import exact

_DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": " "}
_ARRAYS = (*_DELIMITERS, ".npy", ".npz", ".mat")
_SUFFIXES = (".bell", ".ncp", ".yaml", ".yml", *_ARRAYS)


def save(problem: Problem, path: str | os.PathLike[str], layout: str | None = None) -> None:
    """Write a problem to a file. What the format cannot hold is refused, or else announced.

    Args:
        problem: What to write.
        path: Its extension names the format: .bell, .ncp, .yaml, or that of a table or array.
        layout: For a table or array: "fp", "fc", "cg" or "xor".
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"cannot tell a format from '{path}': end it in {', '.join(_SUFFIXES)}")
    if suffix in _ARRAYS and layout is None:
        raise InputError(f"a {suffix} file needs a layout: give --to {' or '.join(arrays.LAYOUTS)}")
    if suffix not in _ARRAYS and layout is not None:
        raise InputError(f"--to is for tables and arrays ({', '.join(_ARRAYS)}), not for {suffix}")
    contents, notice = _contents(problem, suffix, layout)
    with writing_to(path):
        Path(path).write_bytes(contents.encode() if isinstance(contents, str) else contents)
    if notice:
        warnings.warn(f"{path}: {notice}", SymnpaWarning, stacklevel=2)


def maximized(inequality: Inequality) -> Inequality:
    """The same inequality as one to be maximised: negated, with its bound, if it was minimised."""
    if not inequality.minimize:
        return inequality
    bound = None if inequality.claimed_bound is None else -inequality.claimed_bound
    return replace(inequality, objective=-inequality.objective, minimize=False, claimed_bound=bound)


def _contents(problem: Problem, suffix: str, layout: str | None) -> tuple[str | bytes, str]:
    """The file, and what its reader should be told."""
    if isinstance(problem, NetworkProblem):
        raise InputError("no format holds a network: save the problem's `inequality` alone")
    if suffix == ".ncp":
        from symnpa.formats.ncp import write_ncp

        lost = isinstance(problem, Inequality)
        return write_ncp(problem), "a .ncp file holds no scenario and no local bound" * lost
    if not isinstance(problem, Inequality) or problem.positives or problem.symmetries:
        raise InputError(
            "only a .ncp file holds general operators, positive ones and symmetries: the other "
            "formats are for plain Bell inequalities"
        )
    if problem.ground_state_of is not None:
        raise InputError("only a .ncp file holds the Hamiltonian of a ground state")
    if suffix == ".bell":
        return write_bell(problem), ""
    if problem.constraints:
        raise InputError(f"a {suffix} file cannot hold constraints: write a .bell file")
    if layout is None:
        return write_faacets(problem), ""
    layout = arrays.layout_named(layout)
    if suffix in _DELIMITERS:
        return _table(problem, layout, _DELIMITERS[suffix]), ""
    if suffix == ".npy":
        return _bare_array(problem, layout)
    variables = {**_description(problem, layout), "coefficients": _floats(problem, layout)}
    buffer = io.BytesIO()
    if suffix == ".npz":
        np.savez(buffer, **variables)
    else:
        from scipy.io import savemat

        savemat(buffer, variables)
    return buffer.getvalue(), ""


def _description(inequality: Inequality, layout: str) -> dict[str, Any]:
    """What a reader needs besides the numbers."""
    parties, bound = inequality.scenario.parties, inequality.claimed_bound
    order = PARTY_NAMES[:parties]
    if layout == "fp":
        order = "abcd"[:parties] + "xyzw"[:parties] if parties <= 4 else "outcomes,settings"
    description = {
        "symnpa_version": VERSION,
        "name": " ".join(inequality.name.split()),
        "scenario": str(inequality.scenario),
        "layout": layout,
        "order": order,
        "direction": "minimize" if inequality.minimize else "maximize",
        "bound": "" if bound is None else number_text(bound),
    }
    return {key: value for key, value in description.items() if value}


def _table(inequality: Inequality, layout: str, delimiter: str) -> str:
    """A matrix whose columns are the last party's list, under comments that describe it."""
    description = _description(inequality, layout)
    description["order"] = PARTY_NAMES[: inequality.scenario.parties]
    if "name" in description:
        # A delimiter in a name would start a cell of its own, which a spreadsheet might evaluate.
        description["name"] = description["name"].translate(str.maketrans(',;"', "   "))
    table = arrays.to_table(inequality, layout)
    rows = (delimiter.join(map(number_text, row)) for row in table.reshape(-1, table.shape[-1]))
    return "\n".join([*(f"# {key}: {value}" for key, value in description.items()), *rows, ""])


def _bare_array(inequality: Inequality, layout: str) -> tuple[bytes, str]:
    """A .npy file, which is always to be maximised."""
    written, buffer = maximized(inequality), io.BytesIO()
    np.save(buffer, _floats(written, layout))
    stated = _description(written, layout)
    flags = (
        f'--scenario "{written.scenario}" --layout {layout} --order {stated["order"]} --maximize'
    )
    if "bound" in stated:
        flags += f' --bound="{stated["bound"]}"'
    negated = "the expression was negated, so that it is maximised; " * inequality.minimize
    return buffer.getvalue(), f"{negated}a .npy file holds numbers only: read it with {flags}"


def _floats(inequality: Inequality, layout: str) -> np.ndarray:
    array = arrays.to_array(inequality, layout, exact=True)
    for number in set(array.flat):
        if not _survives_float(number):
            raise InputError(
                f"a float cannot hold the coefficient {number} exactly: write a .csv or .bell file"
            )
    return array.astype(float)


def _survives_float(number: Number) -> bool:
    if isinstance(number, Algebraic) or not -1e300 < number < 1e300:
        return False
    return exact(float(number)) == number
