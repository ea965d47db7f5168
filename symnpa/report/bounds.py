"""Views of all bounds side by side, and of a comparison."""

import itertools
import textwrap

from symnpa.api.bounds import KINDS, Bounds
from symnpa.bell.equivalence import Comparison, Equivalence
from symnpa.bell.games.merged import merged_answers
from symnpa.bell.games.merging import merged_form
from symnpa.bell.relabelling import describe_move
from symnpa.numbers.algebraic import Number, sign
from symnpa.report.document import Cell, Document, Expression, Fields, Paragraph, Part, Table
from symnpa.report.figures import bound_text
from symnpa.report.problems import problem_view
from symnpa.report.relaxations import value_text

_LONGEST_EXACT = 24
_LONGEST_LIST = 160
_TITLES = {"attained": "quantum, attained", "npa": "NPA"}


def bounds_view(bounds: Bounds) -> Document:
    found: dict[str, list[Cell]] = {}
    if local := bounds._local:
        how = textwrap.shorten(f"outcomes {local.mixture[0][1]}", _LONGEST_LIST, placeholder=" ...")
        if len(local.mixture) > 1:
            how = f"a mixture of {len(local.mixture)} deterministic strategies"
        found["local"] = _exact_row(local.value, how)
    if attained := bounds._attained:
        dimensions = attained.strategy.dimensions
        how = f"in dimensions {' × '.join(map(str, dimensions))}"
        how = how if max(dimensions) > 1 else "by a local strategy: none better was found"
        found["attained"] = [bound_text(attained.value, 1e-12 * bounds._scale), how]
    if (result := bounds.result) and result.value is not None and result.accuracy is not None:
        how = f"level {result.relaxation.level}; {result.status}, to within {result.accuracy:.1e}"
        found["npa"] = [value_text(result), how]
    if bounds._no_signalling is not None:
        found["no-signalling"] = _exact_row(bounds._no_signalling, "")
    rows: list[list[Cell]] = [
        [_TITLES.get(kind, kind), *(found.get(kind) or ["-", bounds.missing[kind]])]
        for kind in KINDS
    ]
    names = [
        _affine(name, how) for name, how in bounds.names.items() if name != bounds.inequality.name
    ]
    equals = Fields([("" if k else "Equals", text) for k, text in enumerate(names)])
    parts: list[Part] = [
        Table(["bound", "value", "how"], rows, labels=2, left=(0, 2)),
        *_verdict(bounds),
    ]
    parts += [Paragraph(f"Note: {note}.") for note in (result.notes if result else ())]
    if merged_answers(bounds.inequality):
        note = "the scenario is that of the merged answers; strategies give the original ones"
        parts.append(Paragraph(f"Note: {note}."))
    elif merged_form(bounds.inequality) and not (result and result.relaxation._merged):
        note = "answers that always earn the same were merged; strategies give the original ones"
        parts.append(Paragraph(f"Note: {note}."))
    return problem_view(bounds.inequality) + Document([equals, *parts])


def _exact_row(value: Number, how: str) -> list[Cell]:
    """The exact value, or its decimals if it is long; the remark holds the other."""
    text, decimals = str(value), bound_text(float(value), 0)
    remark = "exact" if isinstance(value, int) else f"exact ({decimals})"
    if len(text) > _LONGEST_EXACT:
        text, remark = decimals, f"exactly {text}"
    return [Expression(text), f"{remark}; {how}" if how else remark]


def _verdict(bounds: Bounds) -> list[Part]:
    if bounds.attained is None or bounds.limit is None:
        return []
    optimum = f"The quantum {'minimum' if bounds.inequality.minimize else 'maximum'}"
    gap, noise = abs(bounds.limit - bounds.attained), 1e-12 * bounds._scale
    if bounds.pinned:
        gap = max(gap + bounds._accuracy, noise)
        value = bound_text(bounds.attained, gap)
        return [Paragraph(f"{optimum} is pinned: {value}, to within {gap:.1e}.")]
    if (bounds.attained > bounds.limit) != bounds.inequality.minimize:
        return [Paragraph("The attained value passes the NPA bound, so that bound is wrong.")]
    low, high = (bound_text(end, noise) for end in sorted([bounds.attained, bounds.limit]))
    advice = "A higher level or dimension may narrow this."
    return [Paragraph(f"{optimum} lies between {low} and {high}. {advice}")]


def comparison_view(comparison: Comparison) -> Document:
    parts = [*problem_view(comparison.first).parts, *problem_view(comparison.second).parts]
    found = comparison.equivalence
    if found is None:
        verdict = "different: no relabelling, positive scale and shift makes them the same"
        return Document([*parts, Fields([("Verdict", verdict)])])
    rows = [("Verdict", "equivalent"), ("Second", _affine("the first", found))]
    return Document(
        [*parts, Fields([*rows, ("Relabelling", Expression(_relabelling_text(found)))])]
    )


def _relabelling_text(equivalence: Equivalence) -> str:
    """The settings that move, each with its image."""
    moves = []
    for (party, x), group in itertools.groupby(equivalence.relabelling.items(), lambda p: p[0][:2]):
        leaves, images = zip(*group, strict=True)
        if leaves != images:
            moves.append(describe_move(party, x, list(images)))
    return ", ".join(moves) or "identity"


def _affine(name: str, equivalence: Equivalence) -> str:
    def bracketed(number: Number) -> str:
        return f"({number})" if " " in str(number) else str(number)

    scale, shift = equivalence.scale, equivalence.shift
    text = name if scale == 1 else f"{bracketed(scale)} × {name}"
    if shift:
        text += f" {'+' if sign(shift) > 0 else '-'} {bracketed(sign(shift) * shift)}"
    moves = any(leaf != image for leaf, image in equivalence.relabelling.items())
    return text + ", relabelled" * moves
