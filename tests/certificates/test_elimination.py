import random

import pytest
from flint import fmpq_poly

from symnpa.certificates.tight.elimination import NoCompletion, solution


def system_of(rows):
    return lambda convert, _: [{j: convert(x) for j, x in row.items()} for row in rows]


@pytest.mark.parametrize("degree", [3, 13])
@pytest.mark.parametrize("bits", [2, 300])
def test_a_known_solution_comes_back(degree, bits):
    modulus, draw = fmpq_poly([2, 4, *[0] * (degree - 2), 9]), random.Random(degree).getrandbits

    def element():
        return fmpq_poly([draw(bits) - 1 for _ in range(degree)]) / (draw(bits) + 1)

    truth = [element(), fmpq_poly(), element(), fmpq_poly([1]) / 3, fmpq_poly()]
    rows = [{j: element() for j in range(5) if j == k or draw(1)} for k in range(5)]
    rows = [{**row, 5: sum(x * truth[j] for j, x in row.items()) % modulus} for row in rows]
    assert solution(system_of(rows), modulus) == truth


@pytest.mark.parametrize("degree", [3, 13])
def test_a_singular_system_is_refused(degree):
    modulus, x = fmpq_poly([-2, *[0] * (degree - 1), 1]), fmpq_poly([0, 1])
    rows = [{0: x, 1: x + 1, 2: x}, {0: x * x, 1: x * x + x, 2: x}]
    with pytest.raises(NoCompletion):
        solution(system_of(rows), modulus)
