"""An inequality in a larger scenario than its source states."""

from dataclasses import replace

from symnpa.bell.inequality import Inequality
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError


def lifted(inequality: Inequality, scenario: Scenario | None) -> Inequality:
    """The same inequality with more parties or settings; new outcomes count as the last one."""
    own = inequality.scenario
    if scenario is None or scenario == own:
        return inequality
    if not set(own.leaves) <= set(scenario.leaves):
        raise InputError(f"--scenario {scenario} does not hold this inequality's scenario, {own}")
    images = [scenario.projector(party, a, x) for party, x, a in own.letters]
    return replace(inequality, objective=inequality.objective.substitute(images))
