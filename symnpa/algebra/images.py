"""Affine maps of an algebra, given by the images of its letters."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

from symnpa.algebra.completion import completed
from symnpa.algebra.expectations import as_operator
from symnpa.algebra.parser import parse_polynomial
from symnpa.algebra.polynomial import Polynomial, algebra_letters
from symnpa.algebra.problem import Images
from symnpa.algebra.relations import (
    as_relations,
    defining_relations,
    free_algebra,
    rule_terms,
    transported,
)
from symnpa.algebra.ring import Algebra, Relation
from symnpa.algebra.spans import Span, coordinates
from symnpa.algebra.trusted.joining import placed_systems
from symnpa.errors import InputError
from symnpa.numbers.algebraic import IMAGINARY_UNIT, Number, sqrt
from symnpa.numbers.parsing import exact

_ARROW = re.compile("(<->|↔|->|→|↦)")
_ROUNDING = 1e-13

Move = tuple[Polynomial, Polynomial]


def read_images(
    algebra: Algebra,
    source: Any,
    parse: Callable[[str], Polynomial] | None = None,
    is_derivation: bool = False,
) -> Images:
    """φ(X) for each letter X, from a text, a mapping, all the images in order, or a matrix ω.

    A text is like "X -> Y, Y -> -X" or "X <-> Y"; `parse` reads its operators, if they are not
    the letters. A letter is fixed unless its image follows, by linearity or by the adjoint, from
    those given. For a matrix, φ(X) = ω⁻¹X with X = (1, X₁, …, X_N). A derivation sends 1 and the
    other letters to 0.
    """

    def polynomial(value: Any) -> Polynomial:
        if isinstance(value, str):
            value = parse(value) if parse else parse_polynomial(value, algebra)
        if isinstance(value, Polynomial):
            return transported(as_operator(value, "a symmetry"), algebra)
        return Polynomial.word(algebra).coerce(value)

    if isinstance(source, str | Mapping):
        pairs = _pairs(source) if isinstance(source, str) else source.items()
        given = [(polynomial(x), polynomial(image)) for x, image in pairs]
        return _from_pairs(algebra, given, is_derivation)
    rows = source.tolist() if hasattr(source, "tolist") else source
    if not isinstance(rows, Sequence):
        raise InputError(f"a symmetry is given by images or by a matrix, not by {source!r}")
    if any(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in rows):
        if is_derivation:
            raise InputError("a continuous symmetry is given by images, not by a matrix")
        return _from_matrix(algebra, rows)
    if len(rows) != len(algebra.names):
        raise InputError(f"expected one image for each of {', '.join(algebra.names)}")
    return tuple(map(polynomial, rows))


def images_text(algebra: Algebra, images: Images) -> str:
    """The images of the letters that move, as `read_images` reads them."""
    return _moves(algebra, images, algebra_letters(algebra)) or "identity"


def derivation_text(algebra: Algebra, images: Images) -> str:
    """The images of a derivation that are not 0, as `read_images` reads them."""
    return _moves(algebra, images, [0] * len(images)) or f"{algebra.names[0]} -> 0"


def _moves(algebra: Algebra, images: Images, unnamed: Sequence[Polynomial | int]) -> str:
    return ", ".join(
        f"{name} -> {image}"
        for k, (name, image, j) in enumerate(
            zip(algebra.names, images, algebra.adjoints, strict=True)
        )
        if image != (unnamed[k] if k <= j else images[j].adjoint())
    )


def require_affine(algebra: Algebra, images: Images) -> None:
    """Refuse a map unless it is affine and respects the adjoint."""
    for name, image, adjoint in zip(algebra.names, images, algebra.adjoints, strict=True):
        if image.degree > 1:
            raise InputError(f"it is not affine: the image of {name} has degree {image.degree}")
        if image.adjoint() != images[adjoint]:
            raise InputError(
                f"it does not respect the adjoint: the image of {name} has the adjoint "
                f"{image.adjoint()}, but the adjoint of {name} goes to {images[adjoint]}"
            )


def require_automorphism(algebra: Algebra, images: Images) -> None:
    """Refuse a map unless it is affine, invertible, and respects the adjoint and the relations."""
    require_affine(algebra, images)
    if broken := broken_relation(algebra, images):
        doubt = "" if algebra.confluent else ", as far as the relations were completed"
        raise InputError(
            f"it does not respect the relation {broken.text}: the two sides' images differ by "
            f"{Polynomial(algebra, broken.terms).substitute(images)}{doubt}"
        )
    one = Polynomial.word(algebra)
    if len(Span([one, *images])) < len(Span([one, *algebra_letters(algebra)])):
        raise InputError("it is not invertible")


def broken_relation(algebra: Algebra, images: Images) -> Relation | None:
    """The first defining relation whose image is not found to hold, if there is one."""
    moved = {k for k, letter in enumerate(algebra_letters(algebra)) if images[k] != letter}
    relations: Iterable[Relation]
    if algebra.relations and _keeps_factors_apart(algebra, images):
        relations = algebra._inner_relations
    elif algebra.systems and _keeps_factors_apart(algebra, images):
        relations = (Relation(terms, "") for terms in rule_terms(algebra))  # Texts would take long.
    else:
        relations = defining_relations(algebra)
    for relation in relations:
        if all(moved.isdisjoint(word) for word in relation.terms):
            continue
        rest = Polynomial(algebra, relation.terms).substitute(images)
        if rest and completed(algebra, rest.degree + 2).reduce(rest.terms.items()):
            return relation if relation.text else as_relations(relation.terms, algebra)[0]
    return None


def _keeps_factors_apart(algebra: Algebra, images: Images) -> bool:
    """Whether letters of different factors go to different factors, and so still commute."""
    sources: dict[int, int] = {}
    return all(
        sources.setdefault(algebra.factors[letter], factor) == factor
        for factor, image in zip(algebra.factors, images, strict=True)
        for word in image.terms
        for letter in word
    )


def _pairs(text: str) -> list[tuple[str, str]]:
    pairs = []
    for move in text.split(",") if text.strip() != "identity" else ():
        parts = [part.strip() for part in _ARROW.split(move)]
        if len(parts) != 3:
            raise InputError(
                f"expected images apart by commas, as in X -> Y, Y -> -X, not '{move.strip()}'"
            )
        pairs.append((parts[0], parts[2]))
        if parts[1] in ("<->", "↔"):
            pairs.append((parts[2], parts[0]))
    return pairs


def _from_pairs(algebra: Algebra, given: list[Move], is_derivation: bool) -> Images:
    for x, _ in given:
        if x.degree > 1:
            raise InputError(f"only an operator can be given an image, and {x} is a product")
    one, letters = Polynomial.word(algebra), algebra_letters(algebra)
    adjoints = [(x.adjoint(), image.adjoint()) for x, image in given]
    unit, *others = ((x, one.coerce(0) if is_derivation else x) for x in (one, *letters))
    known = [unit, *given, *adjoints]
    for system, own in placed_systems(algebra):
        named = [others[k] for k in own if algebra.names[k].rstrip("'") in system.given]
        factors = [x for x, _ in named]
        pairs = list(zip(factors, _extended([*known, *named], factors), strict=True))
        known += _with_products(pairs, is_derivation)
    images = _extended([*known, *others], letters)
    for x, image in given:
        if (other := (x - x.constant if is_derivation else x).substitute(images)) != image:
            raise InputError(f"{x} is given two images, {other} and {image}")
    return images


def _extended(known: Sequence[Move], wanted: Sequence[Polynomial]) -> Images:
    """The images under the linear map that the earliest of these moves determine."""
    sources, targets = zip(*known, strict=True)
    algebra = sources[0].algebra
    return tuple(
        Polynomial.sum(algebra, (c * y for c, y in zip(row or (), targets, strict=True) if c))
        for row in coordinates(wanted, sources)
    )


def _with_products(moves: list[Move], is_derivation: bool) -> list[Move]:
    """The moves of a trusted system's named matrices, and of as many products as are new."""
    found = list(moves)
    for x, image in found:
        span = Span([x.coerce(1), *(y for y, _ in found)])
        for y, other in moves:
            if span.remainder(x * y):
                found.append((x * y, image * y + x * other if is_derivation else image * other))
                span = Span([x.coerce(1), *(y for y, _ in found)])
    return found


