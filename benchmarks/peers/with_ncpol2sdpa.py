"""`with_ncpol2sdpa.py INEQ LEVEL`: ncpol2sdpa's real relaxation, solved by the `sdpa` program."""

import json
import math
import sys

import inequalities
import sdpa_program
from ncpol2sdpa import Probability, SdpRelaxation
from sympy import Expr, S

inequality = inequalities.named(sys.argv[1])
party = [inequality.outcomes] * inequality.settings
scenario = Probability(party, party)


def monomial(word: inequalities.Word) -> Expr:
    """The word as a product of ncpol2sdpa's projectors."""
    return math.prod((scenario.parties[p][x][a] for p, x, a in word), start=S.One)


relaxation = SdpRelaxation(scenario.get_all_operators())
relaxation.get_relaxation(
    -1,
    objective=-sum(c * monomial(word) for word, c in inequality.terms.items() if word),
    substitutions=scenario.substitutions,
    extramonomials=[monomial(word) for word in inequality.sequence(sys.argv[2])],
)
value, status = sdpa_program.minimum(lambda path: relaxation.write_to_file(str(path)))
value = inequality.terms.get((), 0) - value
print(json.dumps({"value": value, "status": status, "variables": relaxation.n_vars}))
