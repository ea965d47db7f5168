"""The Lie algebra that a problem's stated derivations generate."""

from symnpa.algebra import Images, Polynomial, Problem, rewritten
from symnpa.algebra.completion import completed
from symnpa.algebra.images import derivation_text, require_affine
from symnpa.algebra.relations import defining_relations
from symnpa.errors import InputError
from symnpa.symmetry.continuous.compact import generated, is_compact, is_elliptic
from symnpa.symmetry.continuous.derivations import Matrix, as_images, as_matrix, derived
from symnpa.symmetry.continuous.elimination import Allowance
from symnpa.symmetry.continuous.lie_algebra import LieAlgebra
from symnpa.symmetry.group import SymmetryGroup

_MOST_STEPS = 20_000_000


def stated_symmetries(problem: Problem, group: SymmetryGroup) -> LieAlgebra:
    """The closure of `problem.continuous` under brackets and under the problem's finite group.

    Each must be a symmetry of the problem, and the closure must be compact.
    """
    algebra, allowance = problem.algebra, Allowance(_MOST_STEPS)
    matrices: list[Matrix] = []
    for number, images in enumerate(problem.continuous, 1):
        if len(images) != len(algebra.names):
            raise InputError(f"continuous symmetry {number} needs an image for each letter")
        try:
            _require_symmetry(problem, images)
            matrices.append(as_matrix(algebra, images))
            if matrices[-1] and not is_elliptic(matrices[-1], allowance):
                raise InputError(
                    "it is not compact: it shifts, shears or stretches the operators without "
                    "bound, and so has no average. A rotation is like X -> Y, Y -> -X"
                )
        except InputError as error:
            text = derivation_text(algebra, images)
            raise type(error)(f"continuous symmetry {number} ({text}): {error}") from None
    basis = list(generated(matrices, group, allowance))
    if is_compact(basis, allowance):
        return LieAlgebra(algebra, tuple(as_images(algebra, matrix) for matrix in basis))
    if is_compact(list(generated(matrices, SymmetryGroup.trivial(algebra), allowance)), allowance):
        raise InputError(
            "the continuous symmetries and the finite group together lie in no compact group: "
            "state fewer finite symmetries, or the symmetry 'identity' for none"
        )
    raise InputError(
        "the continuous symmetries together generate a group that is not compact, as rotations "
        "about different centres do: state fewer"
    )


def _require_symmetry(problem: Problem, images: Images) -> None:
    algebra = problem.algebra
    require_affine(algebra, images)

    def change(polynomial: Polynomial) -> Polynomial:
        rest = derived(images, polynomial)
        return rewritten(rest, completed(algebra, rest.degree + 2)) if rest else rest

    doubt = "" if algebra.confluent else ", as far as the relations were completed"
    for relation in defining_relations(algebra):
        if rest := change(Polynomial(algebra, relation.terms)):
            raise InputError(
                f"it does not respect the relation {relation.text}: the two sides' derivatives "
                f"differ by {rest}{doubt}"
            )
    names = ["the objective", *(f"the constraint {c}" for c in problem.constraints)]
    names += [f"the positive operator {p}" for p in problem.positives]
    for place, polynomial in enumerate(problem.polynomials):
        if rest := change(polynomial):
            name = names[place] if place < len(names) else polynomial
            raise InputError(f"it does not keep {name}, whose derivative is {rest}{doubt}")
