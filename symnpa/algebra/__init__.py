"""Words, rewriting, polynomials and problems. Nothing here knows of Bell or of groups."""

from symnpa.algebra.polynomial import Polynomial, algebra_letters, rewritten
from symnpa.algebra.problem import Constraint, Images, Problem
from symnpa.algebra.ring import Algebra, Terms, Word, word_order

__all__ = [
    "Algebra",
    "Constraint",
    "Images",
    "Polynomial",
    "Problem",
    "Terms",
    "Word",
    "algebra_letters",
    "rewritten",
    "word_order",
]