def _from_matrix(algebra: Algebra, rows: Sequence[Any]) -> Images:
    size = len(algebra.names) + 1
    if len(rows) != size or any(not hasattr(r, "__len__") or len(r) != size for r in rows):
        raise InputError(f"ω must be {size} by {size}, for (1, {', '.join(algebra.names)})")
    omega = [[_entry(x) for x in row] for row in rows]
    if omega[0] != [1] + [0] * (size - 1):
        raise InputError("the first row of ω must be (1, 0, ..., 0), as the identity is fixed")
    free = free_algebra(algebra.names, algebra.adjoints)
    words = [(), *((letter,) for letter in range(size - 1))]
    products = [Polynomial.of(free, zip(words, row, strict=True)) for row in omega]
    inverse = coordinates(algebra_letters(free), products)
    images = [Polynomial.of(algebra, zip(words, row, strict=True)) for row in inverse if row]
    if len(images) < len(inverse):
        raise InputError("ω is not invertible")
    return tuple(images)


def _entry(x: Any) -> Number:
    """A matrix entry as an exact number. A float may stand for a root such as √3/2."""
    if isinstance(x, Rational) or not isinstance(x, Complex) or not abs(complex(x)) < 1e6:
        return exact(x)
    return _root(complex(x).real) + IMAGINARY_UNIT * _root(complex(x).imag)


def _root(x: float) -> Number:
    square = Fraction(x * x).limit_denominator(10_000)
    if abs(math.sqrt(square) - abs(x)) > _ROUNDING:
        return exact(x)
    return sqrt(square) * (1 if x > 0 else -1)
