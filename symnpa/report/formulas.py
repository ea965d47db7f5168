"""Expressions in our notation: where a line may break, and the same as LaTeX mathematics."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from symnpa.report.document import Expression

_FUNCTIONS = ("sqrt", "cos", "sin", "tan", "cot", "exp")
_CONSTANT = re.compile("|".join([*_FUNCTIONS, "pi", "i", r"[0-9.]+(?:[eE][-+]?[0-9]+)?"]))
_SHORT = 30
_LONGEST_UNBROKEN = 100
_GREEK = re.compile(
    "alpha|beta|epsilon|zeta|eta|iota|kappa|mu|nu|rho|tau|chi"
    "|[Gg]amma|[Dd]elta|[Tt]heta|[Ll]ambda|[Xx]i|[Pp]i|[Ss]igma|[Uu]psilon|[Pp]hi|[Pp]si|[Oo]mega"
)
_SIGNS = {
    **{sign: sign for sign in "+-=,"},
    "−": "-",
    "==": "=",
    "<=": r"\leq",
    ">=": r"\geq",
    "≈": r"\approx",
    **dict.fromkeys(("->", "→"), r"\mapsto"),
    "|": r"\mid",
    "...": r"\cdots",
    **dict.fromkeys("<⟨", r"\langle"),
    **dict.fromkeys(">⟩", r"\rangle"),
}
_EVENT = r"[A-Z]\([^()|]+\|[^()|]+\)"
_QUOTIENT = "(/)"
_INDEX = r"_(?:\{[^{}]*\}|[a-z0-9])"


def pieces(text: str) -> list[str]:
    """The text in parts between which a line may break: its terms, list items and words.

    A coefficient is never broken, nor is a short bracket. Spaces join the parts again.
    """
    solid = bytearray(len(text))
    opened = []
    for bracket in re.finditer(r"[(\[{)\]}]", text):
        if bracket[0] in "([{":
            opened.append(bracket.start())
        elif opened and _is_solid(text[(start := opened.pop()) : bracket.end()]):
            solid[start : bracket.end()] = b"\1" * (bracket.end() - start)
    breaks = r"(?<=[,:;]) | (?=[-+=] |Σ_|[a-z]{2,}\b(?!\())|(?<=[)}]) (?=[(\[][^()]*[A-Z]\d)"
    spaces = [
        match.start()
        for match in re.finditer(breaks, text)
        if not solid[match.start()] and text[match.start() - 1] not in "+-"
    ]
    return [text[a + 1 : b] for a, b in zip([-1, *spaces], [*spaces, len(text)], strict=True)]


def _is_solid(bracket: str) -> bool:
    return len(bracket) <= _SHORT or not re.search(r"[^\W\d]", _CONSTANT.sub("", bracket))


def typeset(cell: Expression) -> Iterator[tuple[bool, str]]:
    """Each run of mathematics as (True, its LaTeX), and each run of words as (False, its text)."""
    text, names = cell.text, cell.names
    if cell.is_list:
        yield True, ", ".join(_SIGNS.get(name) or latex_name(name) for name in text.split())
        return
    own = {*names, *_FUNCTIONS, "pi"}
    if heading := re.match(r"[a-z]{2,} [\w ,;]*: |a polynomial of [\w ,]* terms", text):
        yield False, heading[0]
        text = text[heading.end() :]
    start = 0
    for words in re.finditer(r"(?<![^ ])[a-z]{2,}(?: a(?= [a-z]{2}))?(?:[,;]? |$)", text):
        if words[0].strip(",; ") not in own:
            yield from _run(text[start : words.start()], names)
            yield False, words[0]
            start = words.end()
    yield from _run(text[start:], names)


def _run(text: str, names: Sequence[str]) -> Iterator[tuple[bool, str]]:
    formula = text.rstrip(",; ")
    if formula:
        yield True, latex_formula(formula, names)
    if rest := text[len(formula) :]:
        yield False, rest


def latex_pieces(formula: str) -> list[str]:
    """LaTeX in parts between which a line may break, which is never inside braces."""
    parts, depth, start = [], 0, 0
    for match in re.finditer(r"[{}]|(?<=,) | (?=[-+=] |\\allowbreak)", formula):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if match[0] == " " and not depth:
            parts.append(formula[start : match.start()])
            start = match.end()
    return [*parts, formula[start:]]


def latex_name(name: str) -> str:
    """An operator, with its indices as a subscript and its prime as a dagger."""
    stem, dagger = name.removesuffix("'"), r"^\dagger" * name.endswith("'")
    match = re.fullmatch(r"([A-Z])\((.*)\)|([^\W\d_]+?)((?:_\w|[A-Z]?\d)\w*)?", stem)
    base, index = (match[1] or match[3], match[2] or match[4] or "") if match else (stem, "")
    if match and match[1]:
        index = re.sub(r"[^a-z0-9+,|-]", "", index)
    else:
        index = "".join(map(_letter, index.removeprefix("_").replace("_", ",")))
    letters = "".join(map(_letter, base)).strip()
    if len(base) > 1:
        letters = f"\\{base}" if _GREEK.fullmatch(base) else rf"\mathit{{{letters}}}"
    return letters + f"_{{{index}}}" * bool(index) + dagger


def _letter(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() or character in ",." else r"\_"
    match unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", case, "LETTER", word]:
            if _GREEK.fullmatch(command := word.lower() if case == "SMALL" else word.title()):
                return f"\\{command} "
    return rf"\text{{{character}}}"


@dataclass(frozen=True)
class _Item:
    """A token or a bracket, with its source and its LaTeX; `inside` is that without brackets."""

    text: str
    latex: str
    inside: str = ""

    @property
    def is_factor(self) -> bool:
        return self.text not in _SIGNS and self.text not in ("*", "/", "^", "**", "'", "†")


def latex_formula(text: str, names: Sequence[str] = (), is_breakable: bool = False) -> str:
    """An expression or a list of them. What may not be broken across lines stands in braces."""
    declared = sorted((re.escape(n) for n in names if n[-1] != "'"), key=len, reverse=True)
    token = re.compile(
        rf"(?P<sum>Σ{_INDEX}(?:\^\{{[^{{}}]*\}})?)|(?P<function>(?:{'|'.join(_FUNCTIONS)})(?=\())"
        rf"|(?P<name>pi\b|{''.join(rf'{n}(?![0-9])|' for n in declared)}{_EVENT}|[A-Z][0-9]+)"
        rf"|(?P<indexed>[A-Za-z]{_INDEX})|(?P<word>[^\W\d]\w*)"
        r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|<=|>=|==|->|\*\*|\.\.\.|\S"
    )
    stack: list[tuple[int, list[_Item]]] = [(0, [])]
    for match in token.finditer(text):
        if match[0] in ("(", "["):
            stack.append((match.start(), []))
        elif match[0] in (")", "]") and len(stack) > 1:
            start, items = stack.pop()
            source, inside = text[start : match.end()], _joined(items)
            latex = source[0] + inside + source[-1]
            if _is_solid(source) and len(source) <= _LONGEST_UNBROKEN and not is_breakable:
                latex = f"{{{latex}}}" if len(latex_pieces(latex)) > 1 else latex
            stack[-1][1].append(_Item(source, latex, inside))
        else:
            stack[-1][1].append(_Item(match[0], _token(match[0], match.lastgroup)))
    return "".join(text[start] * (k > 0) + _joined(items) for k, (start, items) in enumerate(stack))


def _token(text: str, kind: str | None) -> str:
    if kind == "sum":
        return r"\sum" + re.sub(r"[^\w{}^=+-]", "", text[1:])
    if kind == "indexed":
        return re.sub(r"[^\w{}+-]", "", text)
    if kind == "number":
        mantissa, _, exponent = text.lower().partition("e")
        return rf"{{{mantissa} \cdot 10^{{{int(exponent)}}}}}" if exponent else text
    if kind == "function" or text in ("Re", "mean"):
        return f"\\{text}" if kind == "function" else rf"\operatorname{{{text}}}"
    if kind and text.startswith("P(") and " " in text:
        sides = (r"\,".join(map(latex_name, side.split())) for side in text[2:-1].split("|"))
        return f"P({'|'.join(sides)})"
    return latex_name(text) if kind else _SIGNS.get(text) or _letter(text)


def _joined(items: list[_Item]) -> str:
    """Fractions are stacked where they are short, and a product has a dot before a number only."""
    parts: list[str] = []
    product: list[_Item] = []
    rest = _with_powers(items)
    while rest:
        item = rest.pop()
        if item.text == "/" and product and rest and rest[-1].is_factor:
            below, above = rest.pop(), "".join(factor.text for factor in product)
            is_tall = any(f.text == _QUOTIENT or f.text[0] == "Σ" for f in product)
            if len(above) <= _SHORT and not is_tall:
                top = product[0].inside if len(product) == 1 else ""
                latex = rf"\frac{{{top or _product(product)}}}{{{below.inside or below.latex}}}"
                product = [_Item(_QUOTIENT, latex)]
            else:
                latex = f"{_product(product)}/{_operand(below)}"
                product = [
                    _Item(_QUOTIENT, latex if not rest or not rest[-1].is_factor else f"({latex})")
                ]
        elif item.is_factor:
            product.append(item)
        elif item.text != "*":
            is_sign = item.latex in ("+", "-") and not product and parts[-1:] != [r"\rangle"]
            parts += [_product(product), "/" if item.text == "/" else item.latex + "\0" * is_sign]
            product = []
    return re.sub(r"\0 ?| (?=,)", "", " ".join(filter(None, [*parts, _product(product)])))


def _product(factors: list[_Item]) -> str:
    def joint(left: _Item, right: _Item) -> str:
        if re.match(r"\{?[0-9.]|\\frac", right.latex):
            return r" \cdot "
        is_open = right.text[0] == "Σ" or bool(left.inside and re.search("[A-Z]", right.inside))
        return r" \allowbreak " if is_open else " "

    pairs = itertools.pairwise(factors)
    return "".join([*(f.latex for f in factors[:1]), *(joint(a, b) + b.latex for a, b in pairs)])


def _with_powers(items: list[_Item]) -> list[_Item]:
    """The items in reverse, with each function's argument, dagger and exponent attached."""
    applied: list[_Item] = []
    for item in items:
        last = applied[-1] if applied else _Item("+", "+")
        if item.inside and last.text in (*_FUNCTIONS, "P"):
            argument = f"{{{item.inside}}}" if last.text == "sqrt" else item.latex
            applied[-1] = _Item(last.text + item.text, last.latex + argument)
        elif item.text in ("'", "†") and (last.is_factor or last.text == ">"):
            applied[-1] = _raised(last, _Item("'", r"\dagger"))
        else:
            applied.append(item)
    done: list[_Item] = []
    while applied:
        item = applied.pop()
        if item.text in ("^", "**") and applied and done:
            exponent = done.pop()
            while not exponent.is_factor and done:
                following = done.pop()
                exponent = _Item(following.text, exponent.latex + following.latex)
            applied.append(_raised(applied.pop(), exponent))
        else:
            done.append(item)
    return done


def _operand(item: _Item) -> str:
    """The number 2e1 is typeset as a product, so as a base or a divisor it needs brackets."""
    is_product = re.fullmatch(r"[0-9.]+[eE][-+]?[0-9]+", item.text)
    return f"({item.latex})" if is_product else item.latex


def _raised(base: _Item, exponent: _Item) -> _Item:
    latex = _operand(base)
    if "^" in latex and latex == base.latex and not base.inside:
        latex = f"{{{latex}}}"
    return _Item(f"{base.text}^{exponent.text}", f"{latex}^{{{exponent.inside or exponent.latex}}}")
