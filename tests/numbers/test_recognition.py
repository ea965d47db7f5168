import random
from fractions import Fraction

import pytest
import sympy
from flint import arb, arb_poly, ctx, fmpq_poly
from hypothesis import given, settings, strategies as st

from symnpa.numbers import closed_form
from symnpa.numbers.flint_values import field_inverse
from symnpa.numbers.recognition import description, recognised
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field

small = st.integers(-50, 50)
seeded = settings(derandomize=True, deadline=None, max_examples=15)


def found(numbers, bits=700):
    """The numbers as bounds, or None."""
    with ctx.workprec(bits + 32):
        values = [x.mid() for x in numbers()]
    recogniser, elements = recognised(values, bits, None)
    field = Field({**description(recogniser), "constants": {}})
    return elements and [Bound.of(field, x) for x in elements]


@seeded
@given(small, small, small, st.integers(1, 50))
def test_numbers_of_a_biquadratic_field_come_back_in_radicals(a, b, c, d):
    bounds = found(lambda: [arb(2).sqrt(), (a + b * arb(2).sqrt() + c * arb(3).sqrt()) / d])
    assert closed_form.to_sympy(bounds[1].root) == (a + b * sympy.sqrt(2) + c * sympy.sqrt(3)) / d


def test_a_transcendental_number_is_not_recognised():
    assert found(lambda: [arb(2).sqrt(), arb.pi()]) is None


def quotients(count, bits):
    """θ with θ^20 = θ + 1, then small polynomials in θ over θ + 2; and the same in long floats."""
    modulus, draw = fmpq_poly([-1, -1, *[0] * 18, 1]), random.Random(1).randint
    over = field_inverse(fmpq_poly([2, 1]), modulus)
    tops = (fmpq_poly([draw(-3, 3) for _ in range(20)]) for _ in range(count))
    exact = [fmpq_poly([0, 1]), *(top * over % modulus for top in tops)]
    with ctx.workprec(bits + 128):
        root = max(z.real for z, _ in modulus.complex_roots())
        return exact, [arb_poly(x.coeffs())(root).mid() for x in exact]


def test_a_field_of_high_degree_is_found_from_many_numbers():
    exact, values = quotients(30, 1700)
    with ctx.workprec(1900):
        numbers = [*values, -values[3], arb(0)]
    assert recognised(numbers, 1700, None)[1] == [*exact, -exact[3], 0]
    assert recognised(values[:1], 1700, None, values)[1] == exact[:1]


def test_a_transcendental_number_among_many_is_not_recognised():
    _, values = quotients(30, 1700)
    with ctx.workprec(1800):
        field, elements = recognised([*values, arb.pi().mid()], 1700, None)
    assert (field.degree, elements) == (20, None)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_right_root_of_a_cubic_is_named(k):
    (bound,) = found(lambda: [(2 * k * arb.pi() / 7).cos()])
    assert closed_form.exact_text(bound.root) == f"CRootOf(8*x**3 + 4*x**2 - 4*x - 1, {3 - k})"


@seeded
@given(st.lists(small, min_size=1, max_size=5).filter(any))
def test_inverses_multiply_to_one(coefficients):
    x, modulus = fmpq_poly(coefficients) / 7, fmpq_poly([-2, 4, 0, 6, 0, 3])
    assert x * field_inverse(x, modulus) % modulus == 1


@seeded
@given(st.fractions())
def test_floats_are_rounded_to_the_safe_side(q):
    bound = Bound((-q.numerator, q.denominator), q, q)
    assert Fraction(bound.rounded(upwards=False)) <= q <= Fraction(bound.rounded(upwards=True))
