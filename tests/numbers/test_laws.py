"""Laws of reading, spelling and eliminating exact numbers."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings, strategies as st

from symnpa import InputError, Operators
from symnpa.numbers.algebraic import cos_pi, from_terms, root_of_unity, sqrt, terms_of
from symnpa.numbers.normal_form import factorisation, zumbroich_terms
from symnpa.numbers.parsing import parse_number
from symnpa.numbers.spelling import sympy_text
from symnpa.numbers.vectors import combinations_of, echelon, reduced

seeded = settings(max_examples=60, derandomize=True, deadline=None)
characters = st.sampled_from([3, 5, 7, 8, 9, 12, 15, 16, 21, 27]).flatmap(
    lambda n: st.lists(st.integers(0, n - 1), min_size=1, max_size=4).map(
        lambda powers: sum(root_of_unity(Fraction(k, n)) for k in powers)
    )
)
vectors = st.dictionaries(st.integers(0, 4), st.sampled_from([1, -2, Fraction(1, 3), sqrt(2)]))


@seeded
@given(characters)
def test_a_character_is_spelled_as_the_same_number(x):
    assert from_terms(zumbroich_terms(terms_of(x)).items()) == x
    assert parse_number(sympy_text(x)) == x


def test_the_basis_of_ninth_roots_is_gaps():
    """GAP writes E(9) as -E(9)^4 - E(9)^7."""
    terms = zumbroich_terms(terms_of(root_of_unity(Fraction(1, 9))))
    assert terms == {(1, Fraction(4, 9)): -1, (1, Fraction(7, 9)): -1}


@seeded
@given(st.integers(1, 3 * 10**6))
def test_small_and_large_numbers_are_factored_alike(n):
    assert factorisation(n) == tuple(sorted(sympy.factorint(n).items()))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("cos((1 + 1) pi/16 + 1 - 1)", cos_pi(Fraction(1, 8))),
        ("exp(-i pi/2)'", sqrt(-1)),
        ("(9/4)^(-3/2)", Fraction(8, 27)),
        ("2^-2^2", Fraction(1, 16)),
        ("tan(pi/3) sqrt(3)", 3),
    ],
)
def test_a_number_means_the_same_alone_and_in_a_polynomial(text, value):
    assert parse_number(text) == value == Operators("x")[text].constant


@pytest.mark.parametrize(
    "text", ["cos(pi pi)", "cos(1/pi)", "cos(pi^2)", "cos(sqrt(pi))", "cos(1 + pi)", "0^-1", "pi"]
)
def test_what_is_not_exact_is_refused(text):
    for read in (parse_number, Operators("x").__getitem__):
        with pytest.raises(InputError, match="column"):
            read(text)


@seeded
@given(st.lists(vectors, max_size=4), vectors)
def test_elimination_finds_the_span_and_the_coefficients(spanning, vector):
    basis = echelon(spanning)
    assert basis == echelon(reversed(spanning))
    assert not any(reduced(member, basis) for member in spanning)
    (found,) = combinations_of([vector], spanning)
    assert (found is None) == bool(reduced(vector, basis))
    for key in range(5) if found is not None else ():
        total = sum(c * member.get(key, 0) for c, member in zip(found, spanning, strict=True))
        assert total == vector.get(key, 0)


def test_trivial_powers_of_pi_are_angles():
    assert parse_number("cos(pi^1) + cos(pi^0 pi)") == -2
