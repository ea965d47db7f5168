"""The operators of an inflation, its groups and its bounds, against explicit strategies."""

import itertools
import json
import math
import random
import re

import pytest
from network_strategies import NetworkStrategy

import symnpa
from symnpa.algebra import Polynomial
from symnpa.bell.networks.problem import in_network
from symnpa.cli import main
from symnpa.relaxation import reduction
from symnpa.relaxation.levels import Level
from symnpa.relaxation.words import Lexicon
from symnpa.symmetry.decomposition import components
from symnpa.verifier.statement import Operators, Statement

TRIANGLE = "AB BC CA"
# Shifting all outcomes keeps it, so it has complex irreps.
CYCLIC = " + ".join(f"B({a}|0) (A({a}|0) - A({(a + 1) % 3}|0) + C({a}|0))" for a in range(3))
CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"


def inflation_of(network, scenario, copies):
    return in_network(symnpa.load("A(0|0)", scenario=scenario), network, copies).inflation


def test_normal_forms_hold_in_an_inflated_strategy():
    network, scenario = "AB AB", "[3 2] [2]"
    inflation, strategy = inflation_of(network, scenario, 3), NetworkStrategy(network, scenario, 0)
    keys, draw = list(inflation.letters), random.Random(0)
    for _ in range(60):
        word = draw.choices(draw.sample(range(len(keys)), 4), k=6)
        terms = Polynomial.word(inflation.algebra, *word).terms.items()
        normal = sum(c * strategy.moment([keys[k] for k in w], 3) for w, c in terms)
        assert normal == pytest.approx(strategy.moment([keys[k] for k in word], 3), abs=1e-12)


def test_copies_commute_just_if_they_share_nothing():
    network, scenario = "AB AB", "[2 2] [2]"
    inflation, strategy = inflation_of(network, scenario, 2), NetworkStrategy(network, scenario, 1)
    keys = list(inflation.letters)
    for a, b in itertools.combinations(range(len(keys)), 2):
        ab, ba = (Polynomial.word(inflation.algebra, *w) for w in ((a, b), (b, a)))
        x, y = keys[a], keys[b]
        norm = strategy.moment([x, y, x], 2) - strategy.moment([x, y, x, y], 2)
        assert (ab == ba) == (abs(norm) < 1e-12)


def test_the_verifier_has_the_same_algebra():
    algebra, draw = inflation_of("AB AB", "[3 3] [3]", [3, 2]).algebra, random.Random(1)
    claim = {"scenario": [[3, 3], [3]], "network": ["AB", "AB"], "copies": [3, 2]}
    own = Operators(claim).algebra
    assert own.names == algebra.names
    for _ in range(500):
        word = tuple(draw.choices(draw.sample(range(len(own.names)), 6), k=7))
        assert own.normal_form(word) == algebra.normal_form(word)


@pytest.mark.parametrize(("scenario", "copies"), [("[2]", [3, 3]), ("[3 2]", [2, 1]), ("[2]", 1)])
def test_words_are_counted_as_they_are_listed(scenario, copies):
    algebra = inflation_of("A A", scenario, copies).algebra
    every = itertools.product(range(len(algebra.names)), repeat=4)
    found = {w for word in every for k in range(5) for w in algebra.normal_form(word[:k])}
    level = Level.read(4, algebra)
    assert set(level.words(Lexicon(algebra)).words) == found and level.size == len(found)


@pytest.mark.parametrize("source", ["A0 + B0 + 2 C0 - A0 B0", CYCLIC])
def test_a_small_corner_gives_the_same_irreps(monkeypatch, source):
    def table():
        relaxation = symnpa.relax(source, "1+AB", network="AB BC", copies=[9, 1])
        irreps = sorted((block.dimension, block.size) for block in relaxation.blocks)
        return irreps, relaxation.solve().value, relaxation._reduction.decomposition.has_characters

    monkeypatch.setattr(components, "_HUGE_ORBIT", math.inf)
    irreps, value, _ = table()
    monkeypatch.setattr(components, "_HUGE_ORBIT", 0)
    monkeypatch.setattr(reduction, "LARGEST_ORDER_WITH_TABLE", 1)
    assert table() == (irreps, pytest.approx(value, abs=1e-7), False)


def test_the_sizes_settle_at_twice_the_level():
    def sizes(copies):
        relaxation = symnpa.relax("A0 + B0 - A0 B0", 2, network="AB", copies=copies)
        return relaxation.variables, sorted(block.size for block in relaxation.blocks)

    assert sizes(3) != sizes(4) == sizes(5) == sizes(9)


@pytest.mark.parametrize(
    ("source", "network", "level", "value"),
    [("chsh", "A B", 2, 2), ("chsh", "AB", 1, math.sqrt(8)), ("mermin:3", "ABC", 2, 4)],
)
def test_the_bound_does_not_depend_on_the_group_or_the_arithmetic(source, network, level, value):
    whole = symnpa.relax(source, level, network=network)
    assert whole.solve().value == pytest.approx(value, abs=1e-6)
    if source == "chsh":
        part = whole.group.subgroup(whole.group.generators[-1:])
        for options in ({"symmetry": False}, {"group": part}):
            result = symnpa.relax(source, level, network=network, **options).solve()
            assert result.value == pytest.approx(value, abs=1e-6)
        assert float(whole.solve(digits=15).decimal) == pytest.approx(value, abs=1e-13)


