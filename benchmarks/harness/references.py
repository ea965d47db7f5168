"""The values that every tool must find. Only the first Heisenberg ring was computed with symnpa."""

import numpy as np

# By level. A strategy attains 0.2508753845, so no later level can differ from level 5.
I3322 = {2: 0.25093972, 3: 0.25087556, 4: 0.25087538, 5: 0.25087538, 6: 0.25087538}

# Sliwa's inequalities (quant-ph/0305190), in his order, at level `local`.
SLIWA = (
    1.0, 4.0, 2.8284271, 3.6568542, 4.8885438, 4.6568542, 6.6666666, 6.6666667, 5.6568542, 4.0,
    5.6568542, 5.6568542, 5.6568542, 5.6568542, 6.0, 6.1288694, 5.6568542, 5.7537887, 5.7829117,
    6.4852813, 5.9554569, 6.1979588, 4.7753561, 7.9401098, 6.8242616, 7.9282032, 6.9546558,
    9.9097616, 9.3137085, 9.3137085, 7.8042658, 8.1515617, 9.7898533, 8.2514977, 7.8552777,
    9.4614311, 9.3137085, 9.3137085, 9.3253401, 8.1297872, 10.3734688, 13.0470461, 11.3137084,
    12.9705627, 12.9705627, 12.9851734,
)  # fmt: skip

# The inequality A10, whose group is trivial, and its value at level `local`.
ASYMMETRIC = (
    "A(0|0) (B(0|0) - B(0|1) + B(0|2)) + A(0|1) (B(0|0) + B(0|1) - B(0|3) - B(0|4))"
    " + A(0|2) (B(0|0) + B(0|1) + B(0|3) - 1) + A(0|3) (B(0|1) + B(0|2) + B(0|4) - 2)"
    " - 2 B(0|0) - B(0|1) - B(0|2)"
)
ASYMMETRIC_VALUE = 0.4339098

# Rings at level near:4, each with its tolerance. The first is by the finite group alone, with all
# moments listed. The others are those that NCTSSoS.jl reports, with MOSEK.
HEISENBERG = {16: (-7.1443485, 1e-6), 32: (-14.230603, 1e-4), 100: (-44.423980, 1e-4)}


def cglmp(d: int) -> float:
    """The value of the best known strategy for CGLMP, which level 1+AB is conjectured to reach."""
    differences = np.subtract.outer(range(d), range(d))
    operator = 2 / ((d - 1) * np.cos(np.pi * differences / (2 * d)))
    np.fill_diagonal(operator, 0)
    return float(np.linalg.eigvalsh(operator)[-1])
