"""Verdicts, visibilities and separating inequalities, against closed forms and strategies."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from behaviours import box, correlated, from_rule, hardy, noise, pure, tabulated

import symnpa

CHSH = "A0 B0 + A0 B1 + A1 B0 - A1 B1"
MIXED = "[2 3] [3 2]"
THREE = "[2 2] [2 2] [2 2]"
ROOT = Fraction(math.isqrt(5 * 10**119), 10**60)  # just under 1/√2


def outside(behaviour, level, folder, **options):
    """The answer, after its proof is checked by the verifier and by exact arithmetic."""
    found = symnpa.membership(behaviour, level, **options)
    assert not found and not found.inside and found.visibility < 1
    found.certificate.save(folder / "proof.json")
    statement = symnpa.verify(folder / "proof.json").statement
    proved = symnpa.load(statement.expression, scenario=found.scenario)
    assert proved.objective == found.inequality.objective and not statement.constraints
    entries = [
        sympy.Rational(p) if isinstance(p, float) else sympy.sympify(p) for p in behaviour.flat
    ]
    coefficients = symnpa.to_array(found.inequality, "fp", exact=True).flat
    value = sum(sympy.Rational(c) * p for c, p in zip(coefficients, entries, strict=True))
    assert (value - found.bound).expand().evalf(50, maxn=500) > 0 and found.violation > 0
    assert found.value == pytest.approx(float(value))
    return found


def assert_inside(behaviour, level, **options):
    found = symnpa.membership(behaviour, level, **options)
    assert found and found.inside is True and found.visibility == 1
    assert found.inequality is found.certificate is found.bound is found.violation is None
    return found


@pytest.mark.parametrize("level", [1, "1+AB", 2, None])
@pytest.mark.parametrize("kind", [object, float, np.float32, complex])
def test_the_box_gives_chsh(level, kind):
    found = symnpa.membership(box().astype(kind), level)
    assert str(found.inequality) == CHSH and found.value == 4
    assert abs(found.visibility - 0.5**0.5) <= found.accuracy < 3e-6
    assert 0 <= found.bound - sympy.sqrt(8) < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_correlators_obey_the_arcsine_law(seed, tmp_path):
    """Tsirelson, Landau and Masanes: on the boundary the four angles sum to π."""
    angles = np.random.default_rng(seed).dirichlet([20] * 4) * np.pi
    edge = np.sin(angles).reshape(2, 2) * [[1, 1], [1, -1]]
    weight = 1 / abs(edge).max()
    found = outside(correlated(edge * weight).astype(float), 1, tmp_path, symmetry=seed > 0)
    assert abs(found.visibility - 1 / weight) <= found.accuracy < 1e-6
    assert float(found.bound) / found.value == pytest.approx(1 / weight, abs=2e-6)
    assert_inside(correlated(edge * 0.9999).astype(float), 1)


def test_three_parties(tmp_path):
    def parity(a, b, c, x, y, z):
        return Fraction(a ^ b ^ c == x & y ^ y & z ^ z & x, 4)

    svetlichny = tabulated(parity, (2,) * 6)
    found = outside(svetlichny, "local", tmp_path)
    assert found.visibility == pytest.approx(0.5**0.5, abs=1e-6)
    assert symnpa.compare(found.inequality, "svetlichny:3")
    with pytest.raises(symnpa.InputError, match="level 1 is too small"):
        symnpa.membership(noise(THREE), 1)


def test_a_level_that_the_symmetries_do_not_keep(tmp_path):
    shared = np.einsum("abxy,cz->abcxyz", box().astype(float), np.full((2, 2), 0.5))
    for axes in ((0, 1, 2, 3, 4, 5), (2, 1, 0, 5, 4, 3)):
        found = outside(shared.transpose(axes), "1+AB", tmp_path)
        assert found.visibility == pytest.approx(0.5**0.5, abs=1e-6)


def test_three_outcomes(tmp_path):
    """CHSH modulo 3 is won with 1/3 + 2/(3√3) at level 1, and with 1/3 by white noise."""
    game = tabulated(lambda a, b, x, y: Fraction((a + b - x * y) % 3 == 0, 3), (3,) * 4)
    found = outside(game, 1, tmp_path)
    assert found.visibility == pytest.approx(3**-0.5, abs=1e-6)


@pytest.mark.parametrize("symmetry", [True, False])
def test_mixed_numbers_of_outcomes(symmetry, tmp_path):
    """Splitting an outcome of the box at random changes nothing, if the noise is split too."""
    scenario = "[2 4] [4 2]"

    def split(answers, settings, sizes):
        return box()[answers[0] % 2, answers[1] % 2, *settings] * Fraction(4, math.prod(sizes))

    found = outside(from_rule(scenario, split), 1, tmp_path, scenario=scenario, symmetry=symmetry)
    assert found.visibility == pytest.approx(0.5**0.5, abs=1e-6)
    assert found.notes == ()


def test_a_behaviour_without_symmetry(tmp_path):
    padded = from_rule(MIXED, lambda o, s, _: box()[*o, *s] if max(o) < 2 else 0).astype(float)
    behaviour = 0.9 * padded + 0.1 * pure(MIXED, 0)
    found = outside(behaviour, None, tmp_path, scenario=MIXED)
    white = noise(MIXED).astype(float)
    assert_inside(white + (found.visibility - 1e-5) * (behaviour - white), None, scenario=MIXED)
    low = (symnpa.to_array(found.inequality, "fp") * white).sum()
    reach = (float(found.bound) - low) / (found.value - low)
    assert reach == pytest.approx(found.visibility, abs=2e-6)
    assert "give the scenario" in symnpa.membership(behaviour, 1).notes[0]


@pytest.mark.parametrize("scenario", ["[2 2] [2 2]", "[3 3] [3 3]", MIXED, THREE, "[3] [2 2]"])
def test_local_and_noisy_quantum_behaviours_are_inside(scenario):
    white = noise(scenario)
    deterministic = from_rule(scenario, lambda answers, xs, _: int(answers == xs))
    noisy = 0.99 * pure(scenario, 1) + 0.01 * white.astype(float)
    faint = white + (deterministic - white) * Fraction(1, 10**200)
    for behaviour in (white, white.astype(float), deterministic, deterministic * 1.0, noisy, faint):
        assert_inside(behaviour, None, scenario=scenario)


def test_exact_entries_of_every_kind(tmp_path):
    for weight in (sympy.sqrt(3) / 2, sympy.pi / 4, sympy.sqrt(2 + sympy.sqrt(2)) / 2):
        found = outside(box(weight), 1, tmp_path)
        assert found.visibility == pytest.approx(0.5**0.5 / float(weight), abs=1e-6)
    assert not symnpa.membership(box(sympy.Float(0.9)), 1)
    assert not symnpa.membership(box().astype(str).tolist(), 1)
    assert_inside(box(sympy.sqrt(3) / 3).tolist(), 1)


def test_printed_decimals_are_taken_as_they_stand(tmp_path):
    found = outside(box(0.5**0.5).astype(float).round(4), 1, tmp_path)
    assert "rounded to 4 decimals" in found.notes[0]


def test_counts():
    counts = (box(0.8) * 1000).astype(float).round()
    counts[0, 0, 0, 0] += 9
    found = symnpa.membership(counts, 1, nearest=True)
    assert np.array_equal(found.behaviour, symnpa.nearest_behaviour(counts))
    assert found.distance == pytest.approx(abs(found.behaviour - counts / counts.sum((0, 1))).max())
    assert found.visibility == pytest.approx(0.5**0.5 / 0.8, abs=2e-3) and len(found.notes) == 1
    swapped = symnpa.membership(counts.transpose(2, 3, 0, 1), 1, nearest=True)
    assert "signal more than chance" in swapped.notes[-1]


@pytest.mark.parametrize("weight", [1, Fraction(1, 2)])
def test_the_answer_prints_renders_and_pickles(weight):
    found = symnpa.membership(box(weight), 1)
    again = pickle.loads(pickle.dumps(found))
    assert (str(again), repr(again), again.bound) == (str(found), repr(found), found.bound)
    for text in (str(found), found.to_latex(), found.to_csv(), found._repr_html_()):
        assert ("inside" if found else CHSH) in text


class TestTheBoundary:
    """These are decided in long numbers."""

    @pytest.mark.parametrize("level", [1, 2])
    @pytest.mark.parametrize("weight", [sympy.sqrt(2) / 2, ROOT, 0.5**0.5, 0.5**0.5 + 3e-16])
    def test_tsirelson(self, weight, level):
        assert "boundary" in assert_inside(box(weight), level).notes[0]

    def test_a_loose_bound_gives_no_verdict(self, monkeypatch):
        certify = symnpa.Result.certify
        loose = lambda result, **_: certify(result.relaxation.solve())  # noqa: E731
        monkeypatch.setattr(symnpa.Result, "certify", loose)
        with pytest.raises(symnpa.NoResultError, match="near the boundary"):
            symnpa.membership(box(ROOT * (1 + 1e-12)), 1)

    @pytest.mark.parametrize("name", ["cglmp:3", "mermin:3", "chained:3"])
    def test_strategies_that_attain_the_bound(self, name):
        assert "boundary" in assert_inside(symnpa.known_strategy(name).behaviour(), None).notes[0]

    def test_tsirelson_in_single_precision(self):
        for shift in (-1e-7, 0, 1e-7):
            assert_inside(box(0.5**0.5 + shift).astype(np.float32), 1)

    @pytest.mark.parametrize("root", [sympy.sqrt(5), 5**0.5])
    def test_hardy(self, root):
        assert_inside(hardy(root), 2)

    @pytest.mark.parametrize("scenario", ["[2 2] [2 2]", MIXED])
    def test_mixtures_of_two_deterministic_points(self, scenario):
        first = from_rule(scenario, lambda answers, settings, _: int(answers == settings))
        second = from_rule(scenario, lambda answers, _, __: int(answers == (0, 0)))
        for weight in (Fraction(1, 3), 1 / math.pi):
            assert_inside(weight * first + (1 - weight) * second, None, scenario=scenario)

    @pytest.mark.parametrize("seed", range(3))
    def test_pure_states(self, seed):
        assert_inside(pure("[2 2] [2 2]", seed), None)

    @pytest.mark.parametrize("gap", [1e-9, 1e-12, Fraction(1, 10**24)])
    def test_just_past_tsirelson(self, gap, tmp_path):
        found = outside(box(ROOT * (1 + gap)), 1, tmp_path)
        assert str(found.inequality) == CHSH
        assert found.violation == pytest.approx(8**0.5 * gap, rel=0.1, abs=0)
        assert abs(1 - found.visibility - gap) <= found.accuracy + 1e-16 < 1e-14
        assert "Visibility  1\n" not in str(found)
        assert assert_inside(box(ROOT * (1 - gap)), 1).notes == ()

    @pytest.mark.parametrize("gap", [1e-9, 1e-12])
    def test_just_past_a_point_without_symmetry(self, gap, tmp_path):
        edge = np.sin([[0.9, 0.6], [0.75, 2.25 - np.pi]])
        assert_inside(correlated(edge), "1+AB")
        found = outside(correlated(edge * (1 + gap)), 1, tmp_path)
        assert 1 - found.visibility == pytest.approx(gap, rel=0.01, abs=0)

    @pytest.mark.parametrize("digits", [4, 9, 12])
    def test_just_past_hardy(self, digits, tmp_path):
        """Its zeros stay, and Hardy's probability passes its maximum.

        The face is tangent to the quantum set, so the distance is only the square of that step.
        """
        extreme, point = box()[::-1, :, ::-1, ::-1], hardy(sympy.sqrt(5))
        assert extreme[0, 0, 0, 0] and not extreme[point.astype(float) < 1e-15].any()
        step = sympy.Rational(1, 10**digits)
        outside((1 - step) * point + step * extreme, 2, tmp_path)
