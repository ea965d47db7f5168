"""The checker in scripts/, and Bell certificates written by hand for it and the verifier."""

import json
import runpy
from pathlib import Path

import symnpa
from symnpa.verifier import verify_content

SCRIPT = Path(__file__).parents[1] / "scripts" / "check_bell_certificate.py"
check = runpy.run_path(str(SCRIPT))["check"]


def is_bell(document):
    statement = document["statement"]
    return "kind" not in document and "scenario" in statement and "network" not in statement


def accepted(document):
    """Whether the verifier accepts it, and whether the second checker does."""
    try:
        first = verify_content(json.dumps(document).encode(), "certificate").valid
    except symnpa.InputError:
        first = False
    return first, check(document)[0] == 0


def terms(text):
    """A polynomial, from "1/2, -1 A0 B1". A coefficient q√k@r stands for q √k exp(2πi r)."""

    def coefficient(word):
        size, _, angle = word.partition("@")
        q, _, k = size.partition("√")
        return [[q, k or "1", angle or "0"]] if k or angle else q

    words = (term.split() for term in text.split(",") if term)
    return [[coefficient(first), *letters] for first, *letters in words]


def theta(*powers):
    return {"powers": list(map(str, powers)), "over": "1"}


def field(polynomial, low, high, constants=None):
    coefficients = list(map(str, polynomial))
    return {"polynomial": coefficients, "interval": [low, high], "constants": constants or {}}


RATIONALS = field([0, 1], "-1", "1")
ROOT_TWO = field([-2, 0, 1], "7/5", "3/2")


def square(weight, polynomial, positive=None):
    basis = [terms(polynomial)]
    return {"positive": positive, "basis": basis, "rows": [["1"]], "weights": [weight]}


def stage(*images):
    """An average over the identity and one symmetry."""
    return [[terms(image) for image in images]]


def letters(names, rules, meanings, originals):
    return {
        "names": [some.split() for some in names],
        "rules": [{"word": word.split(), "into": terms(into)} for word, into in rules.items()],
        "meanings": list(map(terms, meanings)),
        "originals": list(map(terms, originals)),
    }


def certificate(expression, bound, *, scenario=((2, 2),), given=(), positive=(), **parts):
    """By default it is exact, and about one party's A0 and A1. `given` holds constraints."""
    statement = {
        "scenario": list(map(list, scenario)),
        "direction": parts.pop("direction", "maximize"),
        "expression": terms(expression),
        "constraints": [
            {"left": terms(left), "comparison": comparison, "right": terms(right)}
            for left, comparison, right in given
        ],
        "positive": list(map(terms, positive)),
    }
    if "hamiltonian" in parts:
        statement["ground_state_of"] = terms(parts.pop("hamiltonian"))
    return {
        "format": "symnpa-certificate",
        "version": 2,
        "statement": statement,
        "bound": bound,
        "field": RATIONALS,
        "completion": 0,
        "letters": None,
        "averages": [],
        "multipliers": ["0"] * len(given),
        "null": None,
        "squares": [],
        "strategy": None,
        **parts,
    }


Z = [[["1", "0"]], [["0", "1"]]]
X = [[["1", "1"]], [["1", "-1"]]]


def qubit(first=Z, second=X, state=("1", "0"), weights=("1", "1"), field=RATIONALS):
    """A strategy for one party with two settings."""
    return {
        "field": field,
        "weights": [list(weights)],
        "measurements": [[first, second]],
        "state": list(state),
    }
