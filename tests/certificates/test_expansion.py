from flint import fmpq_poly

import symnpa
from symnpa.algebra import Polynomial
from symnpa.numbers.algebraic import IMAGINARY_UNIT, sqrt
from symnpa.verifier.field import Field
from symnpa.verifier.identity import Expansion, Squares


def test_a_product_of_coefficients_needs_no_constant_of_its_own():
    """With θ = √2 + √3, the field lists both roots but not √6."""
    constants = {
        "sqrt(2)": {"powers": ["0", "-9", "0", "1"], "over": "2"},
        "sqrt(3)": {"powers": ["0", "11", "0", "-1"], "over": "2"},
    }
    polynomial, interval = ["1", "0", "-10", "0", "1"], ["157/50", "63/20"]
    field = Field({"polynomial": polynomial, "interval": interval, "constants": constants})
    algebra, one = symnpa.load("chsh").algebra, [[fmpq_poly([1])]]
    member = Polynomial(algebra, {(0,): sqrt(2), (1,): -sqrt(3) * IMAGINARY_UNIT})
    terms = dict(
        Expansion(algebra, field, exact=True).half(Squares(None, [member], one, one, True))
    )
    half_root = fmpq_poly([-5, 0, 1]) / 4
    assert (terms[0, 1].real, terms[0, 1].imaginary) == (0, -half_root)
    assert (terms[1, 0].real, terms[1, 0].imaginary) == (0, half_root)
