"""Noncommutative polynomial optimization under symmetry.

>>> import symnpa
>>> round(symnpa.relax(symnpa.load("chsh")).solve().value, 6)
2.828427
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each name is imported on first use, so that `symnpa --help` does not wait for numpy.
_MODULES = {
    "algebra.declarations": "Operators",
    "algebra.polynomial": "Polynomial",
    "algebra.problem": "Constraint Problem",
    "api.bounds": "Bounds bounds compare seesaw",
    "api.groups": "symmetry_group",
    "api.relaxations": "Relaxation Result relax",
    "applications.curves": "Curve",
    "applications.entropy.bounds": "Entropy entropy",
    "applications.entropy.noise": "noisy_behaviour",
    "applications.entropy.sweeps": "entropy_curve",
    "applications.entropy.tradeoff": "Tradeoff",
    "applications.membership": "Membership membership",
    "applications.nearest": "nearest_behaviour",
    "applications.selftest.fidelity": "SelfTest selftest",
    "bell.arrays": "from_array to_array",
    "bell.catalogue.entries": "known_strategy",
    "bell.games.game": "from_game",
    "bell.inequality": "Inequality",
    "bell.networks.polynomials": "PolynomialExpression",
    "bell.scenario": "Scenario",
    "bell.strategies.extraction.realisation": "Realisation",
    "bell.strategies.strategy": "Strategy",
    "certificates.certificate": "Certificate",
    "certificates.relations.relation": "StateRelation",
    "errors": "InputError NoResultError SymnpaError SymnpaWarning TooLargeError",
    "formats.reading": "load load_all",
    "formats.writing": "save",
    "limits": "memory_limit work_limit",
    "report.pictures": "plot_blocks plot_levels plot_tree",
    "sdp.solution": "Status",
    "symmetry.group": "SymmetryGroup",
    "verifier": "Verification verify",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

if TYPE_CHECKING:  # The same names, for editors and type checkers.
    from symnpa.algebra.declarations import Operators as Operators
    from symnpa.algebra.polynomial import Polynomial as Polynomial
    from symnpa.algebra.problem import Constraint as Constraint, Problem as Problem
    from symnpa.api.bounds import (
        Bounds as Bounds,
        bounds as bounds,
        compare as compare,
        seesaw as seesaw,
    )
    from symnpa.api.groups import symmetry_group as symmetry_group
    from symnpa.api.relaxations import Relaxation as Relaxation, Result as Result, relax as relax
    from symnpa.applications.curves import Curve as Curve
    from symnpa.applications.entropy.bounds import Entropy as Entropy, entropy as entropy
    from symnpa.applications.entropy.noise import noisy_behaviour as noisy_behaviour
    from symnpa.applications.entropy.sweeps import entropy_curve as entropy_curve
    from symnpa.applications.entropy.tradeoff import Tradeoff as Tradeoff
    from symnpa.applications.membership import Membership as Membership, membership as membership
    from symnpa.applications.nearest import nearest_behaviour as nearest_behaviour
    from symnpa.applications.selftest.fidelity import SelfTest as SelfTest, selftest as selftest
    from symnpa.bell.arrays import from_array as from_array, to_array as to_array
    from symnpa.bell.catalogue.entries import known_strategy as known_strategy
    from symnpa.bell.games.game import from_game as from_game
    from symnpa.bell.inequality import Inequality as Inequality
    from symnpa.bell.networks.polynomials import PolynomialExpression as PolynomialExpression
    from symnpa.bell.scenario import Scenario as Scenario
    from symnpa.bell.strategies.extraction.realisation import Realisation as Realisation
    from symnpa.bell.strategies.strategy import Strategy as Strategy
    from symnpa.certificates.certificate import Certificate as Certificate
    from symnpa.certificates.relations.relation import StateRelation as StateRelation
    from symnpa.errors import (
        InputError as InputError,
        NoResultError as NoResultError,
        SymnpaError as SymnpaError,
        SymnpaWarning as SymnpaWarning,
        TooLargeError as TooLargeError,
    )
    from symnpa.formats.reading import load as load, load_all as load_all
    from symnpa.formats.writing import save as save
    from symnpa.limits import memory_limit as memory_limit, work_limit as work_limit
    from symnpa.report.pictures import (
        plot_blocks as plot_blocks,
        plot_levels as plot_levels,
        plot_tree as plot_tree,
    )
    from symnpa.sdp.solution import Status as Status
    from symnpa.symmetry.group import SymmetryGroup as SymmetryGroup
    from symnpa.verifier import Verification as Verification, verify as verify
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'symnpa' has no attribute '{name}'")
        return getattr(import_module(f"symnpa.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
