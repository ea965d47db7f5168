"""Certificates of entropies: what they state, and that no forgery passes."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from adversaries import binary_entropy, chsh_entropy

import symnpa
from symnpa.applications.entropy.quadrature import radau_rule
from symnpa.verifier import verify_content
from symnpa.verifier.kinds.quadrature import margin
from symnpa.verifier.reading import Refusal


@pytest.fixture(scope="module")
def found():
    return symnpa.entropy("chsh", "A0", 2.5, error_rate=0.02, nodes=2, level="2+ABZ", jobs=1)


@pytest.fixture(scope="module")
def texts(found):
    behaviour = symnpa.noisy_behaviour(symnpa.known_strategy("chsh"), 0.95)
    guess = symnpa.entropy(behaviour, "A0", key="B0", flip=0.1, min_entropy=True, level=2)
    return {"nodes": found.certify().to_json(), "guess": guess.certify().to_json()}


def verified(document):
    return verify_content(json.dumps(document).encode(), "a file")


def test_the_statement(found, texts):
    proof = verified(json.loads(texts["nodes"]))
    assert found.entropy - 1e-6 < proof.value <= chsh_entropy(2.5)
    assert proof.statement.key_rate == pytest.approx(proof.value - binary_entropy(0.02), abs=1e-12)
    shown = " ".join(str(proof).split())
    for part in ("A1 B1 >= 5/2, with slope", "Brown, Fawzi and Fawzi", "no finite-size terms"):
        assert part in shown
    guess = verified(json.loads(texts["guess"]))
    assert "Min-entropy" in guess.to_latex() and "B(0|0) = 0.417937860531" in str(guess)


def scaled(text, factor):
    return str(Fraction(text) * Fraction(factor))


def without_first_node(document):
    del document["statement"]["nodes"][0], document["proofs"][0]


def node(key, factor):
    def change(document):
        own = document["statement"]["nodes"][0]
        own[key] = scaled(own[key], factor)

    return change


def stating(**changes):
    def change(document):
        statement = document["statement"]
        statement |= {key: x(statement[key]) if callable(x) else x for key, x in changes.items()}

    return change


FORGERIES = {
    "bound": stating(bound=lambda x: scaled(x, "1.00001")),
    "slope": stating(slopes=lambda own: [scaled(x, "1.001") for x in own]),
    "value": stating(constraints=lambda own: [*own[:-1], own[-1] | {"right": [["3/10"]]}]),
    "outcomes": stating(of="A1"),
    "flip": stating(flip=lambda x: str(Fraction(1, 10) - Fraction(x))),
    "kind of entropy": stating(entropy=lambda x: "min" if x != "min" else "von Neumann"),
    "node left out": without_first_node,
    "proof left out": lambda document: document["proofs"].pop(),
    "node's bound": lambda document: document["proofs"][0].update(bound="1"),
    "key of the same party": stating(key={"settings": "A1"}),
    "kind": lambda document: document.update(kind="inner"),
}


@pytest.mark.parametrize("name", FORGERIES)
@pytest.mark.parametrize("kind", ["nodes", "guess"])
def test_a_forgery_is_refused(texts, kind, name):
    FORGERIES[name](document := json.loads(texts[kind]))
    assert not verified(document)


@pytest.mark.parametrize(
    "change",
    [
        node("place", "1.01"),
        node("weight", "1.00005"),
        node("weight", 2),
        stating(key={"settings": "B0"}),
        stating(constraints=lambda own: [own[0] | {"comparison": "<="}]),
    ],
)
def test_a_forged_rule_or_key_is_refused(texts, change):
    document = json.loads(texts["nodes"])
    before = document["statement"]["nodes"][0]["weight"]
    change(document)
    # A weight that gains in the sum must lose in the quadrature, unless the bound stays true.
    gain = Fraction(document["statement"]["nodes"][0]["weight"]) / Fraction(before)
    stating(bound=lambda x: scaled(x, gain))(document)
    assert not verified(document)


def least_difference(rule):
    x = np.exp(np.linspace(-25, 25, 200_001))
    nodes = [*((float(t), float(w)) for t, w in rule), (1, float(1 - sum(w for _, w in rule)))]
    return (np.log(x) - sum(w * (x - 1) / (1 + t * (x - 1)) for t, w in nodes)).min()


@pytest.mark.parametrize("count", [1, 2, 16, 40])
def test_our_rules_lie_below_the_logarithm(count):
    assert -1e-9 < margin([(own.place, own.weight) for own in radau_rule(count)]) <= 0


@pytest.mark.parametrize("seed", range(8))
def test_the_margin_of_any_rule(seed):
    places, weights = np.random.default_rng(seed).integers(1, 100, (2, 3)).tolist()
    rule = [
        (Fraction(t, 100), Fraction(w, sum(weights) + 1))
        for t, w in zip(places, weights, strict=True)
    ]
    assert math.isclose(margin(rule), least_difference(rule), abs_tol=1e-6)


def test_a_rule_needs_weight_at_the_end():
    with pytest.raises(Refusal, match="t = 1"):
        margin([(Fraction(1, 2), Fraction(1))])