def test_own_words_are_taken_on_all_copies():
    words = ["A0", "A1_1", "B0", "B1", "A0_0 B1_1"]
    relaxation = symnpa.relax("chsh", words=words, network="AB", symmetry=False)
    assert relaxation.sequence_length == 11
    assert relaxation.solve().value == pytest.approx(math.sqrt(8), abs=1e-6)


@pytest.mark.parametrize(
    ("network", "scenario", "copies"),
    [("AB BC", "[2] [3] [2]", 2), ("AB A", "[2 2] [2]", [1, 2]), ("ABC AB", "[2] [2] [2]", [2, 1])],
)
def test_no_strategy_passes_a_bound(network, scenario, copies):
    """A constraint pins all but one direction, so that the bounds are close."""
    strategy, draw = NetworkStrategy(network, scenario, 2), random.Random(2)
    algebra = strategy.scenario.algebra
    words = [(), *itertools.product(*algebra.factor_letters), *zip(range(len(algebra.names)))]
    first, second = (Polynomial(algebra, {w: draw.randint(1, 9) for w in words}) for _ in range(2))
    constraint = symnpa.Constraint(10 * first + second, "=", strategy.value(10 * first + second))
    for sign in (1, -1):
        problem = symnpa.Inequality(first, minimize=sign < 0, constraints=(constraint,))
        result = symnpa.relax(problem, "local", network=network, copies=copies).solve()
        assert result.status == "optimal" and sign * (result.value - strategy.value(first)) >= 0


def test_constraints_that_a_symmetry_permutes():
    problem = symnpa.load("A0 B0 + A1 B1", constraints=["A0 >= 1/2", "A1 >= 1/2", "B0 + B1 = -1"])
    results = [symnpa.relax(problem, 1, network="AB", symmetry=s).solve() for s in (True, False)]
    assert results[0].value == pytest.approx(results[1].value, abs=1e-6)


def test_a_sweep_and_the_behaviour():
    problem = symnpa.load("A0", constraints=[f"{CHSH} = 2.2"])
    (result,) = symnpa.relax(problem, "1+AB", network="AB").sweep([2.5])
    assert result.value == pytest.approx(math.sqrt(2 - 2.5**2 / 4), abs=1e-6)
    assert result.moment(CHSH) == pytest.approx(2.5)
    assert result.behaviour()[0, :, 0, 0].sum() == pytest.approx((1 + result.value) / 2, abs=1e-6)
    assert Statement.read(result.certify()._document["statement"]).constraints == (
        "<A0 B0> + <A0 B1> + <A1 B0> - <A1 B1> = 5/2",
    )


def test_a_stated_symmetry_must_keep_what_commutes():
    problem, swap = (
        symnpa.load("A0", scenario="[2]"),
        "A(0|0)_0_0 -> A(0|0)_0_1, A(0|0)_0_1 -> A(0|0)_0_0",
    )
    with pytest.raises(symnpa.InputError, match="do not commute"):
        symnpa.symmetry_group(problem, [swap], network="A A")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": "AB"}, "no source reaches the party C"),
        ({"network": "AB BC CD"}, "reaches the party D"),
        ({"network": "ABBC"}, "names a party twice"),
        ({"network": "A-B B-C"}, "cannot read the source"),
        ({"network": " "}, "lists the parties of each source"),
        ({"network": TRIANGLE, "copies": 0}, "positive whole number"),
        ({"network": TRIANGLE, "copies": 2.5}, "positive whole number"),
        ({"network": TRIANGLE, "copies": "2,3"}, "each of the 3 sources"),
        ({"network": TRIANGLE, "copies": 10**400}, "Take fewer copies"),
        ({"network": "AB BC", "copies": 12, "level": 3}, "Take fewer copies"),
        ({"network": TRIANGLE, "words": ["A0_0_2"]}, "up to A0_1_1"),
        ({"copies": 2}, "copies need a network"),
        ({"network": "AB", "problem": "heisenberg:4"}, "needs a Bell inequality"),
    ],
)
def test_bad_networks_are_refused(options, message):
    with pytest.raises(symnpa.SymnpaError, match=re.escape(message)):
        symnpa.relax(**{"problem": "mermin:3", **options})


@pytest.mark.parametrize("name", ["group", "blocks", "bound", "certify"])
def test_the_commands_say_which_network(name, capsys):
    arguments = [name, "chsh", "--network", "AB a", "--copies", "2,1"]
    assert main([*arguments, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["network"], found["copies"]) == (["AB", "A"], [2, 1])
    assert main([*arguments, "--latex"]) == 0 and "inflated to 2, 1" in capsys.readouterr().out
