"""The catalogue's names, formulas and known values."""

import itertools
import math
from fractions import Fraction

import pytest

import symnpa
from symnpa.bell.catalogue.entries import entries, known_strategy, looks_like_name, lookup
from symnpa.bell.catalogue.spins import MODELS
from symnpa.bell.inequality import parse_inequality
from symnpa.bell.polytopes.local import local_bound
from symnpa.errors import InputError, TooLargeError
from symnpa.numbers.algebraic import sqrt

MEMBERS = [
    *("chsh", "ch", "i3322", "elegant", "magic-square", "svetlichny", "gyni"),
    *("tilted-chsh:1/2", "tilted-chsh:-sqrt(2)", "satwap:3", "satwap:5", "satwap:4,3"),
    *(f"sliwa:{k}" for k in range(1, 47)),
    *(f"{name}:{n}" for name in ("cglmp", "chained", "imm22") for n in (2, 3, 6)),
    *(f"{name}:{n}" for name in ("mermin", "mabk", "svetlichny", "gyni") for n in (3, 4, 5, 6)),
]


def test_the_stated_local_bounds_are_the_true_ones():
    for name in MEMBERS:
        inequality = lookup(name)
        assert inequality.name == name
        assert local_bound(inequality).value == inequality.claimed_bound, name
    assert [local_bound(lookup(f"chsh-mod:{q}")).value for q in (2, 3, 5)] == [
        Fraction(3, 4),
        Fraction(2, 3),
        Fraction(12, 25),
    ]
    inequalities = {e.family for e in entries() if e not in MODELS}
    assert inequalities == {n.split(":")[0] for n in MEMBERS} | {"chsh-mod"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("chsh", math.sqrt(8)),
        ("ch", (math.sqrt(2) - 1) / 2),
        ("tilted:1/2", math.sqrt(8.5)),
        ("tilted:-3", 5),
        ("chained:4", 8 * math.cos(math.pi / 8)),
        ("elegant", math.sqrt(48)),
        ("cglmp:3", 1 + math.sqrt(11 / 3)),
        ("satwap:3", 4),
        ("satwap:3,3", 6),
        ("mermin:4", 8),
        ("mabk:4", math.sqrt(8)),
        ("svetlichny", math.sqrt(32)),
    ],
)
def test_known_strategies_meet_the_npa_bound(name, value):
    assert known_strategy(name).value(lookup(name)) == pytest.approx(value, abs=1e-12)
    assert symnpa.relax(lookup(name)).solve().value == pytest.approx(value, abs=1e-6)


def test_the_games():
    assert known_strategy("magic-square").exact_value(lookup("magic-square")) == 1
    assert symnpa.relax(lookup("gyni")).solve().value == pytest.approx(1, abs=1e-6)
    assert known_strategy("i3322") is None


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_cglmp_is_its_formula_in_probabilities(d):
    scenario = lookup(f"cglmp:{d}").scenario

    def chance(x, y, difference):
        return sum(scenario.probability([(b + difference) % d, b], [x, y]) for b in range(d))

    def links(k):
        return chance(0, 0, k) + chance(1, 0, -k) + chance(1, 1, k) + chance(0, 1, -k - 1)

    terms = ((links(k) - links(-k - 1)) * (1 - Fraction(2 * k, d - 1)) for k in range(d // 2))
    assert lookup(f"cglmp:{d}").objective == sum(terms)
    assert symnpa.symmetry_group(lookup(f"cglmp:{d}")).order == 8 * d


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mermin:3", "A0 B0 C0 - A0 B1 C1 - A1 B0 C1 - A1 B1 C0"),
        ("mabk:2", "(A0 B0 + A0 B1 + A1 B0 - A1 B1)/2"),
        ("chained:3", "A0 B0 + A1 B0 + A1 B1 + A2 B1 + A2 B2 - A0 B2"),
        ("gyni", "P(0 0 0|0 0 0) + P(1 1 0|0 1 1) + P(0 1 1|1 0 1) + P(1 0 1|1 1 0)"),
        (
            "i3322",
            "A(0|0) (B(0|0) + B(0|1) + B(0|2)) + A(0|1) (B(0|0) + B(0|1) - B(0|2))"
            " + A(0|2) (B(0|0) - B(0|1)) - A(0|0) - 2 B(0|0) - B(0|1)",
        ),
    ],
)
def test_normalisations(name, text):
    assert lookup(name).objective == parse_inequality(text).objective


def test_mermin_is_a_real_part():
    scenario = lookup("mermin:5").scenario
    factors = [scenario.observable(p, 0) + 1j * scenario.observable(p, 1) for p in range(5)]
    product = math.prod(factors)
    assert lookup("mermin:5").objective == (product + product.conjugate()) / 2


def test_spellings():
    for head, joint in itertools.product(("CHSH-mod", "chshmod", "Chsh_Mod"), (":", "", "-", " ")):
        assert lookup(f"{head}{joint}3").name == "chsh-mod:3"
    assert lookup("tilted:0.5").name == "tilted-chsh:1/2"
    assert lookup("tilted:2/sqrt(3)").claimed_bound == 2 + 2 / sqrt(3)
    assert lookup("Śliwa:7").name == "sliwa:7"
    assert all(map(looks_like_name, ["chhs", "cglmp:x", "I3322", "magic square", "tilted:0.5"]))
    assert not any(map(looks_like_name, ["A0", "0", "A0 B0", "A0B0", "sqrt(2) A0", "my.bell"]))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("chhs", "did you mean chsh"),
        ("cglmp", "needs a parameter"),
        ("cglmp:1", "from 2 up"),
        ("cglmp:5/2", "whole number"),
        ("cglmp:x", "whole number"),
        ("sliwa:47", "1 to 46"),
        ("chsh:2", "no parameter"),
        ("satwap:2,3,4", "too many"),
        ("tilted:i", "real number"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        lookup(name)


@pytest.mark.parametrize("name", ["cglmp:500", "mermin:40", "chained:10^9", "satwap:3,1000"])
def test_a_huge_member_names_the_largest_that_fits(name):
    with symnpa.memory_limit(0.02):
        with pytest.raises(TooLargeError) as error:
            lookup(name)
        largest = str(error.value).split("Up to ")[1].split()[0]
        lookup(largest)
        head = largest.rstrip("0123456789")
        with pytest.raises(TooLargeError):
            lookup(f"{head}{int(largest[len(head) :]) + 1}")
