"""The identity of a certificate, with all that it needs to be checked, in its shortest letters."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpq_poly

from symnpa.algebra import Polynomial, word_order
from symnpa.certificates.writing.blocks import Block, BlockWriter
from symnpa.certificates.writing.forms import Form, forms
from symnpa.certificates.writing.letters import generators
from symnpa.certificates.writing.shorthand import Shorthand, Term, stem
from symnpa.numbers.algebraic import joined
from symnpa.verifier.field import MissingConstant
from symnpa.verifier.identity import STATIONARY, Expansion
from symnpa.verifier.proof import Proof

_MOST_TERMS = {"rounded": 120, "averaged": 400, "plain": 1000}
_MOST_CHARACTERS = 200_000
"""Of the squares in the file. Beyond that, even rounding them takes long exact divisions."""
_STEMS = ("TFG", "PQ", "SM", "pb", "sd", "NL", "ZO", "gh")
"""For sums, shared sums, matrices, positive operators, slacks, null terms, null operators and
symmetries. A later letter serves if an operator has the first."""
_LONGEST_ACTION = 600


@dataclass(frozen=True)
class Identity:
    """Formulas in the notation of expressions."""

    formulas: list[str]
    """The identity, and then the sums and matrices in it."""
    definitions: list[str]
    """Of numbers and letters."""
    symmetries: list[str]
    """Generators of the group over which the mean runs, unless they are too long."""
    names: dict[str, str]
    """What stands for T, S, E and so on: the same letter, unless an operator has it."""
    least_eigenvalue: float | None
    """That of the matrices, if there are any."""
    operators: Sequence[str]
    shorthand: Shorthand
    length: int
    """In characters, with a price for a mean that is not spelled out."""

    def rank(self, price: int = 0) -> tuple[bool, int]:
        """Exact numbers come first, and then what is short."""
        return not self.shorthand.is_exact, self.length + price


def fits_a_page(document: dict[str, Any]) -> bool:
    """Whether the squares have few enough terms, and short enough numbers, to be written out."""
    terms = sum(
        len(member)
        for entry in document["squares"]
        for row in entry["rows"]
        for x, member in zip(row, entry["basis"], strict=True)
        if x != "0" or "gram" in entry
    )
    kind = "rounded" if not document["field"] else "averaged" if document["averages"] else "plain"
    return terms <= _MOST_TERMS[kind] and len(str(document["squares"])) <= _MOST_CHARACTERS


def written_identity(document: dict[str, Any], proof: Proof) -> Identity | None:
    """In exact numbers if they are short, and else rounded; None if its field lacks a number."""
    stored = [x for s in proof.squares for row in (*s.rows, *s.gram) for x in row]
    found = []
    for form in forms(document, proof):
        taken = [*form.letters.names, *proof.meanings[0].algebra.names]
        names = {own[0]: stem(own, taken) for own in _STEMS}
        names |= {own: own * (1 + (own in taken)) for own in "μEHR"}
        taken += [names["s"]] * bool(document["multipliers"])
        hands = [Shorthand(proof.field, taken, stored, [proof.bound])] if document["field"] else []
        # The field need not hold the numbers that other letters bring.
        with suppress(MissingConstant):
            for hand in (*hands, Shorthand(proof.field, taken)):
                if identity := _written(document, proof, form, hand, names):
                    found.append(identity)
                    break
    return min(found, key=Identity.rank, default=None)


def _written(
    document: dict[str, Any], proof: Proof, form: Form, hand: Shorthand, names: dict[str, str]
) -> Identity | None:
    """None if it is too long in exact numbers."""
    blocks = list(map(BlockWriter(hand, form.letters).block, form.squares))
    places = [entry["positive"] for entry in document["squares"]]
    terms, parts, sums = _squares(blocks, places, names, hand)
    multipliers = enumerate(map(proof.field.read, document["multipliers"]))
    slacks = [(hand.real(x), f"{names['s']}{k}") for k, x in multipliers if x]
    parts += [hand.sum(own) for own in (terms, slacks) if own] + [names["N"]] * bool(form.nulls)
    right = joined([f"- {part[1:]}" if part[0] == "-" else f"+ {part}" for part in parts])
    right = f"mean({right})" if proof.stages else right
    right += f" + {names['R']}" * (not document["field"])
    left = " - ".join(
        [names["μ"], names["E"]][:: -1 if proof.statement.direction == "minimize" else 1]
    )
    formulas = [f"{left} = {right}", *sums, *_null_terms(form, names, hand)]
    if hand.is_too_long(formulas):
        return None
    actions = [form.letters.action(g) for g in generators(form.symmetries, form.letters)]
    actions = [
        f"{names['g']}{k if len(actions) > 1 else ''}: {text}"
        for k, text in enumerate(actions if hand.length(actions) <= _LONGEST_ACTION else [], 1)
    ]
    written = hand.commit([*formulas, *actions, *form.letters.definitions], weights=formulas[0])
    count, end = len(formulas), len(formulas) + len(actions)
    operators = (*form.letters.names, *proof.meanings[0].algebra.names)
    return Identity(
        written.formulas[:count],
        [*written.numbers, *written.formulas[end:]],
        written.formulas[count:end],
        names,
        min((b.least_eigenvalue for b in blocks if b.matrix), default=None),
        [name for name in operators if "^" not in name],
        hand,
        len(written) + _LONGEST_ACTION * bool(proof.stages and not actions),
    )


def _squares(
    blocks: Sequence[Block], places: Sequence[Any], names: dict[str, str], hand: Shorthand
) -> tuple[list[Term], list[str], list[str]]:
    """Weighted squares and products with matrices, and the definitions that they need."""
    terms: list[Term] = []
    products, sums, shared, matrices = (list[str]() for _ in range(4))
    labels = (f"{names['T']}{k}" for k in itertools.count(1))
    for block, place in zip(blocks, places, strict=True):
        is_bare = isinstance(place, int) and block.sums == ["1"]
        own = [""] if is_bare else list(itertools.islice(labels, len(block.sums)))
        known = {}
        for k, text in block.shared.items():
            if f"@{k}" in block.sums:
                known[f"@{k}"] = own[block.sums.index(f"@{k}")]
            else:
                known[f"@{k}"] = f"{names['P']}{len(shared) + 1}"
                shared.append(f"{known[f'@{k}']} = {text}")
        for label, text in zip(own, block.sums, strict=True):
            text = block.shared[int(text[1:])] if known.get(text) == label else text
            words = (known.get(word, word) for word in re.split(r"(@\d+)", text))
            sums += [f"{label} = {''.join(words)}"] * (not is_bare)
        if block.matrix:
            name, column = f"{names['S']}{len(matrices) + 1}", f"({', '.join(own)})"
            rows = (", ".join(map(hand.number, row)) for row in block.matrix)
            matrices.append(f"{name} = [[{'], ['.join(rows)}]]")
            products.append(f"{column}' {name} {column}")
        for label, weight in zip(own, block.weights, strict=False):
            middle = "" if place is None else f"{names['p']}{place} "
            product = middle.strip() if is_bare else f"{label}' {middle}{label}"
            if isinstance(place, str):
                product = f"Re({'i ' * (place == STATIONARY)}{label}' [{names['H']}, {label}])"
            terms += [(hand.real(weight), product)] * bool(weight)
    return terms, products, matrices + sums + shared


def _null_terms(form: Form, names: dict[str, str], hand: Shorthand) -> list[str]:
    """N, and the operators Z in it that annihilate the state."""
    expansion = Expansion(form.letters.algebra, hand.field, exact=True)

    def terms(pairs: Sequence[tuple[fmpq_poly, Polynomial]], end: str) -> list[Term]:
        total = expansion.collected(t for pair in pairs for t in expansion.multiple(*pair))
        words = sorted(total, key=word_order)
        return [(total[w], f"{form.letters.word(w)} {end}".strip()) for w in words]

    labels = [f"{names['Z']}{k + 1}" for k in range(len(form.nulls))]
    halves, lines = [], []
    for label, (operator, pairs) in zip(labels, form.nulls, strict=True):
        halves += terms([(2 * x, u) for x, u in pairs], label)
        lines.append(f"{label} = {hand.sum(terms([(fmpq_poly([1]), operator)], ''))}")
    return [f"{names['N']} = Re({hand.sum(halves)})", *lines] if lines else []
