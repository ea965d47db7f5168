"""Views of groups and character tables."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from symnpa.algebra.images import derivation_text
from symnpa.groups.characters import CharacterTable, is_tabulated
from symnpa.report.document import (
    SHOW_ALL,
    Cell,
    Document,
    Expression,
    Fields,
    Math,
    Paragraph,
    Part,
    Table,
)
from symnpa.report.figures import count_text
from symnpa.report.formulas import latex_formula
from symnpa.symmetry.group import SymmetryGroup

_PARTIAL = " (from an incomplete search, so perhaps only a subgroup)"
_MOST_DERIVATIONS = 15


def group_summary(group: SymmetryGroup) -> str:
    """The order and, where it comes at once, the structure."""
    return _order_and_structure(group) + _PARTIAL * bool(group.notes)


def _order_and_structure(group: SymmetryGroup) -> str:
    if not is_tabulated(group.permutations):
        return f"order {count_text(group.order)}"
    has_order = re.fullmatch(rf"\w+ of order {group.order}|trivial.*", group.structure)
    return group.structure if has_order else f"{group.structure}, of order {group.order:,}"


def generator_fields(group: SymmetryGroup) -> Fields:
    named = zip(group.generator_names, group.generators, strict=True)
    names = () if group.algebra.parties else group.algebra.names
    return Fields(
        [(f"Generator {name}", Expression(group.describe(g), names)) for name, g in named]
    )


def derivation_texts(group: SymmetryGroup) -> list[str]:
    """A basis of the Lie algebra, as a problem would state it."""
    basis = group._continuous.basis if group._continuous else ()
    return [derivation_text(group.algebra, images) for images in basis]


def _lie_algebra_fields(group: SymmetryGroup) -> Fields:
    texts = derivation_texts(group)
    shown = texts if SHOW_ALL.get() else texts[:_MOST_DERIVATIONS]
    rows: list[tuple[str, Cell]] = [("Lie algebra", group.lie_algebra)] if group.lie_algebra else []
    rows += [
        (f"Derivation {k}", Expression(text, group.algebra.names))
        for k, text in enumerate(shown, 1)
    ]
    if rest := len(texts) - len(shown):
        rows.append(("", f"and {rest} more, which --all prints"))
    return Fields(rows)


def group_view(group: SymmetryGroup, matrices: bool = False) -> Document:
    within = f" (within {count_text(group.ambient_order)})" if group.ambient_order else ""
    found = group.presentation()
    rows: list[tuple[str, Cell]] = [
        ("Order", count_text(group.order) + within + _PARTIAL * bool(group.notes)),
        ("Structure", _structure(group.structure)),
        (
            "Presentation",
            Expression(str(found), found.generators) if found else "none found that is short",
        ),
    ]
    named = list(zip(group.generator_names, group.generators, strict=True))
    parts: list[Part] = [Fields(rows), generator_fields(group), _lie_algebra_fields(group)]
    if matrices and named:
        letters = [Expression(x, group.algebra.names) for x in ("1", *group.algebra.names)]
        parts.append(Paragraph("Each generator acts on the column X of these letters as ω^-1 X."))
        for name, g in named:
            entries = group.omega(g).tolist()
            body = [[x, *map(_entry, row)] for x, row in zip(letters, entries, strict=True)]
            parts.append(Table([f"ω({name})", *letters], body))
    return Document(parts)


def _structure(text: str) -> Cell:
    """A name such as (C4 × C2^2) . S3 is a formula, unless it has words."""
    if not re.fullmatch(r"[A-Z0-9^(),.× ⋊]+", text):
        return text
    latex = re.sub(r"\^([0-9]+)", r"^{\1}", re.sub(r"\b([A-Z]+)([0-9]+)", r"\1_{\2}", text))
    return Math(text, latex.replace("×", r"\times").replace("⋊", ":"))


def _entry(number: Any) -> Cell:
    """A sympy number, whose imaginary unit is I."""
    text = str(number)
    return text if number.is_Integer else Math(text, latex_formula(text.replace("I", "i")))


def label_cell(label: str) -> Cell:
    if " " in label:  # a spin or a charge
        return label
    return Math(label, rf"\sigma^{{(\mathrm{{{label.removeprefix('σ')}}})}}")


def character_view(
    table: CharacterTable, multiplicities: Mapping[str, int] | None = None
) -> Document:
    """With `multiplicities`, by label, each irrep shows its own."""
    names = [f"c{number}" for number in range(1, len(table.classes) + 1)]
    has_words = all(c.word is not None for c in table.classes)
    classes = Table(
        ["class", "size", "order", *["representative"] * has_words],
        [
            [name, c.size, c.order, *[Expression(c.word or "")] * has_words]
            for name, c in zip(names, table.classes, strict=True)
        ],
        left=(0, 3),
    )
    characters = Table(
        ["irrep", *names],
        [
            [label_cell(irrep.label), *(Math(s, _latex(s)) for s in irrep.symbols)]
            for irrep in table.irreps
        ],
    )
    counted = bool(multiplicities)
    irreps = Table(
        [
            "irrep",
            "dimension",
            *["multiplicity"] * counted,
            "type",
            "kernel order",
            "classes in the kernel",
        ],
        [
            [
                label_cell(i.label),
                i.dimension,
                *([multiplicities[i.label]] if multiplicities else []),
                i.type,
                i.kernel_order,
                _ranges(i.kernel_classes),
            ]
            for i in table.irreps
        ],
        left=(0, 2 + counted, 4 + counted),
    )
    return Document([classes, characters, irreps])


def character_summary(table: CharacterTable) -> Document:
    """How many irreps there are of each dimension and type."""
    counts = Counter((irrep.dimension, irrep.type) for irrep in table.irreps)
    rows: list[list[Cell]] = [[*kind, count] for kind, count in sorted(counts.items())]
    advice = (
        f"The character table has {len(table.irreps)} irreps and {len(table.classes)} classes. "
        "--all prints it all, and -l LEVEL keeps the irreps that occur at that level."
    )
    return Document([Table(["dimension", "type", "irreps"], rows, left=(1,)), Paragraph(advice)])


def _ranges(positions: tuple[int, ...]) -> str:
    """Class names, with runs shortened: c1 c3-c7."""
    starts = [k for k in positions if k - 1 not in positions]
    ends = [k for k in positions if k + 1 not in positions]
    pairs = zip(starts, ends, strict=True)
    return " ".join(f"c{a + 1}" if a == b else f"c{a + 1}-c{b + 1}" for a, b in pairs)


def _latex(symbol: str) -> str:
    """A character's compact symbol as LaTeX."""
    symbol = re.sub(r"√(\d+)", r"\\sqrt{\1}", symbol)
    symbol = re.sub(r"\^\(([^()]*)\)", r"^{\1}", symbol)
    symbol = re.sub(r"(cos|sin|exp)", r"\\\1", symbol)
    return symbol.replace("π", r"\pi ").replace("−", "-").replace("·", r"\cdot ")
