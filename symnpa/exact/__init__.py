"""The objects of arXiv:2112.10803 in exact arithmetic, as sympy matrices."""
