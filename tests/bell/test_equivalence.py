"""Equivalence under relabelling, scale and shift, and naming an inequality."""

import random
from fractions import Fraction

import pytest

from symnpa.bell.catalogue.entries import lookup
from symnpa.bell.catalogue.identification import identify
from symnpa.bell.equivalence import equivalence
from symnpa.bell.inequality import Inequality, parse_inequality
from symnpa.bell.scenario import Scenario
from symnpa.errors import InputError
from symnpa.numbers.algebraic import sqrt


def shuffled(inequality, generator):
    """The objective with parties, settings and outcomes in a random order."""

    def order(n):
        return generator.sample(range(n), n)

    old = inequality.scenario.outcomes
    layout = [(p, order(len(old[p]))) for p in order(len(old))]
    scenario = Scenario([[old[p][x] for x in settings] for p, settings in layout])
    images = {
        (p, x, a): scenario.projector(q, b, y)
        for q, (p, settings) in enumerate(layout)
        for y, x in enumerate(settings)
        for b, a in enumerate(order(old[p][x]))
    }
    return inequality.objective.substitute([images[leaf] for leaf in inequality.scenario.letters])


@pytest.mark.parametrize(
    "name",
    [
        *("chsh", "tilted-chsh:sqrt(2)", "i3322", "imm22:4", "elegant", "chained:6", "cglmp:10"),
        *("satwap:5", "satwap:3,3", "chsh-mod:3", "magic-square", "mermin:5", "gyni:4"),
        *("sliwa:1", "sliwa:4", "sliwa:23", "sliwa:46"),
    ],
)
def test_a_disguised_entry_is_named(name):
    objective = shuffled(lookup(name), random.Random(name))
    found = identify(Inequality(objective * Fraction(-3, 7) + 5, minimize=True))[name]
    assert (found.scale, found.shift) == (Fraction(-3, 7), 5)


def test_the_relabelling_turns_the_first_into_the_second():
    first = parse_inequality("A0 B(2|0) - 2 A(1|1) B1 + B(0|0) + A(3|1)", "[2 4] [3 2]")
    second = Inequality(shuffled(first, random.Random(5)) * sqrt(2) - 1)
    found = equivalence(first, second)
    leaves = [found.relabelling[leaf] for leaf in first.scenario.letters]
    image = first.objective.substitute([second.scenario.projector(p, a, x) for p, x, a in leaves])
    assert image * found.scale + found.shift == second.objective


def test_sliwas_classes_are_distinct():
    for k in range(1, 47):
        assert [n for n in identify(lookup(f"sliwa:{k}")) if "sliwa" in n] == [f"sliwa:{k}"]
    assert set(identify(lookup("gyni"))) == {"gyni:3", "sliwa:10"}


def test_equal_coefficients_are_not_enough():
    frustrated = lookup("chained:3")
    plain = Inequality(frustrated.objective + frustrated.polynomial("2 A0 B2"))
    assert equivalence(frustrated, plain) is None
    assert identify(plain) == {}


def test_direction_counts():
    cglmp = lookup("cglmp:3")
    assert equivalence(cglmp, cglmp.minimized()) is None
    assert equivalence(lookup("chsh"), lookup("chsh").minimized()).scale == -1


def test_unused_settings_and_parties_do_not_count():
    lifted = parse_inequality("A0 C1 + A0 C3 + A2 C1 - A2 C3")
    assert equivalence(lifted, lookup("ch")).scale == Fraction(1, 4)
    assert equivalence(parse_inequality("1"), parse_inequality("3")).shift == 2


def test_constraints_are_refused():
    with pytest.raises(InputError, match="constraints"):
        equivalence(lookup("chsh").subject_to("A0 = 0"), lookup("chsh"))
