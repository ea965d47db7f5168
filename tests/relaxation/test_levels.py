import math

import pytest

import symnpa
from symnpa.relaxation.levels import Level
from symnpa.relaxation.words import Lexicon


@pytest.mark.parametrize("level", ["1", "2", "3", "local", "2+local"])
@pytest.mark.parametrize("scenario", ["[2 2] [3 2 2]", "[2 2] [2] [4 2]"])
def test_words_are_counted_as_they_are_listed(scenario, level):
    algebra = symnpa.Scenario(scenario).algebra
    read = Level.read(level, algebra)
    words = read.words(Lexicon(algebra)).words
    assert all(algebra.normal_form(word) == {word: 1} and read.holds(word) for word in words)
    assert len(words) == read.size


def test_the_sequence_starts_as_in_the_paper():
    sequence = symnpa.relax("chsh", "1+AB").sequence
    assert list(map(str, sequence[:6])) == [
        "1",
        "A(0|0)",
        "A(0|1)",
        "B(0|0)",
        "B(0|1)",
        "A(0|0) B(0|0)",
    ]


def test_a_lopsided_level_uses_the_subgroup_that_keeps_it():
    relaxation = symnpa.relax("i3322", "2+AAB")
    assert (relaxation.group.order, relaxation.sequence_length) == (4, 46)
    assert "subgroup of order 4" in relaxation.notes[0]
    plain = symnpa.relax("i3322", "2+AAB", symmetry=False).solve().value
    assert relaxation.solve().value == pytest.approx(plain, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("A0 B0", "local"),
        ("A0 A1 A0 B0", "2"),
        ("A0 A1 A0 A1 A0 + B0 C0", "3"),
        ("A0 A1 A0 + C0", "2+ABC"),
    ],
)
def test_the_default_level(text, level):
    assert symnpa.relax(text).level == level


def test_own_words_are_closed_under_the_group():
    relaxation = symnpa.relax("chsh", ["A0", "B0 + B1"])
    assert relaxation.sequence_length == 5
    assert "2 polynomials were added" in relaxation.notes[0]
    assert relaxation.solve().value == pytest.approx(math.sqrt(8))


def test_own_words_may_span_part_of_their_monomials():
    words = ["A0", "A1", "B0", "B1", "A0 B0 + A0 B1 + A1 B0 - A1 B1", "2 A0"]
    for symmetry in (True, False):
        relaxation = symnpa.relax("chsh", words, symmetry=symmetry)
        assert (relaxation.sequence_length, relaxation.notes) == (6, ())
        assert relaxation.solve().value == pytest.approx(math.sqrt(8))


def test_own_words_with_many_outcomes():
    local = symnpa.relax("cglmp:3").sequence
    assert symnpa.relax("cglmp:3", local).solve().value == pytest.approx(1 + math.sqrt(11 / 3))


@pytest.mark.parametrize(
    ("source", "level", "message"),
    [
        ("mermin:3", 1, "level 1 is too small.*Level 2 holds"),
        ("chsh", "1+AC", "cannot read the level"),
        ("chsh", "-1", "cannot read the level"),
        ("chsh", ["A0", "A1"], "too small"),
        ("i3322", 50, "Level 6 would fit"),
        ("cglmp:60", "1+AB", "Level 1 would fit"),
        ("chsh", 10**9, "highest level"),
    ],
)
def test_levels_that_cannot_work(source, level, message):
    with pytest.raises(symnpa.InputError, match=message):
        symnpa.relax(source, level, symmetry=isinstance(level, int)).solve()


def test_the_limits_can_be_moved():
    with symnpa.memory_limit(0.002), pytest.raises(symnpa.TooLargeError, match="--max-memory"):
        symnpa.relax("i3322", 4)
    with symnpa.work_limit(1e-6), pytest.raises(symnpa.TooLargeError, match="--max-work"):
        symnpa.relax("i3322", 3).solve()


def test_a_subgroup_gives_the_same_bound_with_more_variables():
    group = symnpa.symmetry_group("cglmp:3")
    whole, part = (symnpa.relax("cglmp:3", group=g) for g in (group, group.subgroup(["a^-2"])))
    assert (part.group.order, part.variables > whole.variables) == (6, True)
    assert part.solve().value == pytest.approx(whole.solve().value, abs=1e-7)


def test_a_group_that_moves_the_objective_is_refused():
    with pytest.raises(symnpa.InputError, match="objective"):
        symnpa.relax("A0 B0 + A1 B1", group=symnpa.symmetry_group("chsh"))
