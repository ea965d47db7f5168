"""A certificate over a larger field.

A proof in Fourier letters may need no irrational number, though its relations do in projectors.
"""

from typing import Any

from flint import fmpq_poly, fmpz_poly

from symnpa.certificates.tight import encoding
from symnpa.numbers.fields import NumberField
from symnpa.numbers.flint_values import ends, working_precision
from symnpa.numbers.roots import Root
from symnpa.verifier.bound import Bound
from symnpa.verifier.field import Field

_BITS = 512


def generator(field: Field) -> Root:
    """θ."""
    return Bound.of(field, fmpq_poly([0, 1]) % field.modulus).root


def with_constant(document: dict[str, Any], name: str) -> dict[str, Any]:
    """With its squares in a field that also has the constant sqrt(k) or cos(2*pi/n)."""
    old, n = Field(document["field"]), int(name.rstrip(")").replace("(", "/").split("/")[-1])
    polynomial = (
        [-n, 0, 1] if name.startswith("sqrt") else fmpz_poly.cos_minpoly(n)(fmpz_poly([0, 2]))
    )
    constant = max(Root.all_of(polynomial), key=float).to_sympy()
    theta = generator(old).to_sympy()
    new = NumberField([theta, constant])
    image = new.element(theta)

    def moved(value: Any) -> Any:
        if isinstance(value, dict) and "powers" in value:
            return encoding.number(old.read(value)(image) % new.modulus)
        if isinstance(value, dict):
            return {key: moved(own) for key, own in value.items()}
        return list(map(moved, value)) if isinstance(value, list) else value

    with working_precision(_BITS):
        low, high = ends(new.balls([fmpq_poly([0, 1])])[0].real)
    field = {
        "polynomial": list(map(str, new.modulus.numer().coeffs())),
        "interval": [str(low), str(high)],
        "constants": moved(document["field"]["constants"])
        | {name: encoding.number(new.element(constant))},
    }
    return document | {"field": field, "squares": moved(document["squares"])}
