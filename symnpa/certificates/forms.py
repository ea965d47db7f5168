"""Linear forms with exact coefficients, kept as polynomials of degree one."""

from functools import lru_cache

from symnpa.algebra.ring import Algebra


@lru_cache(maxsize=4)
def unknowns(count: int) -> Algebra:
    """The algebra whose letters stand for this many real unknowns."""
    return Algebra(tuple(f"y{k}" for k in range(count)), tuple(range(count)), (0,) * count, {})
