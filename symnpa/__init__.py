"""Noncommutative polynomial optimization under symmetry.

>>> import symnpa
>>> round(symnpa.relax(symnpa.load("chsh")).solve().value, 6)
2.828427
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each name is imported on first use, so that `symnpa --help` does not wait for numpy.
_HOMES = {
    "Bounds": "api.summary",
    "Certificate": "certificates.certificate",
    "Constraint": "algebra.problem",
    "Inequality": "bell.inequality",
    "InputError": "errors",
    "NoResultError": "errors",
    "Operators": "algebra.declarations",
    "Polynomial": "algebra.polynomial",
    "Problem": "algebra.problem",
    "Relaxation": "api.relaxations",
    "Result": "api.relaxations",
    "Scenario": "bell.scenario",
    "Status": "sdp.solving",
    "Strategy": "bell.strategies.strategy",
    "SymmetryGroup": "symmetry.group",
    "SymnpaError": "errors",
    "SymnpaWarning": "errors",
    "TooLargeError": "errors",
    "bounds": "api.bounds",
    "compare": "api.bounds",
    "from_array": "bell.arrays",
    "from_game": "bell.arrays",
    "Verification": "verifier",
    "known_strategy": "bell.catalogue.entries",
    "load": "formats:read_problem",
    "load_all": "formats:read_problems",
    "memory_limit": "limits",
    "plot_blocks": "report.pictures",
    "plot_levels": "report.pictures",
    "plot_tree": "report.pictures",
    "relax": "api.relaxations",
    "save": "formats:write_problem",
    "seesaw": "api.bounds",
    "symmetry_group": "api.groups",
    "to_array": "bell.arrays",
    "verify": "verifier",
    "work_limit": "limits",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symnpa' has no attribute '{name}'")
    module, _, original = _HOMES[name].partition(":")
    return getattr(import_module(f"symnpa.{module}"), original or name)


def __dir__() -> list[str]:
    return __all__
