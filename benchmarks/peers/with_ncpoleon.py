"""`with_ncpoleon.py i3322 LEVEL`: ncpoleon's real relaxation, solved by QICS through PICOS."""

import json
import sys
from functools import reduce
from itertools import product
from operator import mul

import inequalities
from ncpoleon import generate_noncommutative_variables, get_relaxation
from ncpoleon.export import to_picos

inequality, level = inequalities.named(sys.argv[1]), sys.argv[2]
if inequality.outcomes != 2:
    sys.exit("this script handles settings with two outcomes only")
count = inequality.settings
alice, bob = (generate_noncommutative_variables(name, count, projector=True) for name in "AB")
operator = dict(zip(inequality.letters(0) + inequality.letters(1), alice + bob, strict=True))
objective = sum(
    coefficient * reduce(mul, [operator[letter] for letter in word])
    for word, coefficient in inequality.terms.items()
    if word
)
relaxation = get_relaxation(
    alice + bob,
    int(level),
    objective,
    substitutions={b * a: a * b for a, b in product(alice, bob)},
)
problem, _, _ = to_picos(relaxation, "max", primal=True)
problem.solve(solver="qics", dualize=False)
value = problem.value + inequality.terms.get((), 0)
print(json.dumps({"value": value, "status": problem.status, "variables": len(problem.variables)}))
