"""Extended nonlocal games (arXiv:1510.02083), whose referee holds a trusted system.

The payoff is Σ π(x, y) V(a, b|x, y) ⊗ A(a|x) ⊗ B(b|y), for Hermitian matrices V.
"""

import numpy as np

from symnpa.algebra import Polynomial, Problem
from symnpa.algebra.polynomial import sum_text
from symnpa.algebra.trusted.basis import system_of
from symnpa.algebra.trusted.joining import free_prefix, joined, with_plain_names
from symnpa.algebra.trusted.matrices import Matrix, is_matrix, read_matrix, require_dimension
from symnpa.algebra.trusted.problem import problem_on, projector_text
from symnpa.bell.arrays import scenario_from_shape
from symnpa.bell.behaviour import behaviour_shape
from symnpa.bell.scenario import PARTY_NAMES, Scenario
from symnpa.errors import InputError


def extended_game(
    weights: np.ndarray, predicate: np.ndarray, stated: Scenario | str | None
) -> Problem:
    """From the exact π and the array V[r, r′, a, b, …, x, y, …]. Its matrices are V0, V1, …"""
    parties, size, shape = weights.ndim, len(predicate), predicate.shape[2:]
    if predicate.shape[1] != size or not size or shape[parties:] != weights.shape:
        raise InputError(
            "an extended game's predicate is indexed by the row and column of a square matrix, "
            f"answers and then questions: its shape {predicate.shape} does not fit that, with a "
            f"distribution of the shape {weights.shape}"
        )
    require_dimension(size)
    scenario = scenario_from_shape(shape, "fp") if stated is None else Scenario(stated)
    if behaviour_shape(scenario) != shape:
        raise InputError(f"a predicate of the shape {predicate.shape} does not fit {scenario}")
    names: dict[Matrix, str] = {}
    blocks, events = np.moveaxis(predicate, (0, 1), (-2, -1)), []
    for place in np.argwhere((predicate != 0).any(axis=(0, 1)) & (weights != 0)).tolist():
        answers, questions = place[:parties], place[parties:]
        what = f"the predicate at [:, :, {', '.join(map(str, place))}]"
        matrix = read_matrix(blocks[tuple(place)], what)
        if matrix != matrix.adjoint():
            raise InputError(f"{what} is not Hermitian. Its first two axes are the referee's")
        if any(
            a >= own[x] for own, a, x in zip(scenario.outcomes, answers, questions, strict=True)
        ):
            raise InputError(f"{what} is for an answer that {scenario} lacks")
        events.append((names.setdefault(matrix, f"V{len(names)}"), answers, questions))
    players = with_plain_names(scenario.algebra)
    given = {name: matrix for matrix, name in names.items()}
    algebra = joined(players, [system_of(size, given, list(given), free_prefix(players.names))])
    terms, texts = [], []
    for name, answers, questions in events:
        weight, own = weights[*questions], zip(PARTY_NAMES, answers, questions, strict=False)
        referee = Polynomial.word(algebra, algebra.names.index(name))
        terms.append(referee * weight * scenario.probability(answers, questions))
        texts.append((" ".join([name, *(projector_text(players.names, *e) for e in own)]), weight))
    return problem_on(Polynomial.sum(algebra, terms), sum_text(texts))


def with_referee_axes(payoffs: np.ndarray) -> np.ndarray:
    """From an array of matrices, in which a number stands for that multiple of the identity."""
    size = read_matrix(next(filter(is_matrix, payoffs.flat)), "a payoff").size
    predicate = np.zeros((size, size, *payoffs.shape), object)
    for place, payoff in np.ndenumerate(payoffs):
        rows = payoff if is_matrix(payoff) else np.diag(np.full(size, payoff, object))
        matrix = read_matrix(rows, f"the payoff at {place}")
        if matrix.size != size:
            raise InputError(
                f"the payoff at {place} is {matrix.size} by {matrix.size}, but an earlier one is "
                f"{size} by {size}"
            )
        for entry, x in matrix.entries.items():
            predicate[*entry, *place] = x
    return predicate
