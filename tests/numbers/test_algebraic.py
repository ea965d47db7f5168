from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings, strategies as st

from symnpa.numbers.algebraic import (
    cos_pi,
    reciprocal,
    root_of_unity,
    sign,
    sqrt,
    to_sympy,
    to_text,
)
from symnpa.numbers.parsing import exact, parse_number

rationals = st.fractions(-5, 5, max_denominator=4)
terms = st.builds(
    lambda q, k, turn: q * sqrt(k) * root_of_unity(turn),
    rationals,
    st.sampled_from([1, 2, 3, 5, -1, 6, 7]),
    st.builds(Fraction, st.integers(0, 15), st.sampled_from([1, 3, 4, 5, 8, 16])),
)
numbers = st.lists(terms, min_size=1, max_size=2).map(sum)
seeded = settings(max_examples=40, derandomize=True, deadline=None)


@seeded
@given(numbers, numbers, numbers)
def test_field_laws_hold_with_equal_terms(a, b, c):
    assert (a + b) * c == a * c + b * c
    assert (a + b) - b == a
    assert hash((a + b) - b) == hash(a)
    assert complex(a * b) == pytest.approx(complex(a) * complex(b), abs=1e-10)
    assert complex(a.conjugate()) == pytest.approx(complex(a).conjugate(), abs=1e-10)


@seeded
@given(numbers)
def test_reciprocal_and_text(a):
    assert not a or a * reciprocal(a) == 1
    assert parse_number(to_text(a)) == a
    assert complex(to_sympy(a)) == pytest.approx(complex(a), abs=1e-10)


def test_cosines_become_square_roots():
    assert 2 * cos_pi(Fraction(1, 4)) == sqrt(2)
    assert 4 * cos_pi(Fraction(1, 5)) == 1 + sqrt(5)
    assert (2 * cos_pi(Fraction(1, 8))) ** 2 == 2 + sqrt(2)
    assert sum(root_of_unity(Fraction(k * k, 7)) for k in range(7)) == sqrt(-7)


def test_sign_and_value_survive_cancellation():
    tiny = (sqrt(2) - 1) ** 60
    assert (sign(tiny), sign(-tiny)) == (1, -1)
    assert float(tiny) == pytest.approx((2**0.5 - 1) ** 60, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.25, Fraction(1, 4)),
        (1 / 3, Fraction(1, 3)),
        (0.1234567891, Fraction("0.1234567891")),
        (np.uint8(200), 200),
        (np.float32(0.1), Fraction(1, 10)),
        (2j, 2 * sqrt(-1)),
        (sympy.sqrt(8) / 3, Fraction(2, 3) * sqrt(2)),
        (sympy.cos(sympy.pi / 7), cos_pi(Fraction(1, 7))),
    ],
)
def test_foreign_numbers_become_exact(value, expected):
    assert exact(value) == expected
