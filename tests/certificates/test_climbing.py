"""`certify -l auto`. Its ladder and its steps are tested in this process, and the command once."""

import json
from fractions import Fraction
from functools import partial
from itertools import islice
from math import inf, sqrt
from pathlib import Path

import pytest

import symnpa
from symnpa.api import climbing
from symnpa.cli import main
from symnpa.processes.child import Stopped

EXAMPLES = Path(__file__).parents[2] / "examples"
CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


@pytest.fixture
def climbed(monkeypatch):
    """In this process, where the time runs out at the level `last`."""

    def run(problem, exact=False, digits=None, last=None):
        def steps(_, function, *arguments):
            for climb in function(*arguments):
                yield climb
                if climb.attempt == f"level {last}":
                    raise Stopped("the time limit was reached")

        monkeypatch.setattr(climbing, "each_within", steps)
        return climbing.climbed(problem, partial(symnpa.relax, problem), None, exact, digits, inf)

    return run


@pytest.mark.parametrize(
    ("source", "levels"),
    [
        ("chsh", ["1", "local", "2", "3", "4"]),
        ("sliwa:23", ["2", "local", "2+local", "3", "4"]),
        ("A0 B0", ["1", "local"]),
    ],
)
def test_the_ladder_rises_for_as_long_as_there_are_new_words(source, levels):
    assert list(islice(climbing._levels(symnpa.load(source)), 5)) == levels


def test_the_command_stops_where_a_strategy_meets_the_bound(tmp_path, capsys):
    path = tmp_path / "proof.json"
    assert (
        main(["certify", "tilted-chsh:1/2", "-l", "auto", "--exact", "-o", str(path), "--json"])
        == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["levels"], found["level"], found["met"]) == (["1", "local"], "local", True)
    assert found["value"] == pytest.approx(sqrt(8.5), abs=1e-15) and symnpa.verify(path).exact


def test_at_the_time_limit_the_best_bound_is_kept(climbed):
    end = climbed(symnpa.load("i3322"), exact=True, last=2)
    assert (end.levels, end.met) == (("1", "local"), False)
    assert end.certificate.value == pytest.approx(0.2514709, abs=1e-7)
    assert "stopped at level 2: the time limit" in end.certificate.notes[-1]
    with pytest.raises(symnpa.NoResultError, match="no bound was proved"):
        climbed(symnpa.load("i3322"), last=1)


def test_a_gap_that_floats_cannot_see_is_climbed_past(climbed):
    """Level 1 is off by about α, and the maximum is √(8 + 2α²)."""
    end = climbed(symnpa.load("A0 B0 + A0 B1 + A1 B0 - A1 B1 + A0/10^9"), digits=25)
    low, high = end.certificate._attained.low, end.certificate._number.high
    assert end.met and low**2 <= 8 + Fraction(2, 10**18) <= high**2
    assert high - low < 1e-24


def test_a_large_constant_hides_no_gap(climbed):
    end = climbed(symnpa.load(f"10^15 + {CHSH} + A0"))
    low, high = (x - 10**15 for x in (end.certificate._attained.low, end.certificate._number.high))
    assert end.met and low**2 <= 10 <= high**2 and high - low < 1e-6


def test_an_exact_bound_is_kept_but_not_called_met_while_the_strategy_falls_short(climbed):
    """The best strategy is within 2e-9 of a local one, and may be missed."""
    end = climbed(symnpa.load(f"{CHSH} + 1.9999 A0"), exact=True, last=2)
    assert end.certificate.bound**2 == 8 + 2 * Fraction("1.9999") ** 2
    assert end.met == end.certificate.exact


def test_infeasible_problems_and_other_operators_end_the_climb(climbed):
    assert climbed(symnpa.load("chsh").subject_to("A0 B0 = 2")).certificate.infeasible
    end = climbed(symnpa.load(EXAMPLES / "paulis.ncp"))
    assert end.met and end.certificate.value == pytest.approx(sqrt(3))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bound", "chsh"], "only the command `certify`"),
        (["certify", "chsh", "--network", "A B"], "needs strategies"),
        (["certify", "chsh", "--digits", "0"], "digits"),
    ],
)
def test_what_cannot_climb_is_refused(arguments, cause, capsys):
    assert main([*arguments, "-l", "auto"]) == 2
    assert cause in capsys.readouterr().err
