"""Entropies and key rates along a parameter, and the threshold at which they vanish.

A tradeoff function bounds the entropy at every value of the parameter. So where it meets the cost
of error correction, the rate is still proved not to be negative. Solving again there is Newton's
method, and it approaches the threshold from the safe side.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from itertools import pairwise
from typing import Any

from scipy.optimize import brentq

from symnpa.applications.curves import Curve, as_float, sweep_values
from symnpa.applications.entropy.bounds import Entropy, Method
from symnpa.applications.entropy.question import Question, Request
from symnpa.errors import InputError
from symnpa.progress import stage

_PARAMETERS = ("value", "visibility", "efficiency")
_STEPS = 30


def entropy_curve(
    source: Any, parameter: str, values: str | Iterable[Any], of: str = "A0", **arguments: Any
) -> Curve:
    """The entropy, and any key rate, at each value of a parameter.

    If the last of those vanishes between two of the values, the curve has that `threshold`.

    Args:
        source: As for `entropy`.
        parameter: "value", "visibility" or "efficiency".
        values: A list, or a text such as "0.8:1:11" for eleven from 0.8 to 1.
        of: As for `entropy`.
        **arguments: The others of `entropy`.
    """
    if parameter not in _PARAMETERS:
        raise InputError(f"a sweep is over {', '.join(_PARAMETERS)}, and not over {parameter!r}")
    if arguments.get(parameter) is not None:
        raise InputError(f"the {parameter} is swept, and cannot be given as well")
    given = sweep_values(values)
    fixed = {name: arguments.pop(name, None) for name in _PARAMETERS}
    how = {own.name: arguments.pop(own.name) for own in fields(Method) if own.name in arguments}
    what = {
        own.name: arguments.pop(own.name) for own in fields(Request)[3:] if own.name in arguments
    }
    request, method = Request(source, of, arguments, **what), Method(**how)

    def question(value: Any) -> Question:
        return request.question(**fixed | {parameter: value})

    results = []
    for number, own in enumerate(list(map(question, given)), 1):
        with stage(f"point {number} of {len(given)}"):
            results.append(method.answer(own))
    places, name = list(map(as_float, given)), "key_rate" if results[0]._question.key else "entropy"
    notes = list(dict.fromkeys(note for result in results for note in result.notes))
    notes += ["the entropy is the min-entropy"] * method.min_entropy
    notes += ["the rate is asymptotic, and has no finite-size terms"] * (name == "key_rate")
    points = sorted(zip(places, results, strict=True), key=lambda point: point[0])
    threshold = None
    for pair in pairwise(points):
        good, bad = sorted(pair, key=lambda point: -getattr(point[1], name))
        if threshold is None and getattr(good[1], name) > 0 >= getattr(bad[1], name):
            with stage("threshold"):
                threshold = _threshold(question, method, *good, bad[0])
            if (key := question(threshold).key) and key.error_rate is not None:
                notes.append(f"at the threshold, the error rate is {100 * key.error_rate:.3f}%")
    if threshold is None:
        notes.append(
            f"the bound on the {name.replace('_', ' ')} has no threshold among these values"
        )
    quantities = tuple(dict.fromkeys(["entropy", name]))
    return Curve(parameter, tuple(places), tuple(results), quantities, threshold, tuple(notes))


def _threshold(
    question: Callable[[float], Question], method: Method, good: float, result: Entropy, bad: float
) -> float:
    """The value nearest to `bad` at which the bound is shown to be positive."""
    unit = 10.0 ** (math.floor(math.log10(max(abs(good), abs(bad)))) - 5)
    step = math.copysign(unit, good - bad)
    for _ in range(_STEPS):
        rate = partial(_rate, question, result)
        if rate(good) <= 0 or rate(bad) > 0:
            break
        root = brentq(rate, good, bad, xtol=unit / 100)
        nearer = float(f"{math.ceil(root / step + 0.02) * step:.12g}")
        if (good - nearer) / step < 0.5 or rate(nearer) <= 0:
            break
        is_near, good = (good - nearer) / step < 3, nearer
        if is_near:
            break
        result = method.answer(question(good))
    return good


def _rate(question: Callable[[float], Question], result: Entropy, value: float) -> float:
    own = question(value)
    return result.tradeoff(own.statistics.observed) - (float(own.key.cost) if own.key else 0)
