"""Relations T|ψ⟩ = 0, each as its shortest multiple."""

from collections.abc import Sequence

from symnpa.certificates.relations.constants import generator
from symnpa.certificates.relations.relation import StateRelation
from symnpa.certificates.writing.blocks import BlockWriter
from symnpa.certificates.writing.letters import Letters
from symnpa.certificates.writing.shorthand import Shorthand
from symnpa.report.document import Document, Paragraph, Part
from symnpa.report.squares.layout import KET, displayed, height

_MOST_LINES, _MOST_LINES_EACH = 12, 5
_MOST_TERMS = 100


def relation_view(relation: StateRelation) -> Document:
    return Document(relation_parts([relation], None, is_whole=True)[0])


def relation_parts(
    relations: Sequence[StateRelation], above: Shorthand | None, is_whole: bool
) -> tuple[list[Part], int]:
    """All of them, or else the first that fit in a few lines; and how many that is.

    They share the square roots of the formulas `above`, and no other name.
    """
    field, algebra = relations[0]._field, relations[0]._algebra
    letters, taken = Letters(algebra, algebra.names), above.taken if above else algebra.names
    if above and above.is_exact and generator(above.field) == generator(field):
        hand = above
    else:
        sample = [x.real for x in relations[0]._sum.values()]
        hand = Shorthand(field, [*taken, *(above.roots if above else ())], sample)
    rounding = Shorthand(field, hand.taken)

    def shown(drafts: Sequence[str]) -> Paragraph:
        written = hand.written([f"({draft}){KET}" for draft in drafts])
        return displayed(written.formulas, written.numbers, algebra.names)

    def fits(drafts: Sequence[str]) -> bool:
        is_short = height(shown(drafts[-1:])) <= _MOST_LINES_EACH
        return is_short and height(shown(drafts)) <= _MOST_LINES

    drafts: list[str] = []
    is_rounded = False
    for relation in relations:
        if not is_whole and len(relation._sum) > _MOST_TERMS:
            break
        draft = BlockWriter(hand, letters).relation(relation._sum) if hand.is_exact else ""
        if is_long := not draft or hand.is_too_long([draft]):
            draft = rounding.spelled_out(BlockWriter(rounding, letters).relation(relation._sum))
        if not (is_whole or fits([*drafts, draft])):
            break
        drafts.append(draft)
        is_rounded |= is_long
    note = Paragraph("Decimals are rounded here, and exact under --json and in Python.")
    return [*[shown(drafts)] * bool(drafts), *[note] * is_rounded], len(drafts)
